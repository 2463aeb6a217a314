"""Solving a long horizon with a proof: a relaxation, a rounding, and small MILPs where the gap lies."""

import contextlib
import math
from dataclasses import dataclass, replace

import numpy as np

from pymgs.engines.contract import Model, Vector
from pymgs.solving.bounds.lagrangian import Lagrangian
from pymgs.solving.bounds.narrowing import Narrowing
from pymgs.solving.bounds.pieces import Piece
from pymgs.solving.bounds.relaxation import relax
from pymgs.solving.matrix import programs
from pymgs.solving.matrix.timeline import Timeline
from pymgs.solving.schedules.rounding import Rounding
from pymgs.solving.searches.search import Search
from pymgs.solving.searches.stalling import StallWatch
from pymgs.solving.tasks import InfeasibleSpanError, StoppedError
from pymgs.solving.workers import Workers

_MOST_TOUCHED = 0.3
"""With ramping in more of the horizon than this, the duals without it are of little use."""


@dataclass(frozen=True)
class _Legacy:
    """What the search without ramping had found, at one moment."""

    lagrangian: Lagrangian
    pieces: list[Piece]
    values: Vector


class BlockSearch(Search):
    """`reach` is how many steps away a decision is expected to be felt, and `margin` how many a dual is."""

    def __init__(self, model: Model, workers: Workers, steps: int, reach: int, margin: int) -> None:
        super().__init__(model, workers)
        self.timeline, self.margin = Timeline(model, steps), margin
        # Many units make each step dear to solve, and leave the neighbouring steps much room to give way.
        self.reach = reach = max(reach // 2, 2) if self.timeline.has_many_units else reach
        self.narrowing: Narrowing | None = None
        self._watch = StallWatch(steps, reach)
        self._legacy: _Legacy | None = None
        self._inherited = (math.nan, math.nan)
        ramping_rows = self.timeline.row_order >= model.rows_before_ramping
        ramping = np.bincount(self.timeline.row_last[ramping_rows], minlength=steps)
        self._touched = np.convolve(ramping, np.ones(2 * reach + 1))[reach:-reach] > 0

    @property
    def stage(self) -> str:
        """What the search is doing, in a few words."""
        return "Solving the relaxation" if self.narrowing is None else super().stage

    @property
    def needs_rounding(self) -> bool:
        """Whether it has solved its relaxation and has no schedule yet."""
        return self.narrowing is not None and self.values is None and not self.infeasible

    def follows(self, base: Search) -> bool:
        """With ramping in few hours, the rest of the horizon is proven once, without it."""
        is_base = len(base.model.program.row_lower) == self.model.rows_before_ramping
        return isinstance(base, BlockSearch) and is_base and bool(0 < self._touched.mean() < _MOST_TOUCHED)

    def learn_from(self, looser: Search) -> None:
        """Keep what a followed search has found, for the next round."""
        super().learn_from(looser)
        if not (isinstance(looser, BlockSearch) and self.follows(looser)):
            return
        if looser.narrowing and looser.values is not None and (looser.lower, looser.upper) != self._inherited:
            self._legacy = _Legacy(looser.narrowing.lagrangian, list(looser.narrowing.pieces), looser.values)
            self._inherited = looser.lower, looser.upper

    def advance(self, relative_gap: float, allowed: float = 0.0) -> None:
        """Do one round."""
        if math.isfinite(self.estimate):
            allowed = max(allowed, relative_gap * abs(self.estimate))
        try:
            with contextlib.suppress(StoppedError):
                if self._legacy:
                    self._inherit(self._legacy)
                elif self.narrowing is None:
                    self._relax()
                elif self.values is None:
                    Rounding(self.timeline, self.workers, self.narrowing.point, self.reach).settle(allowed)
                    self._publish(self.narrowing, 0, allowed)
                else:
                    self._publish(self.narrowing, self.narrowing.advance(allowed), allowed)
        except InfeasibleSpanError:
            self.infeasible = True

    def _relax(self) -> None:
        relaxation = relax(self.timeline, self.margin, self.workers)
        lagrangian = Lagrangian(self.timeline, relaxation.duals)
        self.lower = max(self.lower, lagrangian.bound)
        if self.values is None:
            point = relaxation.values
            Rounding(self.timeline, self.workers, point, self.reach).join(relaxation.seams)
        else:
            point = self.values[self.timeline.column_order]
        self.narrowing = Narrowing(lagrangian, self.workers, point, self.reach)

    def _inherit(self, legacy: _Legacy) -> None:
        """Take over the duals, the proof and the schedule, and mend the hours that ramping touches."""
        timeline, self._legacy = self.timeline, None
        duals, values = np.zeros(len(timeline.row_order)), np.zeros(len(timeline.column_order))
        inherited = legacy.lagrangian.timeline.unsorted_rows(legacy.lagrangian.duals)
        duals[: len(inherited)], values[: len(legacy.values)] = inherited, legacy.values
        point = values[timeline.column_order]
        Rounding(timeline, self.workers, point, self.reach).settle(0.0)
        lagrangian = Lagrangian(timeline, duals[timeline.row_order])
        self.narrowing = Narrowing(lagrangian, self.workers, point, self.reach)
        self.narrowing.take_over(
            [
                replace(piece, incumbent=None) if self._touched[slice(*piece.span)].any() else piece
                for piece in legacy.pieces
            ]
        )
        self._publish(self.narrowing, 0, 0.0)

    def _publish(self, narrowing: Narrowing, work: int, allowed: float) -> None:
        self.lower = max(self.lower, narrowing.lagrangian.bound + narrowing.proven)
        if (cost := programs.objective(self.timeline.program, narrowing.point)) < self.upper:
            self.values, self.upper = self.timeline.unsorted(narrowing.point), cost
        self._watch.record(work, self.gap, allowed)
        self.exhausted, self.stalled = narrowing.exhausted, self._watch.stalled

    def _adopt(self, values: Vector) -> None:
        super()._adopt(values)
        if self.narrowing:
            self.narrowing.point = values[self.timeline.column_order]
