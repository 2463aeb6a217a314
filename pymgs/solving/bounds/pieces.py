"""Splitting the horizon into pieces whose bounds add up, and merging those whose seams hold the gap."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pymgs.engines.contract import Vector
from pymgs.solving.matrix.timeline import Span, Timeline

_FEWEST, _MOST = 6, 32
"""The pieces of one round. The numbers are fixed so that the result does not depend on the workers."""
GROWTH = 3
"""How much more effort each further try of a piece gets."""


@dataclass(frozen=True)
class Piece:
    """Some steps, and what is proven of them."""

    span: Span
    gain: float = 0.0
    """Every schedule loses at least this much to the prices' floor in these steps."""
    found: float | None = None
    """The least loss that its MILP has found, with both ends free. None until it is solved as it stands."""
    tries: int = 0
    """How often its MILP has run out of nodes, or been solved again."""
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


def step_gaps(pieces: list[Piece], losses: Vector) -> Vector:
    """Each step's loss, less its share of what its piece has proven unavoidable."""
    gaps = np.maximum(losses, 0)
    for piece in pieces:
        if piece.gain > 0:
            gaps[slice(*piece.span)] *= max(1 - piece.gain / (gaps[slice(*piece.span)].sum() + 1e-12), 0)
    return gaps


def choose(pieces: list[Piece], losses: Vector, wanted: float, noise: float) -> tuple[list[Piece], list[int]]:
    """The next round: the pieces, some newly merged, and the places of those to solve.

    They promise most for their cost, and together about `wanted`. A promise below `noise` is none.
    """
    count = len(pieces)
    own, seams = _open_gaps(pieces, losses)
    blame = np.array([piece.blame for piece in pieces])
    blame[0], blame[-1] = 0.0, 1.0
    # The first options solve a piece, and the others merge it with the next. Half of all merges settle it.
    promise = np.append(own, 0.5 * ((seams * (1 - blame))[:-1] + (seams * blame)[1:]))
    length, tries = np.array([(piece.span.length, piece.tries) for piece in pieces], float).T
    length, tries = (
        np.append(length, length[:-1] + length[1:]),
        np.append(tries, np.maximum(tries[:-1], tries[1:])),
    )
    cost = (length / length.min()) ** 1.5 * GROWTH**tries
    order = np.argsort(-promise / cost, kind="stable")

    groups: dict[int, range] = {}
    taken, budget = 0, _MOST * 2.0 * (np.median(length[:count]) / length.min()) ** 1.5
    for option in order[promise[order] > noise].tolist():
        group = range(option, option + 1) if option < count else range(option - count, option - count + 2)
        if groups.keys().isdisjoint(group):
            groups |= dict.fromkeys(group, group)
            taken, wanted, budget = taken + 1, wanted - promise[option], budget - cost[option]
            if taken >= _MOST or (taken >= _FEWEST and min(wanted, budget) <= 0):
                break

    after, chosen = [], []
    for place, piece in enumerate(pieces):
        if place not in groups:
            after.append(piece)
        elif place == groups[place].start:
            chosen.append(len(after))
            after.append(piece if len(groups[place]) == 1 else _merged(piece, pieces[place + 1]))
    return after, chosen


def _open_gaps(pieces: list[Piece], losses: Vector) -> tuple[Vector, Vector]:
    """For each piece, the gap that its own MILP has left, and the gap that is due to its seams."""
    loss = np.add.reduceat(losses, [piece.span.start for piece in pieces])
    gain = np.array([piece.gain for piece in pieces])
    found = np.array([np.inf if piece.found is None else piece.found for piece in pieces]).clip(None, loss)
    return np.maximum(found - gain, 0), np.maximum(loss - np.maximum(found, gain), 0)


def _merged(first: Piece, second: Piece) -> Piece:
    """Two neighbours as one piece, which keeps what was proven of both."""
    span = Span(first.span.start, second.span.end)
    return Piece(span, first.gain + second.gain, None, max(first.tries, second.tries))
