"""A model with linking columns and rows, as blocks of steps under a small master problem.

Each block has a copy of the linking columns in its rows, and a *share* of each long sum: a new column that
equals, or limits, what its own steps add to that sum. The master has the linking columns and the shares.
An equation that crosses a seam, such as a store's balance, is shared in the same way. Its dual hangs on a
peak that is set days away, which a small LP around the seam cannot see.
"""

from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from pymgs.engines.contract import Mask, Model, Program, Vector
from pymgs.solving.matrix import programs, sparse
from pymgs.solving.matrix.linking import Linking
from pymgs.solving.matrix.sparse import Matrix, Rows
from pymgs.solving.matrix.timeline import Span, Timeline

_MOST_SEAM_EQUATIONS = 6
"""Each is one more dimension for the master to search in."""


class Block:
    """A span of steps, with a share of each of the `shared` rows in which it has a term."""

    def __init__(self, timeline: Timeline, span: Span, shared: Rows, first_share: int) -> None:
        self.span, self._timeline = span, timeline
        terms, rows = Matrix(shared.matrix[:, timeline.columns(span)]), timeline.rows(span)
        self.rows = rows.start + np.flatnonzero(timeline.row_first[rows] >= span.start)
        """The timeline's rows that it has."""
        self.sums = sums = np.flatnonzero(np.diff(terms.indptr))
        """The long sums in which it has a share."""
        self.own = terms.shape[1]
        """The number of its own columns."""
        self.shares = first_share + np.arange(len(sums))
        """The master's columns that are its shares."""
        self.ties = np.append(timeline.links(span) - timeline.first_link, self.shares)
        """The master's columns that it has a copy of: linking columns, and last its shares."""
        self._sums = Rows(terms[sums], shared.lower[sums], shared.upper[sums])

    @cached_property
    def program(self) -> Program:
        """Its own columns and then its `ties`, under its `rows` and then the rows of its shares."""
        program, (terms, lower, upper) = self._timeline.alone(self.span)[0], self._sums
        count = len(self.sums)
        # A sum with one limit needs only that side of its shares, and a block may then leave some unused.
        share_rows = Rows(
            sparse.beside(terms, Matrix((count, len(self.ties) - count)), -sparse.identity(count)),
            np.where(np.isfinite(lower), 0.0, -np.inf),
            np.where(np.isfinite(upper), 0.0, np.inf),
        )
        columns = [sparse.columns_of(program), self.share_columns()]
        return programs.relaxed(sparse.assembled(columns, [sparse.rows_of(program), share_rows]))

    def share_columns(self) -> sparse.Columns:
        """Each lies between the least and the most that its steps can add to the sum."""
        rising, falling = self._sums.matrix.maximum(0), self._sums.matrix.minimum(0)
        _, lower, upper, _ = programs.column_fields(self._timeline.program, self._timeline.columns(self.span))
        return sparse.continuous(
            np.zeros(len(self.sums)), rising @ lower + falling @ upper, rising @ upper + falling @ lower
        )

    def drop_program(self) -> None:
        """Free its copy of the matrix, which is made again if it is needed."""
        vars(self).pop("program", None)


class Decomposition:
    """Points are in the order of the `timeline`, which has the rows of the steps and their costs alone."""

    def __init__(self, model: Model, linking: Linking, steps: int, block_steps: int) -> None:
        whole = model.program
        local_rows = ~(linking.sums | linking.master_rows)
        local = programs.with_rows(replace(whole, cost=whole.cost * ~linking.columns), local_rows)
        self.timeline = timeline = Timeline(replace(model, program=local), steps, linking=linking.columns)
        self.model_rows = np.flatnonzero(local_rows)[timeline.row_order]
        """Where each of the timeline's rows stands in the model."""
        self.links = slice(timeline.first_link, len(whole.cost))
        self.cost = whole.cost[timeline.column_order]
        """The true cost of each column."""

        def sorted_rows(chosen: Mask) -> Rows:
            rows = sparse.rows_of(programs.with_rows(whole, chosen))
            return rows._replace(matrix=Matrix(rows.matrix[:, timeline.column_order]))

        self.sums, self.master_rows = sorted_rows(linking.sums), sorted_rows(linking.master_rows)
        self.periods = _periods(linking.edges, steps, block_steps // 10)
        """Spans within which the same linking columns hold. No block crosses their ends."""
        spans = [span for period in self.periods for span in timeline.split(period, block_steps)]
        self.seam_equations = _seam_equations(timeline, [span.start for span in spans[1:]])
        equations = sparse.rows_of(programs.with_rows(timeline.program, self.seam_equations))
        self._shared = sparse.stacked([self.sums, equations], len(self.cost))
        self.blocks: list[Block] = []
        count = self.link_count
        for span in spans:
            self.blocks.append(Block(timeline, span, self._shared, count))
            count += len(self.blocks[-1].sums)
        self.master = self._master()

    @property
    def link_count(self) -> int:
        """The number of linking columns, which come first in the master."""
        return self.links.stop - self.links.start

    def with_links(self, span: Span, point: Vector, prices: Vector | None = None) -> tuple[Program, Mask]:
        """A restriction of the model to a span's columns and all the links, and which columns those are.

        `prices` are costs of the steps' columns that stand in for the long sums.
        """
        free = np.arange(len(point)) >= self.links.start
        free[self.timeline.columns(span)] = True
        cost = self.cost if prices is None else np.append(prices[: self.links.start], self.cost[self.links])
        local = replace(self.timeline.program, cost=cost)
        linking = sparse.assembled(
            [sparse.columns_of(local)], [self.master_rows, *[self.sums] * (prices is None)]
        )
        parts = [programs.restricted(each, free, point) for each in (local, linking)]
        return sparse.assembled([sparse.columns_of(parts[0])], [sparse.rows_of(each) for each in parts]), free

    def link_gradient(self, span: Span, duals: Vector) -> Vector:
        """By the master's columns: how the rows that end in a span, at their duals, price each link."""
        rows, gradient = self.timeline.rows(span), np.zeros(len(self.master.cost))
        prices = programs.row_prices(programs.with_row_range(self.timeline.program, rows), duals[rows])
        gradient[: self.link_count] = -prices[self.links]
        return gradient

    def _master(self) -> Program:
        program, links = self.timeline.program, self.links
        columns = [sparse.Columns(self.cost[links], *programs.column_fields(program, links)[1:])]
        columns += [block.share_columns() for block in self.blocks]
        of_sum = np.concatenate([block.sums for block in self.blocks])
        adding = sparse.identity(len(self._shared.lower))[:, of_sum]
        sums = self._shared._replace(matrix=sparse.beside(self._shared.matrix[:, links], adding))
        among_links = self.master_rows._replace(matrix=Matrix(self.master_rows.matrix[:, links]))
        return sparse.assembled(columns, [sums, among_links])


def _seam_equations(timeline: Timeline, seams: list[int]) -> Mask:
    chosen = np.zeros(len(timeline.row_last), bool)
    for seam in seams:
        rows = np.arange(timeline.rows(Span(seam, seam)).start, len(chosen))
        rows = rows[timeline.row_first[rows] < seam]
        rows = rows[timeline.program.row_lower[rows] == timeline.program.row_upper[rows]]
        chosen[rows] |= len(rows) <= _MOST_SEAM_EQUATIONS
    return chosen


def _periods(edges: tuple[int, ...], steps: int, shortest: int) -> list[Span]:
    kept = [0]
    for edge in edges:
        if min(edge - kept[-1], steps - edge) > shortest:
            kept.append(edge)
    return [Span(*ends) for ends in pairwise([*kept, steps])]
