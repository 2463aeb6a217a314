"""A period's program with all rows priced that the recursion does not keep."""

import numpy as np

from pymgs.engines.contract import Mask, Program, Vector
from pymgs.solving.bounds.lagrangian import Lagrangian, dual_terms
from pymgs.solving.dynamic.plant import Plant
from pymgs.solving.dynamic.roles import Roles
from pymgs.solving.matrix import programs, sparse
from pymgs.solving.matrix.timeline import Places, Span

_BREACH = 1e-5


class PeriodRelaxation:
    """What all boxes of one period share. Its objective is the period's slackness.

    `rows` are those whose multipliers are searched for. The rest keep the duals of the LP relaxation.
    """

    def __init__(self, plant: Plant, lagrangian: Lagrangian, span: Span, reach: int) -> None:
        self.roles = roles = Roles(plant, lagrangian.timeline, span)
        program, duals = lagrangian.subproblem(span, span), lagrangian.duals[roles.rows]
        _, reduced, of_rows, _ = dual_terms(program, duals * ~(roles.kept | roles.logic | roles.adjustable))
        self.cost, self.constant = np.append(reduced, 0.0), program.offset + float(of_rows.sum())
        self.lower, self.upper = np.append(program.lower, 0.0), np.append(program.upper, 0.0)
        self.links = lagrangian.timeline.links(span) - lagrangian.timeline.first_link
        """Its linking columns, as the master counts them."""
        self.hinge_link = np.maximum(roles.hinges.columns - roles.own, -1)
        """By step and hinge, its place among those, or -1."""
        self.first_shares = np.abs(np.append(duals, 0.0)[roles.hinges.rows]) * (self.hinge_link >= 0)
        self.first_duals, self.rows = duals[roles.adjustable], _rows(program, roles.adjustable, roles.own)
        self._logic = _rows(program, roles.logic, roles.own)
        first, self.row_step = roles.row_first[roles.adjustable], roles.row_last[roles.adjustable]
        self.stage = _stages(first, self.row_step, span.length, reach)
        """By step: about a day, which is branched as one."""
        self.row_stage = np.where(
            self.stage[first] == self.stage[self.row_step], self.stage[self.row_step], -1
        )
        """The stage that holds each row, or -1. A row across two has one multiplier for all branches."""
        prices = np.abs(program.cost[roles.marked(roles.net, roles.blocks)])
        self.usual_price = float(np.median(prices[prices > 0])) if prices.any() else 1.0
        whole = roles.marked(roles.on, roles.start, roles.of_store.on, roles.of_store.start)[: roles.own]
        sizes = abs(self.rows.matrix[:, np.flatnonzero(~whole)])
        self.row_size = np.maximum(sizes.sum(axis=1) / np.maximum(np.diff(sizes.indptr), 1), 0.05)
        """Each row's usual coefficient."""

    def breaches(self, values: Vector, duals: Vector) -> Vector:
        """A subgradient: by how much a path falls short of the limit that each multiplier favours."""
        matrix, lower, upper = self.rows
        activity = matrix @ values
        limit = np.where(duals > 0, lower, np.where(duals < 0, upper, activity.clip(lower, upper)))
        return np.where(np.abs(limit - activity) > _BREACH, limit - activity, 0.0)

    def forgotten(self, values: Vector) -> Mask:
        """By step and unit, where a path breaks a rule that remembering the unit would keep."""
        matrix, lower, upper = self._logic
        activity, roles = matrix @ values, self.roles
        broken = np.flatnonzero(np.maximum(lower - activity, activity - upper) > _BREACH)
        in_rows = np.append(roles.marked(matrix[broken].indices), False)
        return (in_rows[roles.on] | in_rows[roles.start]) & (roles.start >= 0)


def _rows(program: Program, chosen: Mask, columns: int) -> sparse.Rows:
    rows = sparse.rows_of(programs.with_rows(program, chosen))
    return rows._replace(matrix=sparse.Matrix(rows.matrix[:, :columns]))


def _stages(first: Places, last: Places, steps: int, reach: int) -> Places:
    """Cut where fewest long rows cross, such as a day's energy."""
    long = last - first > 1
    opened = np.bincount(first[long] + 1, minlength=steps + 1) - np.bincount(
        last[long] + 1, minlength=steps + 1
    )
    crossings, cuts = np.cumsum(opened), [0]
    while steps - cuts[-1] > 4 * reach:
        window = crossings[cuts[-1] + 2 * reach : cuts[-1] + 4 * reach]
        cuts.append(cuts[-1] + 2 * reach + int(window.argmin()))
    return np.searchsorted(cuts, np.arange(steps), "right") - 1
