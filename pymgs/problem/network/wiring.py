"""How the lines join the buses, and how currents divide among them."""

from collections import deque
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pymgs import case as inputs
from pymgs.problem.frame import Floats, Integers

Phasors = NDArray[np.complex128]


@dataclass(frozen=True)
class Wiring:
    """Buses and lines count in the case's order, so the grid's bus is 0."""

    start: Integers
    end: Integers
    """The two buses of each line."""
    impedance: Phasors
    shares: Phasors
    """By line and bus: the current from `start` to `end` for each unit that the bus sends to the grid's."""
    transfer: Phasors
    """By bus and bus: how far one's voltage rises for each unit of current that the other sends."""


def make_wiring(network: inputs.Network, base_megawatts: float) -> Wiring:
    """A tree and its loops stand in for the admittance matrix, which a line without impedance would break."""
    position = {bus: number for number, bus in enumerate(network.buses)}
    start = np.array([position[line.from_bus] for line in network.lines])
    end = np.array([position[line.to_bus] for line in network.lines])
    ohms = np.array([complex(line.r_ohm, line.x_ohm) for line in network.lines])
    impedance = ohms * base_megawatts / network.base_kv**2
    paths = _paths(start, end, len(position))
    ties = np.flatnonzero(~paths.any(axis=1))
    loops = paths[:, start[ties]] - paths[:, end[ties]]
    loops[ties, np.arange(len(ties))] = 1.0
    # The trace of resistance settles how current divides in a loop of lines that have no impedance.
    drops = loops.T * (ohms + 1e-9)
    shares = np.asarray(loops @ np.linalg.solve(drops @ loops, drops @ paths) - paths, complex)
    return Wiring(start, end, impedance, shares, -(paths.T * impedance) @ shares)


def _paths(start: Integers, end: Integers, buses: int) -> Floats:
    """By line and bus: 1 or -1 where a tree's way from the grid to the bus runs with or against the line."""
    ways: list[list[tuple[int, int, float]]] = [[] for _ in range(buses)]
    for line, (first, second) in enumerate(zip(start, end, strict=True)):
        ways[first].append((line, second, 1.0))
        ways[second].append((line, first, -1.0))
    paths, reached, waiting = np.zeros((len(start), buses)), {0}, deque([0])
    while waiting:
        bus = waiting.popleft()
        for line, other, sign in ways[bus]:
            if other not in reached:
                reached.add(other)
                waiting.append(other)
                paths[:, other] = paths[:, bus]
                paths[line, other] = sign
    return paths
