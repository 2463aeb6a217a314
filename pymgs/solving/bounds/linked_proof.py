"""Raising the bound of a model with linking columns, in the regions that its master finds cheapest."""

from dataclasses import dataclass

import numpy as np

from pymgs.engines.contract import Vector
from pymgs.solving.bounds.benders import Benders, LinkedRelaxation
from pymgs.solving.bounds.lagrangian import Lagrangian
from pymgs.solving.bounds.master import Cut, solve_master
from pymgs.solving.bounds.pieces import choose, open_gaps, split
from pymgs.solving.bounds.proving import Box, Proving
from pymgs.solving.bounds.regions import Period, Region, with_regions
from pymgs.solving.matrix import programs
from pymgs.solving.matrix.timeline import Span
from pymgs.solving.tasks import InfeasibleSpanError

_CUTTING_ROUNDS = 3
_MOST_JOBS = 48


@dataclass(frozen=True, eq=False)
class Pick:
    """The master's choice for one period."""

    period: Period
    region: Region
    proven: float
    """By how much the period's cost is known to exceed its Lagrangian bound there."""


class LinkedProof:
    """`lower` bounds the whole model. `proposal` is the master's point that stands in the way of more."""

    def __init__(self, benders: Benders, relaxation: LinkedRelaxation, reach: int) -> None:
        self.benders, self.parts, self.workers, self.reach = benders, benders.parts, benders.workers, reach
        timeline = benders.timeline.at_cost(benders.priced_cost(relaxation.share_prices))
        self.lagrangian = Lagrangian(timeline, relaxation.duals)
        self.periods = [self._period(span, relaxation.share_prices) for span in self.parts.periods]
        self.lower, self.proposal = benders.lower, relaxation.proposal
        self.picks = [Pick(period, period.regions[0], 0.0) for period in self.periods]
        self.exhausted, self._regions = False, len(self.periods)
        self.promising: list[Period] = []
        """The periods whose pieces suggest that a schedule at the proposal would be better."""

    def advance(self, point: Vector, gap: float, allowed: float) -> int:
        """Work on the periods that hold more than their share of the gap. Returns the work."""
        timeline, slackness = self.lagrangian.timeline, self.lagrangian.slackness(point)
        before, settled = self.lower, self._settle_proposal(allowed)
        lacking = {
            pick: max(float(slackness[slice(*pick.period.span)].sum()) - self._proven(pick), 0.0)
            for pick in self.picks
        }
        total = sum(lacking.values())
        share = min(1.2 * max(gap - allowed, 0.1 * gap) / max(total, 1e-9), 1.0)
        noise = 1e-6 + 1e-10 * abs(self.lower) * self.reach / timeline.steps
        jobs: list[tuple[Region, int]] = []
        # The periods that lack most come first, and a round stays short enough for its pay to guide the next.
        for pick, lack in sorted(lacking.items(), key=lambda entry: -entry[1]):
            fair = min(allowed, total) * pick.period.span.length / timeline.steps
            if lack > max(noise, 0.5 * fair) and len(jobs) < _MOST_JOBS:
                jobs += self._jobs(pick, point, slackness, share * lack, noise)
        jobs.sort(key=lambda job: -slackness[slice(*job[0].pieces[job[1]].span)].sum())
        mip_gap = min(0.3 * allowed / max(float(slackness.sum()), noise), 0.2)
        proving = Proving(self.lagrangian, self.workers, point, self.reach, mip_gap)
        proven_pieces = proving.solve([(region.pieces[place], region.box) for region, place in jobs])
        for (region, place), piece in zip(jobs, proven_pieces, strict=True):
            region.pieces[place] = piece
        regions = sum(len(period.regions) for period in self.periods)
        self._solve_master(0.02 * allowed)
        moved = jobs or self.promising or regions > self._regions or self.lower > before + noise
        self.exhausted = settled and not moved
        self._regions = regions
        return proving.work + 100 * len(jobs) + 1000

    def _settle_proposal(self, allowed: float) -> bool:
        """The master is drawn to where its cuts are poor. Add cuts there before solving any piece."""
        for number in range(_CUTTING_ROUNDS):
            if number:
                self._solve_master(0.02 * allowed)
            self.benders.evaluate(self.proposal)
            if sum(self._proven(pick) - pick.proven for pick in self.picks) <= 0.1 * allowed + 1e-6:
                return True
        return False

    def _proven(self, pick: Pick) -> float:
        """What the master knew of a period, or what the cuts made since then show."""
        cut = pick.period.cut
        return max(pick.proven, self.benders.known_cost(cut.blocks, self.proposal) - cut.at(self.proposal))

    def _jobs(
        self, pick: Pick, point: Vector, slackness: Vector, wanted: float, noise: float
    ) -> list[tuple[Region, int]]:
        """Solve a region's pieces first. Then split it for as long as that pays, and only then merge them."""
        period, timeline = pick.period, self.lagrangian.timeline
        region = period.confine(pick.region, self.proposal)
        region.pieces = region.pieces or split(timeline, slackness, self.reach, period.span)
        seams = [piece.span.start for piece in region.pieces]
        if open_gaps(region.pieces, slackness)[0].sum() < 0.5 * wanted:
            if not (region.tried or region.holds(point[timeline.first_link :], period.links)):
                region.tried = True
                self.promising.append(period)
                return []
            paid = region.splits == 0 or region.bound - region.inherited > 0.2 * wanted
            if paid and period.split(region):
                return []
            seams = []
        region.pieces, chosen = choose(region.pieces, slackness, wanted, noise, seams)
        if not chosen and not seams:
            period.split(region)
        return [(region, place) for place in chosen]

    def _solve_master(self, absolute_gap: float) -> None:
        master, blocks = self.parts.master, len(self.parts.blocks)
        program = with_regions(master, blocks, self.benders.cuts, self.periods)
        solution = solve_master(self.workers, program, max(absolute_gap, 1e-7))
        if solution.values is None:
            raise InfeasibleSpanError
        self.lower = max(self.lower, solution.bound)
        proposal, costs, chosen = np.split(
            programs.snapped(program, solution.values), np.cumsum([len(master.cost), blocks])
        )
        self.proposal, self.picks = proposal.clip(master.lower, master.upper), []
        for period in self.periods:
            own, chosen = np.split(chosen, [len(period.regions)])
            proven = float(costs[list(period.cut.blocks)].sum()) - period.cut.at(proposal)
            self.picks.append(Pick(period, period.regions[int(own.argmax())], proven))

    def _period(self, span: Span, share_prices: Vector) -> Period:
        parts, timeline, master = self.parts, self.lagrangian.timeline, self.parts.master
        blocks = tuple(n for n, block in enumerate(parts.blocks) if span.start <= block.span.start < span.end)
        ties = np.unique(
            np.concatenate(
                [timeline.links(span) - parts.links.start, *(parts.blocks[n].ties for n in blocks)]
            )
        )
        gradient = share_prices + parts.link_gradient(span, self.lagrangian.duals)
        cut = Cut(blocks, self.lagrangian.bound_in(span), ties, gradient[ties])
        links = ties[(ties < parts.link_count) & (master.lower[ties] < master.upper[ties])]
        whole = Box(master.lower[: parts.link_count], master.upper[: parts.link_count])
        return Period(span, links, cut, [Region(whole)])
