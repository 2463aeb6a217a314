"""The least cost of each state after each node, as a function of the state of charge, and the best path.

A state is the store's phase and those of the remembered units, as the digits of one number. The store's is
the lowest digit. A state's function is of the energy that self-discharge leaves for the next step.
"""

from typing import Any, NamedTuple, TypeVar

import numpy as np

from pymgs.engines.contract import Vector
from pymgs.solving.dynamic import piecewise
from pymgs.solving.dynamic.compiling import compiled, is_compiled
from pymgs.solving.dynamic.merit_order import COMMITMENT, END_ROW, FIRST_ROW, Moves, dispatch, list_moves
from pymgs.solving.dynamic.nodes import MODES, SLACK, Graph, Phases, Store, Supply, Units
from pymgs.solving.dynamic.piecewise import LEFT, RIGHT, SLOPE, VALUE, at
from pymgs.solving.matrix.timeline import Places

Arrays = TypeVar("Arrays", Supply, Units, Store)
_SCRATCH_ROWS, _ROWS_PER_STATE = 100_000, 32


class Path(NamedTuple):
    """A cheapest way through the nodes. Each array is by step."""

    node: Places
    commitment: Places
    """Each unit's mode."""
    store_phase: Places
    drawn: Vector
    """The power that the store takes."""
    energy: Vector
    taken: Vector
    """Of each block of the merit order."""


class _States(NamedTuple):
    """Where the functions lie. The start counts as a node with one state, from which any other may follow."""

    sources: Places
    digits: Places
    """By node from the start, the number of values that each digit takes."""
    offsets: Places
    """By node from the start, the place of its first state."""
    starts: Places
    """By place, the first row of its function in the pool."""


def cheapest_path(
    graph: Graph, supply: Supply, units: Units, store: Store, phases: Phases, tolerance: float
) -> tuple[float, Path]:
    """A bound, which is infinite if there is no path, and a path that costs about as much.

    Each step may lower the bound by `tolerance`, which keeps the functions short.
    """
    (nodes, count), steps = units.remembered.shape, graph.step[-1] + 1
    digits = np.ones((nodes + 1, count + 1), np.intp)
    digits[1:, :-1], digits[1:, -1] = np.where(units.remembered, phases.counts[:-1], 1), phases.counts[-1]
    offsets = np.append(0, np.cumsum(digits.prod(axis=1)))
    states = _States(graph.sources, digits, offsets, np.zeros(offsets[-1] + 1, np.intp))
    widest = np.maximum(digits[1:], digits[graph.sources[:-1, 0]]).prod(axis=1).max()
    arrivals, moves = np.zeros((2, widest, 2), np.intp), Moves.empty(count, supply.price.shape[1])
    scratch, size = _SCRATCH_ROWS + 2 * moves.most_rows, _ROWS_PER_STATE * offsets[-1]
    given = _in_order(supply), _in_order(units), _in_order(store), phases, states, moves
    while not _forward(
        *given, pool := np.empty((scratch + size, 4)), moves.most_rows, scratch, arrivals, tolerance
    ):
        scratch, size = 2 * scratch, 2 * size
    path = Path(
        node=np.zeros(steps, np.intp),
        commitment=np.zeros((steps, count), np.intp),
        store_phase=np.zeros(steps, np.intp),
        drawn=np.zeros(steps),
        energy=np.zeros(steps),
        taken=np.zeros((steps, supply.price.shape[1])),
    )
    return _backward(*given, pool, path), path


def is_ready() -> bool:
    """Whether the recursion can run without first being compiled."""
    return is_compiled(_backward)


def _in_order(arrays: Arrays) -> Arrays:
    """Numba would compile everything again for an array that is stored in another order."""
    fields: list[Any] = [np.ascontiguousarray(each) if np.ndim(each) else each for each in arrays]
    return type(arrays)(*fields)


