"""What a running study tells its caller."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """The state of a running study, as passed to a `progress` callback."""

    stage: str
    """What is being done, in a few words."""
    seconds: float
    fraction: float
    """A rough share of the work that is done, from 0 to 1."""
    lower: float | None = None
    upper: float | None = None
    """The proven interval of the answer so far. An end that is not known yet is None."""
    unit: str = ""


def share_done(width: float, goal: float, size: float) -> float:
    """A rough share of the way from an interval as wide as its answer's `size` to one as narrow as `goal`."""
    if not math.isfinite(width):
        return 0.1
    goal = max(goal, 1e-9 * size, 1e-12)
    if width <= goal:
        return 1.0
    return min(max(1 - 0.8 * math.log(width / goal) / math.log(max(size, 2 * goal) / goal), 0.2), 0.99)
