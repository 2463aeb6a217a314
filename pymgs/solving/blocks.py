"""Solving a long horizon with a proof: a relaxation, a rounding, and small MILPs where the gap lies."""

import contextlib
import math
from dataclasses import dataclass, replace

import numpy as np

from pymgs.engines.contract import Model, Vector
from pymgs.solving import programs
from pymgs.solving.pieces import Piece, merged, open_gaps, split
from pymgs.solving.prices import Prices
from pymgs.solving.relaxation import InfeasibleSpanError, StoppedError, relax
from pymgs.solving.rounding import Rounding
from pymgs.solving.search import Search
from pymgs.solving.timeline import Span, Timeline
from pymgs.solving.windows import Effort, in_waves, near, solve_window
from pymgs.solving.workers import Workers

_NODES = 60
_BATCH = 48


@dataclass(frozen=True)
class _Proposal:
    """A piece's own best point, and the `span` that may give way to let it into the schedule."""

    piece: Span
    values: Vector
    span: Span


class BlockSearch(Search):
    """`reach` is how many steps a change is expected to be felt for, and `margin` how many a price is."""

    shares = True

    def __init__(self, model: Model, workers: Workers, steps: int, reach: int, margin: int) -> None:
        super().__init__(model, workers)
        self.timeline, self.reach, self.margin = Timeline(model, steps), reach, margin
        self.prices: Prices | None = None
        self.pieces: list[Piece] = []
        self._point = np.zeros(0)
        self.work = 0

    def advance(self, relative_gap: float, allowed: float = 0.0) -> None:
        """Do one round."""
        allowed = max(allowed, relative_gap * abs(self.estimate) if math.isfinite(self.estimate) else 0.0)
        try:
            with contextlib.suppress(StoppedError):
                if self.prices is None:
                    self._relax()
                elif self.values is None:
                    self._round(self.prices, allowed)
                else:
                    self._narrow(self.prices, allowed)
        except InfeasibleSpanError:
            self.infeasible = True

    def _relax(self) -> None:
        relaxation = relax(self.timeline, self.margin, self.workers)
        prices, self._point = Prices(self.timeline, relaxation.duals), relaxation.values
        Rounding(self.timeline, self.workers, self._point, self.reach).join(relaxation.cuts)
        self.prices, self.lower = prices, max(self.lower, prices.floor)

    def _round(self, prices: Prices, allowed: float) -> None:
        Rounding(self.timeline, self.workers, self._point, self.reach).settle(allowed)
        self._publish(prices)

    def _publish(self, prices: Prices) -> None:
        self.lower = max(self.lower, prices.floor + sum(piece.gain for piece in self.pieces))
        if (cost := programs.objective(self.timeline.program, self._point)) < self.upper:
            self.values, self.upper = self.timeline.unsorted(self._point), cost

    def _narrow(self, prices: Prices, allowed: float) -> None:
        losses = prices.losses(self._point)
        self.pieces = self.pieces or split(self.timeline, losses, self.reach)
        chosen = self._choose(losses, allowed)
        if not chosen:
            self.solved = True
            return
        share = min(0.3 * allowed / max(self.upper - prices.floor, 1e-9), 0.2)
        chosen.sort(key=lambda place: -losses[slice(*self.pieces[place].span)].sum())
        answers = self.workers.map(lambda place: self._bound(prices, self.pieces[place], share), chosen)
        for place, (piece, _) in zip(chosen, answers, strict=True):
            self.pieces[place] = piece
        proposals = [proposal for _, proposal in answers if proposal]
        effort = Effort(_NODES, 0.1 * allowed / len(self.pieces))
        in_waves(self.timeline, self.workers, proposals, lambda proposal: self._take_in(proposal, effort))
        self._publish(prices)

    def _choose(self, losses: Vector, allowed: float) -> list[int]:
        pieces = self.pieces
        own, seams = open_gaps(pieces, losses)
        length = np.array([piece.span.length for piece in pieces], float)
        tries = np.array([piece.tries for piece in pieces])
        blame = np.array([piece.blame for piece in pieces])
        blame[0], blame[-1] = 0.0, 1.0
        across = (seams * (1 - blame))[:-1] + (seams * blame)[1:]
        promise = np.concatenate([own, 0.5 * across])
        cost = np.concatenate(
            [length**1.5 * 4.0**tries, (length[:-1] + length[1:]) ** 1.5 * 4.0 ** np.maximum(tries[:-1], tries[1:])]
        )
        merit = promise / cost
        wanted, taken, count = 1.2 * (self.gap - allowed), {}, 0
        order = np.argsort(-merit, kind="stable")
        for option in order[promise[order] > 1e-6 + 1e-10 * abs(self.upper) / len(pieces)].tolist():
            places = (option,) if option < len(pieces) else (option - len(pieces), option - len(pieces) + 1)
            if any(place in taken for place in places):
                continue
            taken |= dict.fromkeys(places, places)
            wanted, count = wanted - promise[option], count + 1
            if count >= _BATCH or (count >= 8 and wanted <= 0):
                break
        self.pieces, chosen = [], []
        for place, piece in enumerate(pieces):
            places = taken.get(place)
            if places is None:
                self.pieces.append(piece)
            elif place == places[0]:
                chosen.append(len(self.pieces))
                self.pieces.append(piece if len(places) == 1 else merged(piece, pieces[place + 1]))
        return chosen

    def _bound(self, prices: Prices, piece: Piece, share: float) -> tuple[Piece, _Proposal | None]:
        timeline, span = self.timeline, piece.span
        reach = timeline.widened(span, (self.reach + 1) // 2)
        program, now = prices.priced(span, reach), self._point[timeline.columns(reach)]
        loss = programs.objective(program, now)
        solution = self.workers.solve(Effort(_NODES * 4**piece.tries, 0.0, share).task(program, now))
        self.work += solution.work
        if solution.values is None:
            return replace(piece, found=loss, tries=piece.tries + 1), None
        found = min(programs.objective(program, solution.values), loss)
        gain = max(piece.gain, min(solution.bound, found))
        step = timeline.column_step[timeline.columns(reach)]
        differs = program.integer * np.abs(solution.values - now)
        early = differs[step < span.start + self.reach].sum() + 0.1
        late = differs[step >= span.end - self.reach].sum() + 0.1
        again = piece.found is not None or solution.status != "optimal"
        piece = Piece(span, gain, found, piece.tries + again, early / (early + late))
        if loss - found <= 1e-6 + 0.5 * share * loss:
            return piece, None
        own = solution.values[(step >= span.start) & (step < span.end)]
        return piece, _Proposal(span, own, timeline.widened(span, 2 * self.reach))

    def _take_in(self, proposal: _Proposal, effort: Effort) -> None:
        timeline, piece, span = self.timeline, proposal.piece, proposal.span
        columns, program = timeline.columns(span), timeline.within(span, self._point)
        now, step = self._point[columns], timeline.column_step[columns]
        wished = now.copy()
        wished[(step >= piece.start) & (step < piece.end)] = proposal.values
        differs = program.integer & (np.abs(wished - now) > 0.5)
        at_seam = (piece.start > 0) & (step < piece.start + self.reach)
        at_seam |= (piece.end < timeline.steps) & (step >= piece.end - self.reach)
        before = programs.objective(program, now)
        for free in (np.zeros_like(at_seam), at_seam & near(timeline, span, differs, 2 * self.reach)):
            solution = solve_window(self.workers, programs.fixed(program, program.integer & ~free, wished), effort)
            self.work += solution.work
            if solution.values is not None and (cost := programs.objective(program, solution.values)) < before - 1e-7:
                self._point[columns], before = solution.values, cost
