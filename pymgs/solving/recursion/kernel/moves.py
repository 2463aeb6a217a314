"""The ways in which one node can change the stored energy, and what each costs."""

import numpy as np

from pymgs.solving.compiling import compiled, whole
from pymgs.solving.recursion.kernel.merit_order import commit, confine, sweep_heat, sweep_power
from pymgs.solving.recursion.kernel.piecewise import at, covers, put
from pymgs.solving.recursion.kernel.records import (
    ANY,
    CHARGING,
    DISCHARGING,
    IDLE,
    MODE_BITS,
    MODE_MASK,
    ON,
    SLACK,
    Records,
)

_HAIR = 1e-10
"""The width of a move that has no choice, since every segment needs some."""


@compiled
def list_dispatches(
    node: Records,
    blocks: Records,
    machines: Records,
    modes: int,
    fills: Records,
    moves: Records,
    first: int,
    pool: Records,
    out: int,
    room_end: int,
) -> tuple[int, int]:
    """The units' costs against the draw, less those that another beats. Returns the next free move and row.

    A unit whose mode is `ANY` is tried off and on. The row is past `room_end` if there is too little room.

    What the store can offer depends on its energy, and the units must hold the rest of the reserve. So the
    energies are cut into bands, each with a dispatch of its own. A band counts on the offer at its better
    end, which keeps the bound. If `node.bands` is negative it counts on the worse, which keeps the reserve.
    """
    count, free, end, chosen = len(machines) - 1, 0, first, whole(0)
    for number in range(count):
        free |= (modes >> MODE_BITS * number & MODE_MASK == ANY) << MODE_BITS * number
    while True:
        commitment, extra = (modes & ~(free * MODE_MASK) | chosen) & (1 << MODE_BITS * count) - 1, 0.0
        for number in range(count):
            if free >> MODE_BITS * number & 1:
                runs = chosen >> MODE_BITS * number & 1
                extra += runs * min(machines[number].start_cost, 0.0)
                extra += 0.0 if machines[number].allowed[runs * ON] else np.inf
        totals = commit(blocks, machines, commitment, extra, fills)
        bottom, top = _energies(node, totals)
        while extra < np.inf and bottom < top:
            if out + (len(blocks) + 3) ** 2 > room_end or end == len(moves):
                return end, room_end + 1
            band = _band_below(node, totals, bottom, top)
            chain, lowest = dispatch(node, blocks, totals, band, top, np.inf, fills, pool, out)
            ends, least = (max(min(band, lowest), bottom), top, band), min(node.lowest[DISCHARGING], 0.0)
            while out < chain and pool[out].right < least - SLACK:
                out += 1
            if out < chain:
                part, left = pool[out], min(max(pool[out].left, least), pool[out].right)
                put(part, left, part.right, at(part, left), part.slope)
                end, out = _offer(moves, first, end, out, chain, commitment, ends, pool), chain
            top = ends[0]
        chosen = chosen - free & free
        if not chosen:
            return end, out


@compiled
def list_moves(
    node: Records,
    store: Records,
    way: int,
    dispatches: Records,
    moves: Records,
    first: int,
    pool: Records,
    out: int,
    room_end: int,
) -> tuple[int, int]:
    """The moves that some dispatches allow in one mode of the store, or in `ANY`. Returns the same."""
    end = first
    for own in dispatches:
        if out + 3 * (own.end - own.first) > room_end or end + 3 > len(moves):
            return end, room_end + 1
        ends, begun = (own.floor, own.ceiling, own.band), out
        for mode in (DISCHARGING, IDLE, CHARGING):
            if way in (ANY, mode) and store.allowed[mode]:
                start, out = out, _cut(node, mode, pool, own.first, own.end, out)
                if begun < start < out and not _joins(pool[start - 1], pool[start]):
                    end, begun = _offer(moves, first, end, begun, start, own.commitment, ends, pool), start
        if begun < out:
            end = _offer(moves, first, end, begun, out, own.commitment, ends, pool)
    return end, out


