"""The relaxation of a model with linking columns and rows, by Benders' decomposition.

The master proposes values for its columns, and each block's LP answers with a cut. A block may depart
from a proposal at a penalty, which stands in for feasibility cuts. Each cut is worked out from the duals
alone, as a Lagrangian bound, and so holds however they were found.
"""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from pymgs.engines.contract import Indices, Mask, Program, Vector
from pymgs.solving.bounds.lagrangian import dual_terms
from pymgs.solving.bounds.master import Cut, solve_master, with_cuts
from pymgs.solving.bounds.relaxation import crossing, solved
from pymgs.solving.bounds.trust_region import TrustRegion, nearest
from pymgs.solving.matrix import programs, sparse
from pymgs.solving.matrix.decomposition import Block, Decomposition
from pymgs.solving.matrix.timeline import Places, Span
from pymgs.solving.tasks import InfeasibleSpanError, linear_task
from pymgs.solving.workers import Workers

_logger = logging.getLogger("pymgs")
_MOST_PASSES = 80
_SEAM_GAPS = (2e-3,)
"""The relative gaps at which the seams are priced again, with the links nearer their final values."""
_PENALTY_GROWTH = 30.0


@dataclass
class _Subproblem:
    """A block, with all that its LPs have shown."""

    block: Block
    elastic: Program | None = None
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
        self._subproblems = [_Subproblem(block) for block in parts.blocks]
        self._seam_duals = np.zeros(len(self.timeline.row_last))
        self._cost = self.timeline.program.cost
        self._seam_cuts: list[Cut] = []
        self._seam_gaps = list(_SEAM_GAPS)
        self._region: TrustRegion | None = None
        of_steps = float(np.median(np.abs(self._cost[self._cost != 0]))) if self._cost.any() else 1.0
        self._penalty = np.full(len(parts.master.cost), 30 * of_steps + 5 * np.abs(parts.master.cost).max())

    @property
    def cuts(self) -> list[Cut]:
        """Every block's cuts."""
        return [cut for each in self._subproblems for cut in each.cuts]

    def advance(self, relative_gap: float) -> None:
        """Go on until the relaxation is solved within a gap, or for as many passes as that should take."""
        region = self._region = self._region or self._start()
        for _ in range(_MOST_PASSES):
            model = with_cuts(self.parts.master, len(self._subproblems), self.cuts)
            self._raise_bound(
                model, 0.1 * relative_gap * abs(region.cost) if np.isfinite(region.cost) else 1e-7
            )
            gap, size = region.cost - self.lower, max(abs(self.lower), 1.0)
            _logger.debug("Benders' bounds are %.10g and %.10g.", self.lower, region.cost)
            if self._seam_gaps and gap <= self._seam_gaps[0] * size:
                self._seam_gaps = [due for due in self._seam_gaps if gap > due * size]
                self._price_seams(region.best)
                region.restart(self.evaluate(region.best))
            elif gap > relative_gap * size:
                proposal = region.propose(self.workers, model, region.cost - 0.2 * gap)
                region.move(proposal, self.evaluate(proposal))
            elif self._departure(region.best) > relative_gap * size:
                self._penalty *= _PENALTY_GROWTH
                self._forget_proposals()
                region.restart(self.evaluate(region.best))
            else:
                return

    def relaxation(self) -> LinkedRelaxation:
        """The best point so far, with duals."""
        assert self._region
        self.evaluate(self._region.best)
        return LinkedRelaxation(self._region.best, self.last_point(), *self._combined())

    def rest(self) -> None:
        """Free what only `advance` and `relaxation` need. The cuts stay, and `evaluate` can add more."""
        for each in self._subproblems:
            each.elastic, each.duals = None, []
            each.block.drop_program()

    def _start(self) -> TrustRegion:
        self._price_seams(None)
        ties = np.concatenate([block.ties for block in self.parts.blocks])
        tied = np.isin(np.arange(len(self._asked)), ties)
        centre = self._first_pass(self._marginal_costs(tied))
        return TrustRegion(nearest(self.workers, self.parts.master, centre, tied), tied)

    def _raise_bound(self, model: Program, absolute_gap: float) -> None:
        solution, program = solve_master(self.workers, model, absolute_gap), self.timeline.program
        cost = self.parts.cost
        dearest = (cost * np.where(cost > 0, program.upper, np.where(cost < 0, program.lower, 0.0))).sum()
        if solution.status == "infeasible" or solution.bound > dearest + 1e-3 * abs(dearest) + 1.0:
            raise InfeasibleSpanError
        self.lower = max(self.lower, solution.bound)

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
                # The master corrects the first price of a shared equation by itself.
                across = crossing(timeline, rows, seam) & ((links is None) | ~parts.seam_equations[rows])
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

    def _marginal_costs(self, tied: Mask) -> Vector:
        """What each link costs, also through the columns that it holds up, as a peak does a billed demand."""
        master = programs.relaxed(self.parts.master)
        links = tied & (np.arange(len(tied)) < self.parts.link_count)
        among_links = np.arange(len(master.row_lower)) >= len(master.row_lower) - len(
            self.parts.master_rows.lower
        )
        held = programs.fixed(
            programs.with_rows(master, among_links), links, (master.lower + master.upper) / 2
        )
        duals = solve_master(self.workers, held).duals
        return master.cost if duals is None else master.cost - links * programs.row_prices(held, duals)

    def _first_pass(self, costs: Vector) -> Vector:
        """Let each block choose its own copies, each at its part of the cost. Returns their means."""
        master, blocks = self.parts.master, self.parts.blocks
        lengths, sums = np.zeros((2, len(master.cost)))
        for block in blocks:
            lengths[block.ties] += block.span.length

        def solve(number: int) -> None:
            block = blocks[number]
            prices = (costs * block.span.length / np.maximum(lengths, 1))[block.ties]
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
        each.elastic = each.elastic or _elastic(each.block)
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
    """The block with two last columns for each tie, which raise and lower it."""
    rows = sparse.rows_of(block.program)
    tied = rows.matrix[:, block.own :]
    departures = sparse.continuous(np.zeros(2 * len(block.ties)), 0.0, np.inf)
    wider = rows._replace(matrix=sparse.beside(rows.matrix, tied, -tied))
    return sparse.assembled([sparse.columns_of(block.program), departures], [wider])
