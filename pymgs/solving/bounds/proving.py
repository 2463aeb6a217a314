"""Solving pieces at the relaxation's prices. Each raises the bound, and may propose a better schedule."""

from dataclasses import dataclass, replace

import numpy as np

from pymgs.engines.contract import Solution, Vector
from pymgs.solving.bounds.lagrangian import Prices
from pymgs.solving.bounds.pieces import GROWTH, Piece
from pymgs.solving.matrix import programs
from pymgs.solving.matrix.timeline import Span
from pymgs.solving.schedules.windows import Effort, branch_and_cut, dive, in_waves, near
from pymgs.solving.workers import Workers

_PROBES = 80
_NODES = 60


@dataclass(frozen=True)
class _Proposal:
    """A piece's own best point, what it would save, and the `span` that may give way to let it in."""

    piece: Span
    values: Vector
    saving: float
    span: Span
    tries: int


class Proving:
    """One round. It changes the schedule `point` in place, and leaves a share `slack` of a loss unproven."""

    def __init__(self, prices: Prices, workers: Workers, point: Vector, reach: int, slack: float) -> None:
        self.prices, self.timeline, self.workers = prices, prices.timeline, workers
        self.point, self.reach, self.slack = point, reach, slack
        self._work: list[int] = []

    @property
    def work(self) -> int:
        """The simplex iterations so far."""
        return sum(self._work)

    def solve(self, pieces: list[Piece]) -> list[Piece]:
        """The pieces with what is now proven of them."""
        answers = self.workers.map(self._bound, pieces)
        proposals = [proposal for _, proposal in answers if proposal]
        in_waves(self.timeline, self.workers, proposals, self._take_in)
        return [piece for piece, _ in answers]

    def _bound(self, piece: Piece) -> tuple[Piece, _Proposal | None]:
        timeline, span, more = self.timeline, piece.span, GROWTH**piece.tries
        # The rows just outside cost nothing, and stop the piece assuming the impossible of its neighbours.
        outer = timeline.widened(span, (self.reach + 1) // 2)
        program, now = self.prices.priced(span, outer), self.point[timeline.columns(outer)]
        loss = programs.objective(program, now)
        solution = self._count(dive(self.workers, program, Effort(_PROBES * more, 0.0, self.slack), now))
        if solution.status == "stopped" and solution.values is not None:
            effort = Effort(_NODES * more, 0.0, self.slack)
            closer = self._count(branch_and_cut(self.workers, program, effort, solution.values))
            if closer.values is not None:
                solution = replace(closer, bound=max(closer.bound, solution.bound))
        if solution.values is None:
            return replace(piece, found=loss, tries=piece.tries + 1), None

        found = min(programs.objective(program, solution.values), loss)
        step = timeline.column_step[timeline.columns(outer)]
        differs = program.integer * np.abs(solution.values - now)
        early = differs[step < span.start + self.reach].sum() + 0.1
        late = differs[step >= span.end - self.reach].sum() + 0.1
        tries = piece.tries + (piece.found is not None or solution.status != "optimal")
        proven = Piece(
            span, max(piece.gain, min(solution.bound, found)), found, tries, early / (early + late)
        )
        if loss - found <= 1e-7 + 0.5 * self.slack * loss:
            return proven, None
        own = solution.values[(step >= span.start) & (step < span.end)]
        return proven, _Proposal(span, own, loss - found, timeline.widened(span, 2 * self.reach), piece.tries)

    def _take_in(self, proposal: _Proposal) -> None:
        """Try the proposal's switches as they are, and then with those near its ends left open."""
        timeline, piece, span = self.timeline, proposal.piece, proposal.span
        columns, program = timeline.columns(span), timeline.within(span, self.point)
        now, step = self.point[columns], timeline.column_step[columns]
        wished = now.copy()
        wished[(step >= piece.start) & (step < piece.end)] = proposal.values
        differs = program.integer & (np.abs(wished - now) > 0.5)
        at_seam = (piece.start > 0) & (step < piece.start + self.reach)
        at_seam |= (piece.end < timeline.steps) & (step >= piece.end - self.reach)
        best = programs.objective(program, now)
        enough = best - (1 - self.slack) * proposal.saving + 1e-7
        effort = Effort(_PROBES * GROWTH**proposal.tries, self.slack * proposal.saving)
        for free in (np.zeros_like(at_seam), at_seam & near(timeline, span, differs, 2 * self.reach)):
            held = programs.fixed(program, program.integer & ~free, wished)
            values = self._count(dive(self.workers, held, effort)).values
            if values is not None and (cost := programs.objective(program, values)) < best - 1e-7:
                self.point[columns], best = values, cost
            if best <= enough:
                return

    def _count(self, solution: Solution) -> Solution:
        self._work.append(solution.work)
        return solution
