"""What the recursion is given, as NumPy records that Numba can read.

A *node* is one version of a step. Where a day is branched, each branch has its own node for each step. A
*machine* is whatever has minimum times: each generator and, last, the store. The *draw* is the power, or for
a tank the heat, that goes into the store.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Records: TypeAlias = Any
"""An array of one of the types below, or one of its elements. Compiled code reads fields as attributes."""

OFF, ON, FIRST, LAST, ONLY = range(5)
"""A generator's modes: off; on; limited by its start; limited by its stop; limited by both."""
IDLE, CHARGING, DISCHARGING = range(3)
"""The store's modes."""
ANY = 5
"""The mode of a machine that is no part of the state, and so may do whatever is cheapest."""
MODE_BITS, MODE_MASK = 3, 7
NOTHING, MODE, TIMER = range(3)
"""What a node remembers of a machine. Its mode prices a start, and its timer keeps its minimum times."""
SLACK = 2e-8
"""Every limit is wider by this, so that rounding errors cannot cut off a schedule. It is well within HiGHS's
tolerance, or a window that ends on a path at its limit would be infeasible."""


def _record(floats: str, integers: str = "", **arrays: tuple[type, int]) -> np.dtype:
    fields: list[Any] = [(name, np.float64) for name in floats.split()]
    fields += [(name, np.int64 if name in ("key", "stamp") else np.int32) for name in integers.split()]
    return np.dtype(fields + [(name, kind, (size,)) for name, (kind, size) in arrays.items()], align=True)


BLOCK = _record("price width power heat", "unit contested")
"""An entry of the merit order. It needs its `unit` on, unless that is -1. One unit of it gives `power`, which
is 1 or 0, and `heat`. It is `contested` if its output takes away from the upward reserve."""

MACHINE = _record(
    "on_cost start_cost least heat first_most last_most room standing footroom",
    "memory shift mask",
    allowed=(np.int8, 3),
    hold=(np.int32, 3),
)
"""`least` and `heat` are what it gives at its minimum. `first_most` and `last_most` limit the output above
that. It can offer `room` upward and `footroom` downward while it runs, and `standing` while it is off.
`allowed` and `hold`, the minimum time, are by mode. `shift` and `mask` give its bits in a state's key."""

NODE = _record(
    "demand heat_demand constant floor ceiling energy_price retention "
    "need_up need_down empty full steps_up steps_down rating_up rating_down",
    "bands stores_heat",
    lowest=(np.float64, 3),
    highest=(np.float64, 3),
    gain=(np.float64, 3),
    price=(np.float64, 3),
)
"""`floor` and `ceiling` limit the energy at its end. The store offers at most its `rating` from rest. Each
unit of an offer takes `steps` of the energy above `empty`, or below `full`. `bands` is how finely that is
kept, as `moves.list_moves` explains. By mode, the draw lies from `lowest` to `highest`, costs `price`,
and changes the energy by `gain`."""

SEGMENT = _record("left right value slope")
"""A piece of a function, with its value at the left end."""

MOVE = _record("floor ceiling band", "first end commitment")
"""A convex cost against the change of energy, which holds for energies from `floor` to `ceiling` at the end.
It was dispatched for those from `band` up."""

STATE = _record("add", "key first end")
"""The machines' modes and timers, and their least cost against the energy: some segments, plus `add`."""

SLOT = _record("", "stamp key first end")
"""An entry of a hash table. It is empty unless it has the current stamp."""

FILL = _record("cap taken most")
"""Of a block under one commitment: its width, what is taken of it, and the most that the reserve allows."""

STEP = _record("draw energy", "visited commitment store_mode")
"""Of a path, by node. The commitment has `MODE_BITS` for each unit's mode."""


class Site(NamedTuple):
    """Each array is by node. `blocks` are then in merit order, and `machines` by machine."""

    nodes: Records
    blocks: Records
    machines: Records
    sources: NDArray[np.intp]
    """For each node and last for the end, the nodes that may come before, counted from 1 and padded with -1.
    The start is 0."""
