"""The relaxation of a model with linking columns and rows, by Benders' decomposition.

The master proposes values for its columns, and each block's LP answers with a cut. A trust region
keeps the proposals near one another, so that each LP is a short step from its last basis. A block may depart
from a proposal at a penalty, which stands in for feasibility cuts. Each cut is worked out from the duals
alone, as a Lagrangian bound, and so holds however they were found.
"""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from pymgs.engines.contract import Indices, Program, Vector
from pymgs.solving.bounds.lagrangian import dual_terms
from pymgs.solving.bounds.master import Cut, solve_master, with_cuts
from pymgs.solving.bounds.relaxation import crossing, solved
from pymgs.solving.matrix import programs, sparse
from pymgs.solving.matrix.decomposition import Block, Decomposition
from pymgs.solving.matrix.timeline import Places, Span
from pymgs.solving.tasks import InfeasibleSpanError, linear_task
from pymgs.solving.workers import Workers

_logger = logging.getLogger("pymgs")
_MOST_PASSES = 80
_FIRST_RADIUS = 0.2
"""As a share of each column's first value, or of one unit of power if that is more."""
_SEAM_GAPS = (3e-3, 1e-4)
"""The relative gaps at which the seams are priced again, with the links nearer their final values."""
_PENALTY_GROWTH = 30.0


@dataclass
class _Subproblem:
    """A block, with all that its LPs have shown."""

    block: Block
    elastic: Program
    """The block with two last columns for each tie, which raise and lower it."""
    basis: Indices | None = None
    duals: list[tuple[Places, Vector]] = field(default_factory=list)
    """The nonzero duals of each of its LPs, of which its cuts are made."""
    cuts: list[Cut] = field(default_factory=list)
    asked: Vector | None = None
    values: Vector = field(default_factory=lambda: np.zeros(0))
    cost: float = 0.0


@dataclass(frozen=True)
class LinkedRelaxation:
    """A point of the relaxation, and duals that prove nearly its cost."""

    proposal: Vector
    """Of the master's columns."""
    values: Vector
    duals: Vector
    """Of the timeline's rows."""
    share_prices: Vector
    """For each of the master's columns that is a share, the dual of its row. Zero for the others."""
    sum_prices: Vector


