"""A component as the network sees it."""

import math
from dataclasses import dataclass

import numpy as np

from pymgs import case as inputs
from pymgs.problem.frame import Flags, Floats, Frame

_ISLAND_POWER_FACTOR = 0.8
"""The power factor, while the grid is away, of a source whose reactive power the case does not state."""


@dataclass(frozen=True)
class Source:
    """A reactive power, or an island's voltage, that the schedule chooses between two limits."""

    key: str
    """The name of its variable."""
    name: str
    lower: Floats
    upper: Floats
    present: Flags
    binary: str = ""
    """The variable that must be 1 for it to give any."""


@dataclass(frozen=True)
class Connection:
    """One component, as the network sees it."""

    name: str
    bus: str | None
    usual: Floats
    """A first guess at its real power."""
    swing: Floats
    """The width of the range of its real power."""
    ratio: Floats | None = None
    """For a demand, the reactive power that comes with each unit of real power."""
    fixed_reactive: Floats | float = 0.0
    source: Source | None = None
    likely_share: float = 1.0
    """How much of `swing` a schedule is likely to use."""


def tangent(power_factor: float | None) -> float:
    """The reactive power that comes with each unit of real power."""
    return math.tan(math.acos(power_factor or 1.0))


def reactive_limits(unit: inputs.Generator | inputs.Storage) -> tuple[float, float] | None:
    """The stated reactive limits. One that is left out mirrors the other."""
    low, high = unit.min_reactive_power, unit.max_reactive_power
    if low is None:
        return None if high is None else (-abs(high), high)
    return low, abs(low) if high is None else high


def reactive_source(
    frame: Frame,
    key: str,
    name: str,
    rating: Floats,
    power_factor: float | None = None,
    limits: tuple[float, float] | None = None,
    binary: str = "",
) -> Source:
    """A component's reactive power, within its stated limits or else by its power factor."""
    if limits:
        lower, upper = map(frame.power, limits)
    else:
        in_island = np.where(frame.connected, 0.0, tangent(_ISLAND_POWER_FACTOR))
        upper = rating * (in_island if power_factor is None else tangent(power_factor))
        lower = -upper
    return Source(f"{key}/reactive", name, lower, upper, (lower != 0) | (upper != 0), binary)
