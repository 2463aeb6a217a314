"""Runs of steps that share a variable or a rule: months, demand intervals, a product's blocks.

A `period` array has one row, with the number of each step's period. A period's steps follow one another,
and a step in period -1 is in none.
"""

import numpy as np
from numpy.typing import NDArray

from pymgs.problem.frame import Flags, Integers


def ends(period: Integers) -> Flags:
    """Whether each step is the last of a period."""
    return (period >= 0) & (np.diff(period, append=-1) != 0)


def last_steps(period: Integers) -> Integers:
    """For each step, the last step of its period. A step in no period gets itself."""
    steps = np.arange(period.shape[1])
    own = np.where(ends(period) | (period < 0), steps, len(steps))
    return np.minimum.accumulate(own[:, ::-1], axis=1)[:, ::-1]


def once(columns: NDArray[np.int32]) -> NDArray[np.int32]:
    """A variable's columns, each in its last step alone and -1 in the others, for adding up money."""
    return np.where(np.diff(columns, append=-1) != 0, columns, np.int32(-1))
