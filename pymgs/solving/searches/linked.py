"""Solving a long horizon whose blocks are tied by peaks, tiers, budgets or sizes."""

import contextlib
import math
from functools import partial

import numpy as np

from pymgs.engines.contract import Model, Vector
from pymgs.solving.bounds.benders import Benders
from pymgs.solving.bounds.linked_proof import LinkedProof
from pymgs.solving.bounds.master import solve_master
from pymgs.solving.bounds.pieces import step_gaps
from pymgs.solving.bounds.relaxation import BLOCK_MARGINS
from pymgs.solving.matrix import programs
from pymgs.solving.matrix.decomposition import Decomposition
from pymgs.solving.matrix.linking import Linking
from pymgs.solving.schedules.balancing import Balancing
from pymgs.solving.schedules.improving import Improving
from pymgs.solving.schedules.rounding import Rounding
from pymgs.solving.searches.search import Search
from pymgs.solving.searches.stalling import StallWatch
from pymgs.solving.searches.whole import WholeSearch
from pymgs.solving.tasks import InfeasibleSpanError, StoppedError, UndecidedError
from pymgs.solving.workers import Workers

_FIRST_GAP = 1e-3
"""The first round only shows how large the costs are, from which the study works out its allowed gap."""
_CLOSEST_GAP, _WIDEST_GAP = 1e-6, 1e-4
_MOST_BLOCK_ROWS, _LEAST_BLOCK_MARGINS = 25_000, 3
"""A peak ties a block's steps together, so its LP takes far more than twice as long with twice the rows."""
_MOST_WHOLE_ROWS = 15_000
"""A model up to this size goes to HiGHS whole once its parts can prove no more. So does any, to be exact."""


