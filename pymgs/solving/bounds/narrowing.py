"""Closing the gap between a schedule and a Lagrangian bound, from whichever side pays better."""

import math

import numpy as np

from pymgs.engines.contract import Vector
from pymgs.solving.bounds.lagrangian import Lagrangian
from pymgs.solving.bounds.pieces import Piece, choose, split, step_gaps
from pymgs.solving.bounds.proving import Box, Proving
from pymgs.solving.matrix.timeline import Span
from pymgs.solving.schedules.improving import Improving
from pymgs.solving.workers import Workers

_NO_LINKS = Box(np.zeros(0), np.zeros(0))


class Narrowing:
    """Changes the schedule `point` in place."""

    def __init__(self, lagrangian: Lagrangian, workers: Workers, point: Vector, reach: int) -> None:
        timeline = lagrangian.timeline
        self.lagrangian, self.workers, self.point, self.reach = lagrangian, workers, point, reach
        self.pieces: list[Piece] = []
        self.exhausted = False
        """Whether no piece has any gap left that a solve or a merge could close."""
        self._improving = Improving(timeline, workers, 2 * reach)
        # Among many units a dive is a poor heuristic, and the pieces' own MILPs propose the better schedules.
        self._pay = {"improve": 0.0 if timeline.has_many_units else math.inf, "prove": math.inf}

    @property
    def proven(self) -> float:
        """What the pieces add to the Lagrangian bound."""
        return sum(piece.bound for piece in self.pieces)

    def take_over(self, pieces: list[Piece]) -> None:
        """Go on from pieces that were proven elsewhere."""
        self.pieces, self._pay = pieces, {"prove": math.inf, "improve": 0.0}

    def advance(self, allowed: float) -> int:
        """Improve the schedule or prove more of it, whichever paid better last time. Returns the work."""
        slackness = self.lagrangian.slackness(self.point)
        before = float(slackness.sum()) - self.proven
        move = max(self._pay, key=lambda name: self._pay[name])
        if move == "improve":
            work = self._improving.run(self.point, step_gaps(self.pieces, slackness), before - allowed)
        else:
            work = self._prove(slackness, before, allowed)
        after = float(self.lagrangian.slackness(self.point).sum()) - self.proven
        # The slight bonus lets proof win every tie, since only proof is sure to close the gap.
        self._pay[move] = (before - after + 1e-6 * (move == "prove")) / (work + 1)
        return work

    def _prove(self, slackness: Vector, gap: float, allowed: float) -> int:
        lagrangian = self.lagrangian
        pieces = self.pieces or split(
            lagrangian.timeline, slackness, self.reach, Span(0, lagrangian.timeline.steps)
        )
        noise = 1e-6 + 1e-10 * abs(lagrangian.bound) / len(pieces)
        # The first round is a sample, since on a hard case improving pays better for a long while.
        wanted = min(1.2 * (gap - allowed), math.inf if self.pieces else 0.1 * gap)
        pieces, chosen = choose(pieces, slackness, wanted, noise)
        # The slowest start first, so that the workers finish together.
        chosen.sort(key=lambda place: -slackness[slice(*pieces[place].span)].sum())
        mip_gap = min(0.3 * allowed / max(float(slackness.sum()), noise), 0.2)
        proving = Proving(lagrangian, self.workers, self.point, self.reach, mip_gap)
        for place, piece in zip(
            chosen, proving.solve([(pieces[place], _NO_LINKS) for place in chosen]), strict=True
        ):
            pieces[place] = piece
        self.pieces, self.exhausted = pieces, not chosen
        return proving.work + 100 * len(chosen)
