"""Solving a long horizon under demand charges, where the relaxation runs parts of units all the time.

A peak makes the line a weak one, and small MILPs then prove too little. The recursion takes their place.
"""

import contextlib
import functools
import importlib
import logging
from collections import deque
from typing import TYPE_CHECKING

from pymgs.engines.contract import Model
from pymgs.problem import Problem
from pymgs.solving.bounds.linked_proof import LinkedProof
from pymgs.solving.dynamic.plant import find_plant
from pymgs.solving.matrix.linking import Linking
from pymgs.solving.memory import release_freed_memory
from pymgs.solving.schedules.improving import Improving
from pymgs.solving.searches.linked import LinkedSearch
from pymgs.solving.tasks import UndecidedError
from pymgs.solving.workers import Workers

if TYPE_CHECKING:
    from pymgs.solving.dynamic.proof import PathProof
    from pymgs.solving.dynamic.scheduling import Scheduling

_LEAST_FRACTIONAL_SHARE = 0.05
_PATHS_TRIED = 6
_ROUNDS_BETWEEN_SCHEDULES = 10
_USUAL_EXCESS = 0.18
"""How far a good schedule lies above the expected bound, as a share of what that adds to the relaxation's."""
_ROUNDS_PACED = 4
_ROUNDS_WATCHED, _WATCHES_ALLOWED = 16, 5
"""A search has stalled if so many more stretches of so many rounds, at the last one's pace, would not do."""


class PathSearch(LinkedSearch):
    """After the relaxation, the recursion's paths give both the schedule and the bound.

    Where the relaxation is nearly whole, or the recursion proves little, it goes on as a `LinkedSearch`.
    """

    def __init__(
        self, problem: Problem, model: Model, workers: Workers, linking: Linking, reach: int, margin: int
    ) -> None:
        super().__init__(model, workers, linking, problem.steps, reach, margin)
        self._plant = find_plant(problem, model, self.parts)
        self.paths: PathProof | None = None
        self._scheduling: Scheduling | None = None
        self._gaps: deque[float] = deque(maxlen=_ROUNDS_WATCHED)
        self._progress: deque[tuple[float, int]] = deque(maxlen=_ROUNDS_PACED + 1)
        self._schedules = self._rounds_to_schedule = 0
        self._is_tried = False

    def _round(self, proof: LinkedProof, allowed: float) -> None:
        # A second call comes after a stop, when there is no time left for the recursion.
        is_first, self._is_tried = not self._is_tried, True
        is_hard = self._plant.fractional_share(self._point) >= _LEAST_FRACTIONAL_SHARE
        if not (is_first and is_hard and not self._suits_whole(allowed) and _has_numba()):
            super()._round(proof, allowed)
            return
        from pymgs.solving.dynamic.proof import PathProof
        from pymgs.solving.dynamic.recursion import is_ready
        from pymgs.solving.dynamic.scheduling import Scheduling

        self._benders.rest()
        release_freed_memory()
        paths = PathProof(proof, self._plant)
        self._scheduling = Scheduling(
            proof, self._plant, lambda point: self._rounding(proof, point).settle(0.2 * allowed)
        )
        if self.workers.has_deadline and not is_ready():
            # Compiling may take longer than the time limit, which must still leave a schedule.
            with contextlib.suppress(UndecidedError):
                self._rounding(proof, point := self._point.copy()).settle(allowed)
                self._publish(proof, point, allowed)
        paths.start(allowed)
        self._point = self._scheduling.made(self._point, paths.months, paths.proposal, 0)
        self._begin_narrowing(proof, allowed)
        self.paths = paths

    def _narrow(self, proof: LinkedProof, improving: Improving, allowed: float) -> None:
        if not (paths := self.paths) or not self._scheduling:
            super()._narrow(proof, improving, allowed)
            return
        release_freed_memory()
        try:
            paths.advance(self._point, self.gap, allowed)
        except UndecidedError:
            self._turn_to_pieces()
            return
        self.lower = max(self.lower, paths.lower)
        self._note_pace(paths)
        self._rounds_to_schedule -= 1
        if self.gap > allowed and (self._rounds_to_schedule <= 0 or paths.exhausted):
            with contextlib.suppress(UndecidedError):
                self._reschedule(proof, paths, self._scheduling, allowed)
        self._gaps.append(self.gap)
        slow = _WATCHES_ALLOWED * (self._gaps[0] - self.gap) < self.gap - allowed
        self.stalled = slow and self._schedules > 0 and len(self._gaps) == _ROUNDS_WATCHED
        self.exhausted = paths.exhausted
        if (self.stalled or self.exhausted) and self.gap > max(self.lower - proof.lower, allowed):
            self._turn_to_pieces()

    def _turn_to_pieces(self) -> None:
        self.paths, self.pace, self.stalled, self.exhausted = None, None, False, False

    def _note_pace(self, paths: "PathProof") -> None:
        self._progress.append((paths.lower, sum(month.work for month in paths.months)))
        if self._schedules and len(self._progress) > _ROUNDS_PACED:
            (then, spent), (now, total) = self._progress[0], self._progress[-1]
            # With a pace of zero, a few idle rounds would cost it its turn for good.
            self.pace = max((now - then) / max(total - spent, 1), 0.1 * self.gap / max(total, 1))

    def _reschedule(
        self, proof: LinkedProof, paths: "PathProof", scheduling: "Scheduling", allowed: float
    ) -> None:
        """Make a careful schedule where the best is expected, and keep the better of each month."""
        expected, proposal = paths.likeliest(allowed)
        proven, unsettled = expected - proof.lower, expected - self.lower
        # Until the peaks have settled, one is made only if it should be the last.
        ripe = unsettled <= max(0.6 * allowed, 0.15 * proven, allowed - _USUAL_EXCESS * proven)
        if not (ripe or paths.exhausted or len(self._gaps) == _ROUNDS_WATCHED):
            self._rounds_to_schedule = 2
            return
        before, links, months = self.upper, self._point[self.parts.links], paths.months
        if self._schedules:
            # Another schedule at much the same peaks seldom saves anything.
            months = [month for month in months if not month.is_near(proposal, links)]
        self._schedules, self._rounds_to_schedule = self._schedules + 1, _ROUNDS_BETWEEN_SCHEDULES
        if not months:
            return
        other = scheduling.made(self._point, months, proposal, _PATHS_TRIED)
        if self._publish(proof, other, allowed) < before:
            self._point, other = other, self._point
        excess = proof.lagrangian.slackness(self._point) - proof.lagrangian.slackness(other)
        for month in months:
            if excess[slice(*month.span)].sum() > 0.1 * month.fair_gap:
                best, trial = self.upper, scheduling.mixed(self._point, other, month)
                if self._publish(proof, trial, allowed) < best:
                    self._point = trial
        if before - self.upper < 0.03 * allowed:
            self._rounds_to_schedule *= 2


@functools.cache
def _has_numba() -> bool:
    """It takes a while to load, and refuses to beside a NumPy that is newer than it knows."""
    try:
        importlib.import_module("numba")
    except ImportError as error:
        logging.getLogger("pymgs").warning(
            "Numba cannot be loaded (%s), so intervals under demand charges will be wider. "
            "Run `pip install --upgrade numba`.",
            error,
        )
        return False
    return True
