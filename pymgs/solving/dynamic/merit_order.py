"""One node's cost as a function of what the store takes, for each commitment that is worth a look."""

from typing import NamedTuple

import numpy as np

from pymgs.engines.contract import Vector
from pymgs.solving.dynamic.compiling import compiled
from pymgs.solving.dynamic.nodes import MODES, OFF, ON, SLACK, Store, Supply, Units
from pymgs.solving.dynamic.piecewise import covers, put
from pymgs.solving.matrix.timeline import Places

FIRST_ROW, END_ROW, COMMITMENT = range(3)
"""A move's rows in the pool, and its units' modes as the digits of one number."""


class Moves(NamedTuple):
    """The ways in which a node can change the state of charge, and room in which to work them out."""

    rows: Places
    counts: Places
    """Both by direction."""
    forced: Vector
    open: Vector
    """By block, for the latest commitment: what it must give, and what more it can."""
    left: Vector
    """By unit, what its later blocks may still give."""

    @staticmethod
    def empty(units: int, blocks: int) -> "Moves":
        """Room for every commitment."""
        rows, counts = np.zeros((3, MODES**units, 3), np.intp), np.zeros(3, np.intp)
        return Moves(rows, counts, np.zeros(blocks), np.zeros(blocks), np.zeros(units))

    @property
    def most_rows(self) -> int:
        """How many of the pool's first rows the moves may take."""
        return 3 * self.rows.shape[1] * (len(self.open) + 1)


@compiled
def dispatch(supply: Supply, units: Units, node: int, commitment: int, moves: Moves) -> tuple[float, float]:
    """The least power that a commitment leaves for the store, and its cost, which is infinite if it fails."""
    power, cost, room, left = -supply.demand[node], 0.0, SLACK - units.headroom[node], moves.left
    for unit in range(len(left)):
        commitment, mode = commitment // MODES, commitment % MODES
        cost, left[unit] = cost + units.cost[node, unit, mode], units.most[node, unit, mode]
        if mode != OFF:
            power, room = power + units.least[unit], room + units.room[node, unit]
    if room < 0 or cost == np.inf:
        return power, np.inf
    needed = units.footroom[node]
    for block in range(len(moves.open)):
        unit, must, more = supply.unit[node, block], 0.0, supply.width[node, block]
        if unit >= 0:
            more = max(min(more, left[unit], room), 0.0)
            must = min(more, needed)
            left[unit], room, needed = left[unit] - more, room - more, needed - must
        moves.forced[block], moves.open[block] = must, more - must
        power, cost = power + must, cost + must * supply.price[node, block]
    return power, cost if needed <= SLACK else np.inf


@compiled
def list_moves(
    supply: Supply, units: Units, store: Store, node: int, held: int, pool: Vector, moves: Moves
) -> None:
    """For each direction, the costs of changing the state of charge that no other commitment beats.

    `held` has the modes of the remembered units, and the others take each of theirs in turn.
    """
    moves.counts[:] = 0
    commitment, out = held, 0
    while commitment >= 0:
        power, cost = dispatch(supply, units, node, commitment, moves)
        for direction in range(len(moves.counts) if cost < np.inf else 0):
            end = _move(supply, moves.open, power, cost, store, node, direction, pool, out)
            if end > out and _is_kept(pool, out, end, moves.rows, moves.counts, direction):
                moves.rows[direction, moves.counts[direction], FIRST_ROW] = out
                moves.rows[direction, moves.counts[direction], END_ROW] = end
                moves.rows[direction, moves.counts[direction], COMMITMENT] = commitment
                moves.counts[direction], out = moves.counts[direction] + 1, end
        commitment = _next_commitment(units, node, commitment)


@compiled
def _move(
    supply: Supply,
    widths: Vector,
    power: float,
    cost: float,
    store: Store,
    node: int,
    direction: int,
    pool: Vector,
    out: int,
) -> int:
    lowest, highest, gain = store.lowest[direction], store.highest[direction], store.gain[direction]
    own, first = store.price[node, direction], out
    if power > highest + SLACK:
        return out
    start = min(max(power, lowest), highest)
    for block in range(len(widths)):
        if power >= highest:
            break
        price, low, high = supply.price[node, block], max(power, lowest), min(power + widths[block], highest)
        if high > low:
            put(
                pool,
                out,
                gain * low,
                gain * high,
                cost + price * (low - power) + own * low,
                (price + own) / gain,
            )
            out += 1
        power, cost = high, cost + price * (high - power)
    if out == first and power >= lowest - SLACK:
        put(pool, out, gain * start, gain * start, cost + own * start, 0.0)
        out += 1
    return out


@compiled
def _is_kept(pool: Vector, first: int, end: int, rows: Places, counts: Places, direction: int) -> bool:
    """Whether no listed move covers a new one. If so, those that it covers leave the list."""
    for place in range(counts[direction]):
        if covers(pool, rows[direction, place, FIRST_ROW], rows[direction, place, END_ROW], first, end):
            return False
    kept = 0
    for place in range(counts[direction]):
        if not covers(pool, first, end, rows[direction, place, FIRST_ROW], rows[direction, place, END_ROW]):
            for field in range(3):
                rows[direction, kept, field] = rows[direction, place, field]
            kept += 1
    counts[direction] = kept
    return True


@compiled
def _next_commitment(units: Units, node: int, commitment: int) -> int:
    """Count on through the modes of the units that are not remembered. After the last, -1."""
    digit, rest = 1, commitment
    for unit in range(units.cost.shape[1]):
        rest, now = rest // MODES, rest % MODES
        if not units.remembered[node, unit]:
            for mode in range(now + 1, MODES):
                # A start and a stop only limit the output, so they count only where they cost less.
                if units.cost[node, unit, mode] < (np.inf if mode == ON else units.cost[node, unit, ON]):
                    return commitment + (mode - now) * digit
            commitment -= now * digit
        digit *= MODES
    return -1