@compiled
def _forward(
    supply: Supply,
    units: Units,
    store: Store,
    phases: Phases,
    states: _States,
    moves: Moves,
    pool: Vector,
    move_rows: int,
    scratch: int,
    arrivals: Places,
    tolerance: float,
) -> bool:
    """Write each state's function after the pool's `scratch` rows. False if there is too little room."""
    offsets, starts, store_phases, kept = states.offsets, states.starts, phases.counts[-1], store.retention
    piecewise.put(pool, scratch, store.opening[0] - SLACK, store.opening[1] + SLACK, 0.0, 0.0)
    starts[0], starts[1] = scratch, scratch + 1
    for node in range(len(states.digits) - 1):
        side, free = _arrive(phases, states, node, pool, move_rows, scratch, arrivals)
        if free > scratch:
            return False
        listed, held, floor, ceiling = -1, 0, store.floor[node] - SLACK, store.ceiling[node] + SLACK
        for state in range(offsets[node + 2] - offsets[node + 1]):
            place, phase = offsets[node + 1] + state, state % store_phases
            first, end, top = arrivals[side, state, 0], arrivals[side, state, 1], starts[place]
            starts[place + 1] = top
            if phase == 0:
                held = _modes(phases, states.digits, node, state // store_phases)
            if first == end or store.cost[node, phase] == np.inf:
                continue
            if held != listed:
                list_moves(supply, units, store, node, held, pool, moves)
                listed = held
            direction, best, out = phases.mode[-1, phase], free, free
            for number in range(moves.counts[direction]):
                move, move_end = (
                    moves.rows[direction, number, FIRST_ROW],
                    moves.rows[direction, number, END_ROW],
                )
                if out + 5 * (end - first) * (move_end - move + 2) + 4 * (out - best) > scratch:
                    return False
                reached = piecewise.convolved(pool, first, end, move, move_end, out)
                if number:
                    best, reached = reached, piecewise.minimum(pool, best, out, out, reached, reached)
                out = reached
            out = piecewise.simplified(pool, best, out, floor, ceiling, tolerance, best)
            for row in range(best, out):
                pool[row, VALUE] += store.cost[node, phase] + store.energy_price[node] * pool[row, LEFT]
                pool[row, SLOPE] = (pool[row, SLOPE] + store.energy_price[node]) / kept
                pool[row, LEFT], pool[row, RIGHT] = kept * pool[row, LEFT], kept * pool[row, RIGHT]
            best, out = _without_dominated(phases, states, node, state, pool, best, out, scratch)
            if out > scratch or top + out - best > len(pool):
                return False
            for row in range(best, out):
                for field in range(4):
                    pool[top + row - best, field] = pool[row, field]
            starts[place + 1] = top + out - best
    return True


@compiled
def _without_dominated(
    phases: Phases, states: _States, node: int, state: int, pool: Vector, first: int, end: int, scratch: int
) -> tuple[int, int]:
    """A state's function, less the parts where the same state with an older phase is as cheap."""
    stride = 1
    for automaton in range(states.digits.shape[1] - 1, -1, -1):
        count = states.digits[node + 1, automaton]
        phase = state // stride % count
        if phases.elder[automaton, phase] < phase and first < end:
            place = states.offsets[node + 1] + state - stride * (phase - phases.elder[automaton, phase])
            other, other_end = states.starts[place], states.starts[place + 1]
            if end + 2 * (end - first + other_end - other) > scratch:
                return first, scratch + 1
            first, end = end, piecewise.below(pool, first, end, other, other_end, end)
        stride *= count
    return first, end


@compiled
def _arrive(
    phases: Phases, states: _States, node: int, pool: Vector, out: int, scratch: int, arrivals: Places
) -> tuple[int, int]:
    """For each state of a node, the lowest of the functions that may come before it, one digit at a time.

    Returns the side of `arrivals` that has their rows, and the first free row.
    """
    sources, digits, offsets, starts = states
    count, side, stride = offsets[sources[node, 0] + 1] - offsets[sources[node, 0]], 0, 1
    for state in range(count):
        first = end = 0
        for branch in range(sources.shape[1]):
            if sources[node, branch] >= 0:
                place = offsets[sources[node, branch]] + state
                first, end, out = _lower(pool, first, end, starts[place], starts[place + 1], out, scratch)
        arrivals[0, state, 0], arrivals[0, state, 1] = first, end
    for automaton in range(digits.shape[1] - 1, -1, -1):
        before, after = digits[sources[node, 0], automaton], digits[node + 1, automaton]
        if before == after == 1:
            continue
        highs = count // (stride * before)
        arrivals[1 - side, : highs * after * stride] = 0
        for phase in range(after):
            for earlier in range(before):
                if not _may_follow(phases, automaton, before, after, earlier, phase):
                    continue
                for high in range(highs):
                    for low in range(stride):
                        source = (high * before + earlier) * stride + low
                        target = (high * after + phase) * stride + low
                        first, end = arrivals[1 - side, target, 0], arrivals[1 - side, target, 1]
                        other, other_end = arrivals[side, source, 0], arrivals[side, source, 1]
                        first, end, out = _lower(pool, first, end, other, other_end, out, scratch)
                        arrivals[1 - side, target, 0], arrivals[1 - side, target, 1] = first, end
        count, side, stride = highs * after * stride, 1 - side, stride * after
    return side, out


@compiled
def _lower(
    pool: Vector, first: int, end: int, other: int, other_end: int, out: int, scratch: int
) -> tuple[int, int, int]:
    """The rows of the lower of two functions, and the first free row, which is past `scratch` on failure."""
    if first == end:
        return other, other_end, out
    if other == other_end:
        return first, end, out
    if out + 4 * (end - first + other_end - other) > scratch:
        return first, end, scratch + 1
    end = piecewise.minimum(pool, first, end, other, other_end, out)
    return out, end, end


@compiled
def _may_follow(phases: Phases, automaton: int, before: int, after: int, earlier: int, phase: int) -> bool:
    """A unit that is not remembered in both steps, and so has one value there, may go from any to any."""
    return before == 1 or after == 1 or phases.follows[automaton, phase, earlier]


@compiled
def _modes(phases: Phases, digits: Places, node: int, of_units: int) -> int:
    """The commitment that the units' digits of a state stand for. A unit that is not remembered is off."""
    commitment = 0
    for unit in range(digits.shape[1] - 2, -1, -1):
        count = digits[node + 1, unit]
        commitment, of_units = commitment * MODES + phases.mode[unit, of_units % count], of_units // count
    return commitment


@compiled
def _backward(
    supply: Supply,
    units: Units,
    store: Store,
    phases: Phases,
    states: _States,
    moves: Moves,
    pool: Vector,
    path: Path,
) -> float:
    """Write the path that leads to the cheapest end, and return the cost of that end."""
    sources, digits, offsets, starts = states
    bound, node, state, energy = _cheapest_end(states, pool)
    for step in range(len(path.node) - 1 if bound < np.inf else -1, -1, -1):
        energy /= store.retention
        phase, held = state % phases.counts[-1], _modes(phases, digits, node, state // phases.counts[-1])
        direction, best, chosen, change = phases.mode[-1, phase], np.inf, held, 0.0
        list_moves(supply, units, store, node, held, pool, moves)
        before = came_from = sources[node, 0]
        came_as = 0
        for earlier in range(offsets[before + 1] - offsets[before]):
            if not _leads_to(phases, digits, before, node + 1, earlier, state):
                continue
            for branch in range(sources.shape[1]):
                place = offsets[sources[node, branch]] + earlier
                for number in range(moves.counts[direction] if sources[node, branch] >= 0 else 0):
                    move, end = (
                        moves.rows[direction, number, FIRST_ROW],
                        moves.rows[direction, number, END_ROW],
                    )
                    cost, moved = _cheapest_move(pool, starts[place], starts[place + 1], move, end, energy)
                    if cost < best:
                        best, chosen, change = cost, moves.rows[direction, number, COMMITMENT], moved
                        came_from, came_as = sources[node, branch], earlier
        path.node[step], path.store_phase[step], path.energy[step] = node, phase, energy
        path.drawn[step] = change / store.gain[direction]
        wanted = path.drawn[step] - dispatch(supply, units, node, chosen, moves)[0]
        for block in range(len(moves.open)):
            more = max(min(moves.open[block], wanted), 0.0)
            path.taken[step, block], wanted = moves.forced[block] + more, wanted - more
        for unit in range(path.commitment.shape[1]):
            chosen, path.commitment[step, unit] = chosen // MODES, chosen % MODES
        node, state, energy = came_from - 1, came_as, energy - change
    return bound


@compiled
def _cheapest_end(states: _States, pool: Vector) -> tuple[float, int, int, float]:
    """Its cost, its node, its state and its energy."""
    sources, _, offsets, starts = states
    cheapest = np.inf, 0, 0, 0.0
    for branch in range(sources.shape[1]):
        last = sources[-1, branch]
        for state in range(offsets[last + 1] - offsets[last] if last >= 0 else 0):
            for row in range(starts[offsets[last] + state], starts[offsets[last] + state + 1]):
                energy = pool[row, LEFT] if pool[row, SLOPE] > 0 else pool[row, RIGHT]
                if at(pool, row, energy) < cheapest[0]:
                    cheapest = at(pool, row, energy), last - 1, state, energy
    return cheapest


@compiled
def _leads_to(phases: Phases, digits: Places, source: int, target: int, earlier: int, state: int) -> bool:
    for automaton in range(digits.shape[1] - 1, -1, -1):
        before, after = digits[source, automaton], digits[target, automaton]
        if not _may_follow(phases, automaton, before, after, earlier % before, state % after):
            return False
        earlier, state = earlier // before, state // after
    return True


@compiled
def _cheapest_move(
    pool: Vector, first: int, end: int, move: int, move_end: int, energy: float
) -> tuple[float, float]:
    """The least cost of reaching an energy from a function by a move, and the change that does it."""
    best, change = np.inf, 0.0
    for row in range(first, end):
        for part in range(move, move_end):
            low = max(pool[part, LEFT], energy - pool[row, RIGHT])
            high = min(pool[part, RIGHT], energy - pool[row, LEFT])
            if low <= high + 0.01 * SLACK:
                moved = low if pool[part, SLOPE] > pool[row, SLOPE] else high
                cost = at(pool, part, moved) + at(pool, row, energy - moved)
                if cost < best:
                    best, change = cost, moved
    return best, change
