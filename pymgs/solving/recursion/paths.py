"""Running the two passes, within a limit on memory."""

import threading
from typing import NamedTuple

import numpy as np

from pymgs.engines.contract import Vector
from pymgs.solving import parameters
from pymgs.solving.recursion.kernel import passes
from pymgs.solving.recursion.kernel.passes import Tables
from pymgs.solving.recursion.kernel.records import (
    ANY,
    BLOCK,
    FILL,
    MACHINE,
    MODE_MASK,
    MOVE,
    NODE,
    SEGMENT,
    SLACK,
    SLOT,
    STATE,
    STEP,
    Records,
    Site,
)
from pymgs.solving.tasks import StoppedError, UndecidedError


class Path(NamedTuple):
    """A bound, and a way through the nodes that costs about as much. Each array is by step."""

    bound: float
    node: np.ndarray
    steps: Records
    taken: Vector
    """Of each block of the merit order."""
    work: int
    """The segments that were written, which measure effort the same way on every run."""


class _Checkpoint(NamedTuple):
    """The states from which a node is reached, with their segments."""

    node: int
    states: Records
    segments: Records


class _Stretch(NamedTuple):
    """Some nodes whose functions have been dropped, and the path through them that was then likeliest."""

    start: _Checkpoint
    end: tuple[int, int, float]
    begin: tuple[int, int, float]
    """Each is a node, a key and an energy."""


def cheapest_path(
    site: Site, key: int, opening: tuple[float, float], tolerance: float, stop: threading.Event
) -> Path | None:
    """The cheapest path from a state with its energy in a range, or None if there is none.

    Memory does not grow with the horizon. When the pool is full, the best path so far is traced and all but
    the latest functions are dropped. The final path mostly joins that one. If not, they are redone.
    """
    steps, taken = np.zeros(len(site.nodes), STEP), np.zeros(site.blocks.shape)

    def traced(tables: Tables, begin: int, at: tuple[int, int, float]) -> tuple[int, int, float]:
        steps["visited"][begin : at[0] + 1] = 0
        if (at := passes.backward(site, tables, begin, *at, steps, taken))[0] == passes.LOST:
            raise UndecidedError
        return at

    for growth in (1, 4, 16, 64):
        start = _Checkpoint(0, np.array([(0.0, key, 0, 1)], STATE), np.array([(*opening, 0.0, 0.0)], SEGMENT))
        tables, stretches, work = _tables(site, growth), list[_Stretch](), 0
        while True:
            ending, node = _forward(site, tables, start, len(site.nodes), tolerance, stop)
            work += int(tables.states["end"][tables.starts[node + 1] - 1]) - tables.scratch
            if ending == passes.CRAMPED:
                break
            cheapest = _cheapest(site, tables, node)
            if cheapest is None and ending == passes.DONE:
                return None
            if cheapest is None:
                break
            if ending == passes.DONE:
                at = traced(tables, start.node, cheapest[1:])
                for start, end, begin in reversed(stretches):
                    if at[:2] != end[:2] or abs(at[2] - end[2]) > 2 * SLACK:
                        _forward(site, tables, start, at[0] + 1, tolerance, stop)
                        begin = traced(tables, start.node, at)
                    at = begin
                visited = np.flatnonzero(steps["visited"])
                return Path(cheapest[0], visited, steps.take(visited), taken[visited], work)
            kept = min((node - start.node) // 5, parameters.NODES_KEPT)
            if (saved := _checkpoint(site, tables, node - kept, start)) is None:
                break
            end = traced(tables, saved.node, cheapest[1:])
            stretches.append(_Stretch(start, end, traced(tables, start.node, end)))
            start = saved
    raise UndecidedError


def warm_up() -> None:
    """Follow one empty step, so that all the machine code is loaded."""
    nodes, machines = np.zeros(1, NODE), np.zeros((1, 1), MACHINE)
    nodes["retention"] = nodes["gain"] = nodes["bands"] = machines["allowed"] = 1
    machines["mask"] = MODE_MASK
    site = Site(nodes, np.zeros((1, 1), BLOCK), machines, np.arange(2, dtype=np.intp)[:, None])
    cheapest_path(site, ANY, (-1.0, 1.0), 0.0, threading.Event())


def _tables(site: Site, growth: int) -> Tables:
    """The system gives an empty array its memory only as it is written to."""
    nodes, states, scratch = len(site.nodes), growth * parameters.STATES_OF_A_STEP, growth * 200_000
    rows = growth * min(parameters.POOL_SEGMENTS, 4000 * nodes)
    return Tables(
        pool=np.empty(scratch + rows, SEGMENT),
        states=np.empty(rows // 2, STATE),
        starts=np.zeros(nodes + 2, np.intp),
        levels=np.zeros(nodes + 1),
        arrivals=np.empty((2, states), STATE),
        slots=np.empty(4 * states, SLOT),
        moves=np.empty(4 * states, MOVE),
        fills=np.empty(site.blocks.shape[1], FILL),
        scratch=scratch,
    )


def _forward(
    site: Site, tables: Tables, start: _Checkpoint, end: int, tolerance: float, stop: threading.Event
) -> tuple[int, int]:
    """Go on from a checkpoint, some nodes at a time, since compiled code cannot be interrupted."""
    count, node = len(start.states), start.node
    tables.pool[tables.scratch : tables.scratch + len(start.segments)] = start.segments
    tables.states[:count], tables.starts[node : node + 2] = start.states, (0, count)
    for field in ("first", "end"):
        tables.states[field][:count] += tables.scratch
    ending = passes.DONE
    while ending == passes.DONE and node < end:
        if stop.is_set():
            raise StoppedError
        ending, node = passes.forward(site, tables, node, min(node + 4096, end), tolerance)
    return ending, node


def _checkpoint(site: Site, tables: Tables, node: int, last: _Checkpoint) -> _Checkpoint | None:
    """At the latest node that every path goes through, up to the first that is not done."""
    reached = np.where(site.sources >= 0, site.sources, len(site.sources)).min(axis=1)
    passed = np.minimum.accumulate(reached[::-1])[::-1] >= np.arange(len(reached))
    node = int(np.flatnonzero(passed[: node + 1])[-1])
    states = tables.states[tables.starts[node] : tables.starts[node + 1]].copy()
    if node <= last.node or not len(states):
        return None
    first = states["first"][0]
    segments = tables.pool[first : states["end"][-1]].copy()
    states["first"] -= first
    states["end"] -= first
    return _Checkpoint(node, states, segments)


def _cheapest(site: Site, tables: Tables, node: int) -> tuple[float, int, int, float] | None:
    """The least cost with which a node, or the end, is reached, and the node, key and energy that have it."""
    ends = [
        (float(tables.levels[source] + value), int(source) - 1, int(state["key"]), float(energy))
        for source in site.sources[node][site.sources[node] >= 0]
        for state in tables.states[tables.starts[source] : tables.starts[source + 1]]
        for value, energy in [_lowest(tables.pool[state["first"] : state["end"]])]
    ]
    return min(ends, default=None)


def _lowest(segments: Records) -> tuple[float, float]:
    """A function's least value, and where it has that."""
    energy = np.where(segments["slope"] > 0, segments["left"], segments["right"])
    values = segments["value"] + segments["slope"] * (energy - segments["left"])
    return values.min(), energy[values.argmin()]
