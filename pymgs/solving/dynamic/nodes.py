"""What the recursion is given: each node's costs and limits, as plain arrays that Numba can read.

A *node* is one version of a step. Where a day is branched, each branch has its own node for each step.
"""

from typing import NamedTuple

from pymgs.engines.contract import Mask, Vector
from pymgs.solving.matrix.timeline import Places

OFF, ON, FIRST, LAST, ONLY = range(5)
"""A unit's modes: off; on; in the first step of a run; in its last; in a run of one step."""
MODES = 5
IDLE, CHARGING, DISCHARGING = range(3)
"""A store's directions."""
SLACK = 1e-7
"""Every limit is wider by this, so that rounding errors cannot cut off a schedule."""


class Supply(NamedTuple):
    """The merit order. Each array is by node, and the first three then by block, from the cheapest."""

    price: Vector
    width: Vector
    unit: Places
    """The unit that must be on to give the block, or -1."""
    demand: Vector
    """What the blocks and the units' minimum outputs must give while the store idles."""


class Units(NamedTuple):
    """The generators."""

    least: Vector
    """By unit, the minimum output."""
    cost: Vector
    """By node, unit and mode. Infinite in a mode that is not allowed."""
    most: Vector
    """Likewise, the most output above the minimum."""
    room: Vector
    """By node and unit, the headroom at the minimum output."""
    remembered: Mask
    """Likewise, whether its phase is a part of the state. If not, the node may take any mode."""
    headroom: Vector
    footroom: Vector
    """By node, what the running units must keep free, upward and downward."""


class Store(NamedTuple):
    """The store whose state of charge is followed. A site without one has one that can only idle."""

    cost: Vector
    """By node and phase. Infinite in a phase that is not allowed."""
    price: Vector
    """By node and direction, for the power drawn, which is negative while it discharges."""
    lowest: Vector
    highest: Vector
    """By direction, the limits on that power."""
    gain: Vector
    """By direction, the energy stored for each unit of that power."""
    energy_price: Vector
    floor: Vector
    ceiling: Vector
    """By node, the price of the energy at its end, and the limits on it."""
    retention: float
    opening: Vector
    """The least and the most energy that it has kept from before the first step."""


class Phases(NamedTuple):
    """The automata of the units and, last, of the store."""

    counts: Places
    """By automaton, the number of its phases."""
    mode: Places
    """By automaton and phase: a unit's mode, or the store's direction."""
    elder: Places
    """Likewise: the same mode after its minimum time, from which all may follow that may follow this. It
    comes no later in the order."""
    follows: Mask
    """By automaton, phase and the phase before it."""


class Graph(NamedTuple):
    """The order of the nodes. Each branch's nodes are neighbours, and come after those that lead to them."""

    step: Places
    branch: Places
    sources: Places
    """For each node and last for the end, the nodes that may come before, counted from 1 and padded with -1.
    The start is 0."""