class LinkedSearch(Search):
    """Benders' decomposition settles the links. The schedule and the proof are then made by windows."""

    def __init__(
        self, model: Model, workers: Workers, linking: Linking, steps: int, reach: int, margin: int
    ) -> None:
        super().__init__(model, workers)
        affordable = _MOST_BLOCK_ROWS * steps // len(model.program.row_lower)
        block_steps = min(max(affordable, _LEAST_BLOCK_MARGINS * margin), BLOCK_MARGINS * margin)
        self.parts, self.reach = Decomposition(model, linking, steps, block_steps), reach
        self._linking, self._benders = linking, Benders(self.parts, margin, workers)
        self.proof: LinkedProof | None = None
        self._point, self._sum_prices = np.zeros(0), np.zeros(int(linking.sums.sum()))
        self._improving: Improving | None = None
        self._pay = {"improve": math.inf, "prove": math.inf}
        self._watch = StallWatch(steps, reach)
        self._whole: WholeSearch | None = None

    @property
    def stage(self) -> str:
        """What the search is doing, in a few words."""
        return "Solving the relaxation" if self.proof is None else super().stage

    @property
    def needs_rounding(self) -> bool:
        """Whether it has solved its relaxation and has no schedule yet."""
        return self.proof is not None and self.values is None and not self.infeasible

    def row_prices(self) -> Vector:
        """The relaxation's duals of the long sums."""
        duals = np.zeros(len(self._linking.sums))
        duals[self._linking.sums] = self._sum_prices
        return duals

    def advance(self, relative_gap: float, allowed: float = 0.0) -> None:
        """Do one round."""
        if self._whole:
            self._advance_whole(self._whole, relative_gap, allowed)
            return
        if math.isfinite(self.estimate):
            allowed = max(allowed, relative_gap * abs(self.estimate))
        try:
            with contextlib.suppress(StoppedError):
                if math.isinf(self.lower):
                    self._benders.advance(_FIRST_GAP)
                elif self.proof is None:
                    self._relax(allowed)
                elif self._improving is None:
                    self._round(self.proof, allowed)
                else:
                    self._narrow(self.proof, self._improving, allowed)
        except InfeasibleSpanError:
            self.infeasible = self.values is None
            self.exhausted = True
        except UndecidedError:
            self._whole = WholeSearch(self.model, self.workers)
        self.lower = min(max(self.lower, self._benders.lower), self.upper)

    def _relax(self, allowed: float) -> None:
        self._benders.advance(min(max(0.15 * allowed / (abs(self.lower) + 1), _CLOSEST_GAP), _WIDEST_GAP))
        relaxation = self._benders.relaxation()
        proof, self._point = LinkedProof(self._benders, relaxation, self.reach), relaxation.values
        self._sum_prices = relaxation.sum_prices
        self._rounding(proof, self._point).join(tuple(block.span.start for block in self.parts.blocks[1:]))
        self.proof = proof

    def _rounding(self, proof: LinkedProof, point: Vector) -> Rounding:
        timeline = proof.lagrangian.timeline
        linked = partial(self.parts.with_links, prices=timeline.program.cost)
        return Rounding(timeline, self.workers, point, self.reach, linked)

    def _round(self, proof: LinkedProof, allowed: float) -> None:
        self._rounding(proof, self._point).settle(allowed)
        self._begin_narrowing(proof, allowed)

    def _begin_narrowing(self, proof: LinkedProof, allowed: float) -> None:
        if math.isinf(self._publish(proof, self._point, allowed)):
            raise UndecidedError
        self._improving = Improving(proof.lagrangian.timeline, self.workers, 2 * self.reach)
        self._watch.record(0, self.gap, allowed)

    def _narrow(self, proof: LinkedProof, improving: Improving, allowed: float) -> None:
        """Improve the schedule or prove more of it, whichever paid better when it was last done."""
        before, move = self.gap, max(self._pay, key=lambda name: self._pay[name])
        if move == "improve":
            pieces = [piece for pick in proof.picks for piece in pick.region.pieces]
            gaps = step_gaps(pieces, proof.lagrangian.slackness(self._point))
            work = improving.run(self._point, gaps, before - allowed)
        else:
            work = proof.advance(self._point, before, allowed)
            self.lower = max(self.lower, proof.lower)
        cost = self._publish(proof, self._point, allowed)
        if proof.promising:
            self._try_proposal(proof, cost, allowed)
        self._pay[move] = (before - self.gap + 1e-6 * (move == "prove")) / (work + 1)
        self._watch.record(work, self.gap, allowed)
        self.stalled = self._watch.stalled
        if (proof.exhausted or self.stalled) and self._suits_whole(allowed) and self.gap > allowed:
            raise UndecidedError
        self.exhausted = proof.exhausted

    def _suits_whole(self, allowed: float) -> bool:
        return allowed == 0 or len(self.model.program.row_lower) <= _MOST_WHOLE_ROWS

    def _try_proposal(self, proof: LinkedProof, cost: float, allowed: float) -> None:
        """Make a schedule of the relaxation at the master's point, period by period, and keep the better."""
        parts, timeline, periods = self.parts, proof.lagrangian.timeline, proof.promising
        proof.promising, relaxed = [], self._benders.last_point()
        while periods:
            moved = periods[0].links
            touched = [period for period in proof.periods if np.isin(period.links, moved).any()]
            periods = [period for period in periods if period not in touched]
            trial, within = self._point.copy(), np.zeros(timeline.steps, bool)
            for period in touched:
                for columns in (timeline.columns(period.span), parts.links.start + period.links):
                    trial[columns] = relaxed[columns]
                within[slice(*period.span)] = True
            rounding = self._rounding(proof, trial)
            rounding.join(tuple(block.span.start for block in parts.blocks[1:]))
            with contextlib.suppress(UndecidedError):
                rounding.settle(allowed * within.mean())
                improving = Improving(timeline, self.workers, 2 * self.reach)
                for _ in range(2):
                    improving.run(
                        trial, within * proof.lagrangian.slackness(trial).clip(0), allowed * within.mean()
                    )
                if (found := self._publish(proof, trial, allowed)) < cost:
                    self._point, cost = trial, found

    def _publish(self, proof: LinkedProof, point: Vector, allowed: float) -> float:
        """Choose the cheapest links for a point's steps, and balance its long sums if that is worth doing."""
        sums, timeline = self.parts.sums, proof.lagrangian.timeline
        cost = self._offer(point)
        if cost - self._benders.lower - proof.lagrangian.slackness(point).sum() <= 0.1 * allowed:
            return cost
        # A sum with a linking column, such as a month's energy, is mostly kept by moving that column.
        loose = np.diff(sums.matrix[:, self.parts.links].indptr) > 0
        for strict in (~loose, np.ones_like(loose))[: 1 + bool(loose.any())]:
            balanced = point.copy()
            Balancing(timeline, self.workers, balanced, self.reach, sums, self._sum_prices).run(
                strict, 0.1 * allowed
            )
            if (found := self._offer(balanced)) < cost:
                point[:], cost = balanced, found
            if math.isfinite(cost):
                break
        return cost

    def _offer(self, point: Vector) -> float:
        values = self._with_cheapest_links(point)
        cost = math.inf if values is None else programs.objective(self.model.program, values)
        if cost < self.upper:
            self.values, self.upper = values, cost
        return cost

    def _with_cheapest_links(self, point: Vector) -> Vector | None:
        program, timeline = self.model.program, self.parts.timeline
        values, linking = timeline.unsorted(point), self._linking.columns
        if linking.any():
            master = programs.restricted(program, linking, values)
            chosen = solve_master(self.workers, master, finishing=True).values
            if chosen is not None and master.integer.any():
                chosen = self.workers.polish(master, chosen)
            if chosen is None:
                return None
            values[linking] = chosen
        return None if programs.broken_rows(program, values).any() else values

    def _advance_whole(self, whole: WholeSearch, relative_gap: float, allowed: float) -> None:
        whole.values, whole.upper, whole.lower = self.values, self.upper, self.lower
        whole.advance(relative_gap, allowed)
        self.values, self.upper, self.lower = whole.values, whole.upper, whole.lower
        self.infeasible, self.stalled, self.exhausted = whole.infeasible, whole.stalled, whole.exhausted
