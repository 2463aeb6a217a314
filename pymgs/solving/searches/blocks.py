"""Solving a long horizon with a proof: a relaxation, a rounding, and small MILPs where the gap lies."""

import contextlib
import math
from dataclasses import dataclass, replace

import numpy as np

from pymgs.engines.contract import Model, Vector
from pymgs.solving.bounds.lagrangian import Prices
from pymgs.solving.bounds.pieces import Piece, choose, split, step_gaps
from pymgs.solving.bounds.proving import Proving
from pymgs.solving.bounds.relaxation import InfeasibleSpanError, StoppedError, relax
from pymgs.solving.matrix import programs
from pymgs.solving.matrix.timeline import Timeline
from pymgs.solving.schedules.improving import Improving
from pymgs.solving.schedules.rounding import Rounding
from pymgs.solving.searches.search import Search
from pymgs.solving.workers import Workers

_STINT = 1200
"""The simplex iterations, for each reach of the horizon, over which progress is judged."""
_SHORTEST_STINT = 500_000
_MOST_TOUCHED = 0.3
"""With ramping in more of the horizon than this, the prices without it are of little use."""


@dataclass(frozen=True)
class _Legacy:
    """What the search without ramping had found, at one moment."""

    prices: Prices
    pieces: list[Piece]
    values: Vector


