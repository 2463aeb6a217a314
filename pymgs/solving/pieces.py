"""Splitting the horizon into pieces whose bounds add up, and merging those whose seams hold the gap."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pymgs.engines.contract import Vector
from pymgs.solving.timeline import Span, Timeline


@dataclass(frozen=True)
class Piece:
    """Some steps, and what is proven of them."""

    span: Span
    gain: float = 0.0
    """Every schedule loses at least this much to the prices' floor in these steps."""
    found: float | None = None
    """The least loss that its MILP has found, with both ends free. None until it is solved as it stands."""
    tries: int = 0
    """How often its MILP has run out of nodes."""
    blame: float = 0.5
    """How much of its disagreement with the schedule lies at its start, and not at its end."""


def split(timeline: Timeline, losses: Vector, reach: int) -> list[Piece]:
    """Short pieces, cut where the schedule loses least, since there the prices are right."""
    weights = 1 - np.abs(np.arange(-reach, reach) + 0.5) / reach
    noise = np.convolve(np.maximum(losses, 0), weights)[reach - 1 : reach + timeline.steps]
    score = (noise + 0.02 * noise.mean() + 1e-9) * (timeline.crossings + 1)
    cuts = [0]
    while timeline.steps - cuts[-1] > 5 * reach:
        first, last = cuts[-1] + 2 * reach, min(cuts[-1] + 5 * reach, timeline.steps - reach)
        cuts.append(first + int(np.argmin(score[first : last + 1])))
    return [Piece(Span(*ends)) for ends in pairwise([*cuts, timeline.steps])]


def open_gaps(pieces: list[Piece], losses: Vector) -> tuple[Vector, Vector]:
    """For each piece, the gap that its own MILP has left, and the gap that is due to its seams."""
    loss = np.add.reduceat(losses, [piece.span.start for piece in pieces])
    gain = np.array([piece.gain for piece in pieces])
    found = np.array([np.inf if piece.found is None else piece.found for piece in pieces]).clip(None, loss)
    return np.maximum(found - gain, 0), np.maximum(loss - np.maximum(found, gain), 0)


def merged(first: Piece, second: Piece) -> Piece:
    """Two neighbours as one piece, which keeps what was proven of both."""
    return Piece(Span(first.span.start, second.span.end), first.gain + second.gain, None, max(first.tries, second.tries))