class Benders:
    """`lower` is a bound on the whole MILP, in which only the master's integers are whole."""

    def __init__(self, parts: Decomposition, margin: int, workers: Workers) -> None:
        self.parts, self.timeline, self.margin, self.workers = parts, parts.timeline, margin, workers
        self.lower, self._asked = -np.inf, np.zeros(len(parts.master.cost))
        self._subproblems = [_Subproblem(block, _elastic(block)) for block in parts.blocks]
        self._seam_duals = np.zeros(len(self.timeline.row_last))
        self._cost = self.timeline.program.cost
        self._seam_cuts: list[Cut] = []
        of_steps = float(np.median(np.abs(self._cost[self._cost != 0]))) if self._cost.any() else 1.0
        self._penalty = np.full(len(parts.master.cost), 30 * of_steps)
        self._penalty[: parts.link_count] += 5 * np.abs(parts.master.cost).max(initial=0.0)

    @property
    def cuts(self) -> list[Cut]:
        """Every block's cuts."""
        return [cut for each in self._subproblems for cut in each.cuts]

    def solve(self, relative_gap: float) -> LinkedRelaxation:
        """Go on until the relaxation is solved within a gap, or for as many passes as that should take."""
        master, count = self.parts.master, len(self.parts.master.cost)
        self._price_seams(None)
        centre = self._first_pass()
        tied = np.isin(np.arange(count), np.concatenate([block.ties for block in self.parts.blocks]))
        radius = np.where(tied, _FIRST_RADIUS * np.maximum(np.abs(centre), 1.0), np.inf)
        move, seam_gaps, upper, best = np.zeros(count), list(_SEAM_GAPS), np.inf, centre
        for _ in range(_MOST_PASSES):
            model = with_cuts(master, len(self._subproblems), self.cuts)
            self._raise_bound(model, 0.1 * relative_gap * abs(upper) if np.isfinite(upper) else 1e-7)
            size = max(abs(self.lower), 1.0)
            _logger.debug("Benders' bounds are %.10g and %.10g.", self.lower, upper)
            if seam_gaps and upper - self.lower <= seam_gaps[0] * size:
                seam_gaps = [gap for gap in seam_gaps if upper - self.lower > gap * size]
                self._price_seams(best)
                centre, upper = best, self.evaluate(best)
            elif upper - self.lower > relative_gap * size:
                proposal, radius = self._proposal(model, centre, radius, upper - 0.2 * (upper - self.lower))
                step = proposal - centre
                # A column that turns back has passed its best value, and one at the edge may be far from it.
                radius = np.where(step * move < 0, 0.5 * np.maximum(np.abs(step), 0.5 * radius), radius)
                radius = np.where((step * move > 0) & (np.abs(step) > 0.99 * radius), 1.5 * radius, radius)
                centre, move = proposal, np.where(step == 0, move, step)
                if (cost := self.evaluate(centre)) < upper:
                    upper, best = cost, centre
            elif self._departure(best) > relative_gap * size:
                self._penalty *= _PENALTY_GROWTH
                self._forget_proposals()
                centre, upper = best, self.evaluate(best)
            else:
                break
        self.evaluate(best)
        return LinkedRelaxation(best, self.last_point(), *self._combined())

    def _raise_bound(self, model: Program, absolute_gap: float) -> None:
        solution, program = solve_master(self.workers, model, absolute_gap), self.timeline.program
        cost = self.parts.cost
        dearest = (cost * np.where(cost > 0, program.upper, np.where(cost < 0, program.lower, 0.0))).sum()
        if solution.status == "infeasible" or solution.bound > dearest + 1e-3 * abs(dearest) + 1.0:
            raise InfeasibleSpanError
        self.lower = max(self.lower, solution.bound)

    def _proposal(
        self, model: Program, centre: Vector, radius: Vector, wanted: float
    ) -> tuple[Vector, Vector]:
        """The master's best point in the trust region, which grows until that point is cheap enough."""
        count = len(centre)
        while True:
            # An integer must be able to reach its neighbours.
            reach = np.where(model.integer[:count], np.maximum(radius, 1.0), radius)
            lower, upper = model.lower.copy(), model.upper.copy()
            lower[:count], upper[:count] = (
                np.fmax(lower[:count], centre - reach),
                np.fmin(upper[:count], centre + reach),
            )
            region = replace(model, lower=lower, upper=upper)
            values = solve_master(self.workers, region, 1e-7).values
            is_whole = (lower == model.lower).all() and (upper == model.upper).all()
            if values is not None and (is_whole or not programs.objective(model, values) > wanted):
                return programs.snapped(model, values)[:count], radius
            if is_whole:
                raise InfeasibleSpanError
            radius = 2 * radius

    def _price_seams(self, links: Vector | None) -> None:
        """Price the rows that cross each seam, and make the cuts again at those prices."""
        timeline, parts = self.timeline, self.parts
        priced = timeline if links is None else timeline.at_cost(self.priced_cost(self._combined()[1]))

        def price(seam: int) -> None:
            span = timeline.widened(Span(seam, seam), self.margin)
            program, rows = priced.alone(span)
            if links is not None:
                places = timeline.columns_and_links(span)
                values = np.append(np.zeros(parts.links.start), links)[places]
                program = programs.fixed(programs.relaxed(program), places >= parts.links.start, values)
            duals = self.workers.solve(linear_task(program)).duals
            if duals is not None:
                across = crossing(timeline, rows, seam)
                self._seam_duals[rows[across]] = duals[across]

        self.workers.map(price, [block.span.start for block in parts.blocks[1:]])
        self._seam_duals, self._cost, of_rows, _ = dual_terms(timeline.program, self._seam_duals)
        self._seam_cuts = []
        for number, each in enumerate(self._subproblems):
            span, ties = each.block.span, each.block.ties
            constant = float(of_rows[timeline.rows(span)].sum())
            gradient = parts.link_gradient(span, self._seam_duals)[ties]
            self._seam_cuts.append(Cut((number,), constant, ties, gradient))
            each.cuts = [self._cut(number, duals) for duals in each.duals]
        self._forget_proposals()

    def _forget_proposals(self) -> None:
        for each in self._subproblems:
            each.asked = None

    def _first_pass(self) -> Vector:
        """Let each block choose its own copies, each at its part of the cost. Returns their means."""
        master, blocks = self.parts.master, self.parts.blocks
        lengths, sums = np.zeros((2, len(master.cost)))
        for block in blocks:
            lengths[block.ties] += block.span.length

        def solve(number: int) -> None:
            block = blocks[number]
            prices = (master.cost * block.span.length / np.maximum(lengths, 1))[block.ties]
            program = self._program(number, prices)
            departures = np.arange(len(program.cost)) >= len(block.program.cost)
            self._solve(number, programs.fixed(program, departures, np.zeros(len(departures))))

        self.workers.map(solve, range(len(blocks)))
        for each in self._subproblems:
            block = each.block
            chosen = each.values[block.own : len(block.program.cost)].copy()
            # A share that has room to spare starts from what is used of it.
            used = programs.activity(block.program, each.values)[len(block.rows) :]
            chosen[len(chosen) - len(used) :] += used
            sums[block.ties] += block.span.length * chosen
        return (sums / np.maximum(lengths, 1)).clip(master.lower, master.upper)

    def evaluate(self, proposal: Vector) -> float:
        """The cost of a proposal. A block whose ties have not moved is not solved again."""

        self._asked = proposal

        def solve(number: int) -> float:
            each = self._subproblems[number]
            asked = proposal[each.block.ties]
            if each.asked is None or np.abs(asked - each.asked).max(initial=0.0) > 1e-9:
                program = self._program(number, np.zeros(len(asked)))
                lower, upper = program.lower.copy(), program.upper.copy()
                ties = slice(each.block.own, len(each.block.program.cost))
                lower[ties] = upper[ties] = asked
                self._solve(number, replace(program, lower=lower, upper=upper))
                each.asked = asked
            return each.cost + self._seam_cuts[number].at(proposal)

        costs = self.workers.map(solve, range(len(self._subproblems)))
        return sum(costs) + programs.objective(self.parts.master, proposal)

    def _program(self, number: int, tie_prices: Vector) -> Program:
        each = self._subproblems[number]
        own, penalty = self._cost[self.timeline.columns(each.block.span)], self._penalty[each.block.ties]
        return replace(each.elastic, cost=np.concatenate([own, tie_prices, penalty, penalty]))

    def _solve(self, number: int, program: Program) -> None:
        each = self._subproblems[number]
        solution = self.workers.solve(replace(linear_task(program), basis=each.basis, wants_basis=True))
        each.values, duals = solved(solution)
        each.basis, each.cost = solution.basis, solution.bound
        nonzero = np.flatnonzero(duals)
        each.duals.append((nonzero, duals[nonzero]))
        each.cuts.append(self._cut(number, each.duals[-1]))

    def _cut(self, number: int, nonzero: tuple[Places, Vector]) -> Cut:
        block, seam = self.parts.blocks[number], self._seam_cuts[number]
        duals = np.zeros(len(block.program.row_lower))
        duals[nonzero[0]] = nonzero[1]
        cost = np.append(self._cost[self.timeline.columns(block.span)], np.zeros(len(block.ties)))
        _, reduced, of_rows, of_columns = dual_terms(replace(block.program, cost=cost), duals)
        constant = seam.constant + float(of_rows.sum() + of_columns[: block.own].sum())
        return replace(seam, constant=constant, gradient=seam.gradient + reduced[block.own :])

    def _departure(self, proposal: Vector) -> float:
        """The penalties that the blocks pay for departing from a proposal."""
        self.evaluate(proposal)
        return sum(
            float(each.values[len(each.block.program.cost) :] @ np.tile(self._penalty[each.block.ties], 2))
            for each in self._subproblems
        )

    def _combined(self) -> tuple[Vector, Vector, Vector]:
        """The blocks' duals, mixed by the master's weights on their cuts, and the shares' and sums' duals."""
        parts, cuts = self.parts, self.cuts
        model = with_cuts(parts.master, len(parts.blocks), cuts)
        solution = solve_master(self.workers, model)
        if solution.values is not None and model.integer.any():
            solution = solve_master(self.workers, programs.fixed(model, model.integer, solution.values))
        of_master = solved(solution)[1]
        weights = iter(of_master[-len(cuts) :].clip(min=0))
        duals, share_prices = self._seam_duals.copy(), np.zeros(len(parts.master.cost))
        for each in self._subproblems:
            block, mixed = each.block, np.zeros(len(each.block.program.row_lower))
            for (places, values), weight in zip(each.duals, weights, strict=False):
                mixed[places] += weight * values
            mixed = dual_terms(block.program, mixed)[0]
            duals[block.rows] = mixed[: len(block.rows)]
            share_prices[block.shares] = mixed[len(block.rows) :]
        return duals, share_prices, of_master[: len(parts.sums.lower)]

    def priced_cost(self, share_prices: Vector) -> Vector:
        """The steps' costs, with what they add to the long sums at these prices."""
        cost = self.timeline.program.cost.copy()
        for block in self.parts.blocks:
            duals = np.append(np.zeros(len(block.rows)), share_prices[block.shares])
            cost[self.timeline.columns(block.span)] -= programs.row_prices(block.program, duals)[: block.own]
        return cost

    def last_point(self) -> Vector:
        """The blocks' answers to the last proposal, which keep every row but those at the seams."""
        own = [each.values[: each.block.own] for each in self._subproblems]
        return np.concatenate([*own, self._asked[: self.parts.link_count]])

    def known_cost(self, blocks: Sequence[int], proposal: Vector) -> float:
        """The least that the cuts allow some blocks to cost at a proposal."""
        return sum(max(cut.at(proposal) for cut in self._subproblems[number].cuts) for number in blocks)


def _elastic(block: Block) -> Program:
    rows = sparse.rows_of(block.program)
    tied = rows.matrix[:, block.own :]
    departures = sparse.continuous(np.zeros(2 * len(block.ties)), 0.0, np.inf)
    wider = rows._replace(matrix=sparse.beside(rows.matrix, tied, -tied))
    return sparse.assembled([sparse.columns_of(block.program), departures], [wider])
