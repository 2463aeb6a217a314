"""The two passes of the recursion: each state's least cost against the stored energy, and the best path.

A state's function is of the energy that self-discharge leaves for the next step. The pool's first rows are
scratch, and the functions follow them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pymgs.solving.compiling import borrowed, compiled, entry_point, whole
from pymgs.solving.recursion.kernel import piecewise
from pymgs.solving.recursion.kernel.merit_order import commit
from pymgs.solving.recursion.kernel.moves import dispatch, list_dispatches, list_moves
from pymgs.solving.recursion.kernel.piecewise import at
from pymgs.solving.recursion.kernel.records import (
    CHARGING,
    DISCHARGING,
    MODE,
    MODE_BITS,
    MODE_MASK,
    NOTHING,
    SLACK,
    Records,
    Site,
)
from pymgs.solving.recursion.kernel.states import advance, cost_between, find, modes_of, prune

DONE, FULL, CRAMPED = range(3)
"""How a forward pass ends: at the last node; with no room for more functions; with too little scratch."""
LOST = -2
"""The node at which a backward pass ends if rounding errors leave it no way back."""
_MISS_PRICE = 1e9


class Tables(NamedTuple):
    """What the forward pass leaves for the backward one, and room to work."""

    pool: Records
    states: Records
    starts: NDArray[np.intp]
    """By node from the start, the place of its first state."""
    levels: NDArray[np.float64]
    """Likewise, what has been taken off its functions to keep them small, and so precise."""
    arrivals: Records
    slots: Records
    moves: Records
    fills: Records
    scratch: int


@entry_point
def forward(site: Site, tables: Tables, begin: int, until: int, tolerance: float) -> tuple[int, int]:
    """Work out some nodes. Each may lower the bound by `tolerance`, which keeps the functions short.

    Returns how it ended, and the first node that is not done.
    """
    nodes, blocks, machines, sources = (
        site.nodes,
        borrowed(site.blocks),
        borrowed(site.machines),
        site.sources,
    )
    pool, arrivals, slots = borrowed(tables.pool), borrowed(tables.arrivals), borrowed(tables.slots)
    moves, fills, scratch = borrowed(tables.moves), borrowed(tables.fills), tables.scratch
    states, starts, levels = tables.states, tables.starts, tables.levels
    top, stamp, units = states[starts[begin + 1] - 1].end, whole(0), machines.shape[1] - 1
    for slot in slots:
        slot.stamp = 0
    for node in range(begin, until):
        count, side, out, level, own = 0, 0, whole(0), np.inf, machines[node]
        for source in sources[node]:
            for place in range(starts[source], starts[source + 1] if source >= 0 else 0):
                if count == arrivals.shape[1]:
                    return CRAMPED, node
                level = min(level, levels[source] + pool[states[place].first].value)
                arrivals[0, count] = states[place]
                arrivals[0, count].add, count = levels[source], count + 1
        for place in range(count):
            arrivals[0, place].add -= level
        # The store goes last even if it has no memory, so that equal keys end merged and in the table.
        for number in range(units + 1):
            was = machines[sources[node, 0] - 1, number].memory if sources[node, 0] else MODE
            if number == units or was != NOTHING or own[number].memory != NOTHING:
                before, after, stamp, side = arrivals[side, :count], arrivals[1 - side], stamp + 1, 1 - side
                count, out = advance(
                    own[number], number == units, before, after, slots, stamp, pool, out, scratch
                )
                if count < 0 or out > scratch:
                    return CRAMPED, node
        out = prune(own, arrivals[side, :count], slots, stamp, pool, out, scratch)

        place, listed, stamp = starts[node + 1], whole(0), stamp + 1
        for state in arrivals[side, :count]:
            if state.first == state.end:
                continue
            modes = modes_of(own, state.key)
            # The store's modes share the units' dispatches, which have a key with no mode of the store.
            shared = slots[find(slots, stamp, modes | MODE_MASK << MODE_BITS * units)]
            if shared.stamp != stamp and out <= scratch:
                shared.stamp, shared.key, shared.first = stamp, modes | MODE_MASK << MODE_BITS * units, listed
                listed, out = list_dispatches(
                    nodes[node], blocks[node], own, modes, fills, moves, listed, pool, out, scratch
                )
                shared.end = listed
            slot = slots[find(slots, stamp, modes)]
            if slot.stamp != stamp and out <= scratch:
                slot.stamp, slot.key, slot.first = stamp, modes, listed
                way, dispatches = modes >> MODE_BITS * units, moves[shared.first : shared.end]
                listed, out = list_moves(
                    nodes[node], own[units], way, dispatches, moves, listed, pool, out, scratch
                )
                slot.end = listed
            if out > scratch:
                return CRAMPED, node
            first, end = _reach(state, moves[slot.first : slot.end], pool, out, scratch)
            if end > scratch:
                return CRAMPED, node
            if place == len(states) or top + end - first > len(pool):
                return FULL, node
            end = piecewise.simplified(pool, first, end, tolerance, top)
            if end > top:
                price, kept = nodes[node].energy_price, nodes[node].retention
                for row in range(top, end):
                    part = pool[row]
                    value = part.value + state.add + price * part.left
                    piecewise.put(
                        part, kept * part.left, kept * part.right, value, (part.slope + price) / kept
                    )
                new = states[place]
                new.key, new.first, new.end, place, top = state.key, top, end, place + 1, end
        starts[node + 2], levels[node + 1] = place, level + nodes[node].constant
    return DONE, until


@compiled
def _reach(state: Records, moves: Records, pool: Records, out: int, room_end: int) -> tuple[int, int]:
    """The rows of the least cost of each energy, from a state by any of some moves."""
    best = out
    # Bands are listed from the top, so in this order each mostly just extends the function to the right.
    for move in moves[::-1]:
        first, end = state.first, state.end
        while first < end and pool[first].right + pool[move.end - 1].right < move.floor:
            first += 1
        while first < end and pool[end - 1].left + pool[move.first].left > move.ceiling:
            end -= 1
        if out + 5 * (end - first) * (move.end - move.first + 2) + 4 * (out - best) > room_end:
            return out, room_end + 1
        reached = piecewise.convolved(pool, first, end, move, out)
        if best < out < reached and pool[out].left < pool[out - 1].right:
            best, reached = reached, piecewise.minimum(pool, best, out, out, reached, 0.0, reached)
        out = reached
    return best, out


@entry_point
def backward(
    site: Site, tables: Tables, begin: int, node: int, key: int, energy: float, path: Records, taken: NDArray
) -> tuple[int, int, float]:
    """Follow the cheapest way back from a state of a node to the node `begin`, and write it by node.

    Returns the node, the key and the energy at which it arrives.
    """
    nodes, blocks, machines, sources = (
        site.nodes,
        borrowed(site.blocks),
        borrowed(site.machines),
        site.sources,
    )
    pool, moves, fills = borrowed(tables.pool), borrowed(tables.moves), borrowed(tables.fills)
    states, starts, levels, scratch = tables.states, tables.starts, tables.levels, tables.scratch
    while node >= begin:
        own, here, energy = machines[node], nodes[node], energy / nodes[node].retention
        modes = modes_of(own, key)
        first, out = list_dispatches(
            here, blocks[node], own, modes, fills, moves, whole(0), pool, whole(0), scratch
        )
        way = modes >> MODE_BITS * (len(own) - 1)
        listed, out = list_moves(here, own[-1], way, moves[:first], moves, first, pool, out, scratch)
        best, chosen, change, came_from, came_as, came_with = np.inf, 0, 0.0, 0, 0, 0.0
        for source in sources[node]:
            for place in range(starts[source], starts[source + 1] if source >= 0 else 0):
                state = states[place]
                paid = cost_between(own, state.key, key) + (levels[source] - levels[node + 1])
                for number in range(first, listed if paid < np.inf else 0):
                    cost, moved, start = _cheapest_change(state, moves[number], energy, pool)
                    if paid + cost < best:
                        best, chosen, change = paid + cost, number, moved
                        came_from, came_as, came_with = source, state.key, start
        if best == np.inf:
            return LOST, key, energy
        move, step = moves[chosen], path[node]
        step.visited, step.commitment, step.energy, step.store_mode = 1, move.commitment, energy, way
        step.draw = change / here.gain[CHARGING if change > 0 else DISCHARGING]
        totals = commit(blocks[node], own, move.commitment, 0.0, fills)
        dispatch(here, blocks[node], totals, move.band, move.ceiling, step.draw, fills, pool, out)
        for block in range(len(fills)):
            taken[node, block] = fills[block].taken
        node, key, energy = came_from - 1, came_as, came_with
    return node, key, energy


@compiled
def _cheapest_change(
    state: Records, move: Records, energy: float, pool: Records
) -> tuple[float, float, float]:
    """The least cost of reaching an energy from a state by a move, the change, and the energy before it.

    Rounding may leave the energy just out of every move's reach, so a miss is dear but allowed.
    """
    best, change, start = np.inf, 0.0, 0.0
    outside = max(move.floor - energy, energy - move.ceiling, 0.0)
    for row in range(state.first, state.end if outside < SLACK else 0):
        before = pool[row]
        if energy - before.right > pool[move.end - 1].right + SLACK:
            continue
        if energy - before.left < pool[move.first].left - SLACK:
            break
        for number in range(move.first, move.end):
            part = pool[number]
            low, high = max(part.left, energy - before.right), min(part.right, energy - before.left)
            moved = min(max(low if part.slope > before.slope else high, part.left), part.right)
            cost = at(part, moved) + at(before, energy - moved)
            cost += _MISS_PRICE * max(low - high + outside - 1e-11, 0.0)
            if cost < best:
                best, change, start = cost, moved, min(max(energy - moved, before.left), before.right)
    return best, change, start
