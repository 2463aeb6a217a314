"""Starts and minimum up times, which generators, storage modes and flexible loads share."""

import numpy as np
from numpy.typing import NDArray

from pymgs.engines.portable.modelling.builder import Builder, Need
from pymgs.engines.portable.modelling.linear import Linear, total


def recent(start: Linear, steps: int | NDArray[np.int64]) -> Linear:
    """The starts in the latest so many steps, this one included."""
    return total(start.before(back) * (back < steps) for back in range(int(np.max(steps))))


def add_minimum_up_time(
    model: Builder,
    text: str,
    on: Linear,
    start: Linear,
    steps: int,
    was_on: bool = False,
    need: Need | None = None,
) -> None:
    """Switching on is a start, and a start keeps it on for so many steps (Rajan and Takriti, 2005)."""
    model.require(text, start >= on - on.before(outside=was_on))
    model.require(text, recent(start, steps) <= on, need=need)
