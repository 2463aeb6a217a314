"""Subgradient steps, in which each multiplier has its own pace.

The subgradient is scaled by its recent size, as in Adam (Kingma and Ba, 2015). The pace grows while it
keeps its sign and shrinks when that turns, as in Rprop (Riedmiller and Braun, 1993).
"""

import numpy as np
from numpy.typing import NDArray

from pymgs.engines.contract import Vector
from pymgs.solving import parameters

SIZE, SIGN, PACE = range(3)


def at_rest(*shape: int) -> NDArray[np.float32]:
    """The state of some multipliers that have not moved, with a last axis for its three parts.

    Every box keeps one, and no bound depends on its accuracy, so it is in single precision.
    """
    state = np.zeros((*shape, 3), np.float32)
    state[..., PACE] = 1.0
    return state


def step(state: NDArray[np.float32], subgradient: Vector) -> Vector:
    """How far to move, where a first step is 1. Changes the state in place."""
    size, sign, pace = (state[..., part] for part in (SIZE, SIGN, PACE))
    first, turn = size == 0, sign * subgradient
    size += np.where(first, 1.0, 1 - parameters.SIZE_MEMORY) * (subgradient**2 - size)
    pace *= np.where(turn > 0, parameters.FASTER, np.where(turn < 0, parameters.SLOWER, parameters.IDLE))
    pace[:], sign[:] = (
        pace.clip(parameters.LEAST_PACE, parameters.MOST_PACE),
        np.where(subgradient == 0, sign, np.sign(subgradient)),
    )
    return pace * subgradient / np.sqrt(size + 1e-6)