class BlockSearch(Search):
    """`reach` is how many steps away a decision is expected to be felt, and `margin` how many a price is."""

    def __init__(self, model: Model, workers: Workers, steps: int, reach: int, margin: int) -> None:
        super().__init__(model, workers)
        self.timeline, self.reach, self.margin = Timeline(model, steps), reach, margin
        self.prices: Prices | None = None
        self.pieces: list[Piece] = []
        self.work = 0
        self._point = np.zeros(0)
        self._improving = Improving(self.timeline, workers, 2 * reach)
        self._pay = {"improve": math.inf, "prove": math.inf}
        self._stint = (0, math.inf)
        """The work and the gap at which the current stint began."""
        self._legacy: _Legacy | None = None
        self._inherited = (math.nan, math.nan)
        ramping_rows = self.timeline.row_order >= model.rows_before_ramping
        ramping = np.bincount(self.timeline.row_last[ramping_rows], minlength=steps)
        self._touched = np.convolve(ramping, np.ones(2 * reach + 1))[reach:-reach] > 0

    @property
    def stage(self) -> str:
        """What the search is doing, in a few words."""
        return "Solving the relaxation" if self.prices is None else super().stage

    def follows(self, base: Search) -> bool:
        """With ramping in few hours, the rest of the horizon is proven once, without it."""
        is_base = len(base.model.program.row_lower) == self.model.rows_before_ramping
        return isinstance(base, BlockSearch) and is_base and bool(0 < self._touched.mean() < _MOST_TOUCHED)

    def learn_from(self, looser: Search) -> None:
        """Keep what a followed search has found, for the next round."""
        super().learn_from(looser)
        if not (isinstance(looser, BlockSearch) and self.follows(looser)):
            return
        if looser.prices and looser.values is not None and (looser.lower, looser.upper) != self._inherited:
            self._legacy = _Legacy(looser.prices, list(looser.pieces), looser.values)
            self._inherited = looser.lower, looser.upper

    def advance(self, relative_gap: float, allowed: float = 0.0) -> None:
        """Do one round."""
        if math.isfinite(self.estimate):
            allowed = max(allowed, relative_gap * abs(self.estimate))
        try:
            with contextlib.suppress(StoppedError):
                if self._legacy:
                    self._inherit(self._legacy)
                elif self.prices is None:
                    self._relax()
                elif self.values is None:
                    Rounding(self.timeline, self.workers, self._point, self.reach).settle(allowed)
                    self._publish(self.prices)
                else:
                    self._narrow(self.prices, allowed)
        except InfeasibleSpanError:
            self.infeasible = True

    def _relax(self) -> None:
        relaxation = relax(self.timeline, self.margin, self.workers)
        prices = Prices(self.timeline, relaxation.duals)
        self.lower = max(self.lower, prices.floor)
        if self.values is None:
            self._point = relaxation.values
            Rounding(self.timeline, self.workers, self._point, self.reach).join(relaxation.cuts)
        self.prices = prices

    def _inherit(self, legacy: _Legacy) -> None:
        """Take over the prices, the proof and the schedule, and mend the hours that ramping touches."""
        timeline, self._legacy = self.timeline, None
        duals, values = np.zeros(len(timeline.row_order)), np.zeros(len(timeline.column_order))
        duals[: self.model.rows_before_ramping] = legacy.prices.timeline.unsorted_rows(legacy.prices.duals)
        values[: len(legacy.values)] = legacy.values
        point = values[timeline.column_order]
        Rounding(timeline, self.workers, point, self.reach).settle(0.0)
        self.prices, self._point = Prices(timeline, duals[timeline.row_order]), point
        self.pieces = [
            replace(piece, found=None) if self._touched[slice(*piece.span)].any() else piece
            for piece in legacy.pieces
        ]
        self._pay = {"prove": math.inf, "improve": 0.0}
        self._publish(self.prices)

    def _narrow(self, prices: Prices, allowed: float) -> None:
        """Improve the schedule or prove more of it, whichever paid better when it was last done."""
        before, losses = self.gap, prices.losses(self._point)
        move = max(self._pay, key=lambda name: self._pay[name])
        if move == "improve":
            work = self._improving.run(self._point, step_gaps(self.pieces, losses), self.gap - allowed)
        else:
            work = self._prove(prices, losses, allowed)
        self._publish(prices)
        # The slight bonus lets proof win every tie, since only proof is sure to close the gap.
        self._pay[move] = (before - self.gap + 1e-6 * (move == "prove")) / (work + 1)
        self.work += work
        self._judge_progress(allowed)

    def _prove(self, prices: Prices, losses: Vector, allowed: float) -> int:
        pieces = self.pieces or split(self.timeline, losses, self.reach)
        noise = 1e-6 + 1e-10 * abs(self.upper) / len(pieces)
        # The first round is a sample, since on a hard case improving pays better for a long while.
        wanted = min(1.2 * (self.gap - allowed), math.inf if self.pieces else 0.1 * self.gap)
        pieces, chosen = choose(pieces, losses, wanted, noise)
        # The slowest start first, so that the workers finish together.
        chosen.sort(key=lambda place: -losses[slice(*pieces[place].span)].sum())
        slack = min(0.3 * allowed / max(self.upper - prices.floor, noise), 0.2)
        proving = Proving(prices, self.workers, self._point, self.reach, slack)
        for place, piece in zip(chosen, proving.solve([pieces[place] for place in chosen]), strict=True):
            pieces[place] = piece
        self.pieces, self.solved = pieces, not chosen
        return proving.work + 100 * len(chosen)

    def _judge_progress(self, allowed: float) -> None:
        """A stint that took little off the gap ends the search, unless three more like it would be enough."""
        work, gap = self._stint
        if self.work - work >= max(_STINT * self.timeline.steps / self.reach, _SHORTEST_STINT):
            left = self.gap / gap if gap else 0.0
            self.stalled = left > 0.65 and self.gap * left**3 > allowed
            self._stint = self.work, self.gap

    def _publish(self, prices: Prices) -> None:
        self.lower = max(self.lower, prices.floor + sum(piece.gain for piece in self.pieces))
        if (cost := programs.objective(self.timeline.program, self._point)) < self.upper:
            self.values, self.upper = self.timeline.unsorted(self._point), cost
        if math.isinf(self._stint[1]):
            self._stint = self.work, self.gap

    def _adopt(self, values: Vector) -> None:
        super()._adopt(values)
        self._point = values[self.timeline.column_order]