@compiled
def dispatch(
    node: Records,
    blocks: Records,
    totals: tuple[float, ...],
    low: float,
    high: float,
    highest: float,
    fills: Records,
    pool: Records,
    out: int,
) -> tuple[int, float]:
    """Write a commitment's cost against the draw, up to the `highest`, in a band of energies.

    Returns the row after the last, and the least energy at which that dispatch leaves the reserve held.
    """
    cost, power, heat, room, footroom, _ = totals
    power, highest = power - node.demand, min(highest, node.highest[CHARGING])
    for_up, for_down = (high, low) if node.bands > 0 else (low, high)
    spare, lacking = room - node.need_up, node.need_down
    most, least = spare if node.need_up > 0 else np.inf, lacking
    if node.steps_up:
        most = max(spare + (for_up - node.empty) / node.steps_up, 0.0)
    if node.steps_down:
        least = min(lacking - (node.full - for_down) / node.steps_down, footroom)
    # The store's power must cover its draw and its offer, which limits what the other blocks give.
    others_least = -spare - node.rating_up - power if node.steps_up else 0.0
    others_most = node.rating_down - lacking - power if node.steps_down else np.inf
    if footroom < lacking:
        highest = min(highest, node.rating_down + footroom - lacking)
    of_units, units_cost = confine(blocks, fills, whole(1), least, most)
    of_others, others_cost = confine(blocks, fills, whole(0), others_least, others_most)
    draw, cost = power + of_units + of_others, cost + units_cost + others_cost
    if node.stores_heat and cost < np.inf:
        _, short, cost = sweep_power(blocks, fills, draw, cost, 0.0, pool, out)
        cost, draw = cost if abs(short) <= SLACK else np.inf, heat - node.heat_demand
        for block in range(len(blocks)):
            draw += fills[block].taken * blocks[block].heat
    if cost == np.inf or draw > highest + SLACK:
        return out, low
    if node.stores_heat:
        end = sweep_heat(blocks, fills, least, most, draw, cost, highest, pool, out)[0]
    else:
        end = sweep_power(blocks, fills, draw, cost, highest, pool, out)[0]
    if end == out:
        put(pool[out], draw, draw, cost, 0.0)
    if not node.steps_up or (node.steps_down and least > 0):
        return max(end, out + 1), low
    used = 0.0
    for block in range(len(blocks)):
        used += fills[block].taken * blocks[block].contested
    return max(end, out + 1), node.empty + (used - spare) * node.steps_up - SLACK


@compiled
def _energies(node: Records, totals: tuple[float, ...]) -> tuple[float, float]:
    """The energies at which the store can offer what the units never could."""
    short_up, short_down = node.need_up - totals[3], node.need_down - totals[4]
    bottom = max(node.floor, node.empty + short_up * node.steps_up if short_up > 0 else -np.inf)
    top = min(node.ceiling, node.full - short_down * node.steps_down if short_down > 0 else np.inf)
    if short_down > SLACK and not node.steps_down:
        top = -np.inf
    return bottom - SLACK, top + SLACK


@compiled
def _band_below(node: Records, totals: tuple[float, ...], bottom: float, top: float) -> float:
    """The lower end of the band that ends at `top`. Where the store's offer is ample, one band will do."""
    spare, low = totals[3] - node.need_up, bottom
    ample_up = node.empty + (totals[5] - spare) * node.steps_up
    ample_down = node.full - node.need_down * node.steps_down
    if node.steps_up:
        width = (ample_up - node.empty - max(-spare, 0.0) * node.steps_up) / abs(node.bands)
        low = max(low, ample_up if top > ample_up + 2 * SLACK else top - width)
    if node.steps_down and top > ample_down + 2 * SLACK and totals[4] > 0:
        low = max(low, ample_down, top - min(node.need_down, totals[4]) * node.steps_down / abs(node.bands))
    return bottom if low < bottom + 10 * SLACK or low > top - SLACK else low


@compiled
def _cut(node: Records, mode: int, pool: Records, first: int, end: int, out: int) -> int:
    """The part of a cost against the draw that one of the store's modes allows, against the energy gained."""
    lowest, highest, gain, price = node.lowest[mode], node.highest[mode], node.gain[mode], node.price[mode]
    start, touching = out, -1
    for row in range(first, end):
        part = pool[row]
        low, high = max(part.left, lowest), min(part.right, highest)
        if high > low + _HAIR:
            value = at(part, low) + price * low
            put(pool[out], gain * low, gain * high, value, (part.slope + price) / gain)
            out += 1
        elif high >= low - SLACK and lowest <= highest:
            touching = row
    if out == start and touching >= 0:
        draw = min(max(pool[touching].left, lowest), highest)
        put(pool[out], gain * draw, gain * draw + _HAIR, at(pool[touching], draw) + price * draw, 0.0)
        out += 1
    return out


@compiled
def _joins(before: Records, after: Records) -> bool:
    """Whether discharging and charging form one convex move, as they do unless losses pay."""
    return before.right == after.left and before.slope <= after.slope


@compiled
def _offer(
    moves: Records,
    first: int,
    end: int,
    row: int,
    row_end: int,
    commitment: int,
    ends: tuple[float, float, float],
    pool: Records,
) -> int:
    """Add a move unless a listed one covers it, and drop those that it covers. Returns the list's end."""
    kept, (floor, ceiling, band) = first, ends
    for place in range(first, end):
        old = moves[place]
        if old.floor <= floor and old.ceiling >= ceiling and covers(pool, old.first, old.end, row, row_end):
            return end
    for place in range(first, end):
        old = moves[place]
        if not (
            floor <= old.floor and ceiling >= old.ceiling and covers(pool, row, row_end, old.first, old.end)
        ):
            moves[kept], kept = old, kept + 1
    new = moves[kept]
    new.first, new.end, new.commitment = row, row_end, commitment
    new.floor, new.ceiling, new.band = floor, ceiling, band
    return kept + 1
