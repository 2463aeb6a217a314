"""What the recursion must remember, and where. It starts with little, and learns from the paths' faults.

Most steps need no timer, since the costs alone keep the minimum times there. This is decremental state-space
relaxation (Righini and Salani, 2008).
"""

import math

import numpy as np

from pymgs.engines.contract import Mask, Vector
from pymgs.solving import parameters
from pymgs.solving.recursion.kernel.records import OFF, ON, TIMER
from pymgs.solving.recursion.roles import Roles


class Memory:
    """By step: how much of each unit is a part of the state, and the bands of the store's offer."""

    def __init__(self, roles: Roles, duals: Vector) -> None:
        """A band loses its width times the ramping's price, so the relaxation's `duals` set their number."""
        self.levels = roles.plant.machines["memory"][slice(*roles.span), :-1].astype(np.int8)
        prices = np.zeros(roles.span.length + 2)
        for shift in range(3):
            np.maximum.at(prices, roles.banded_steps + shift, np.abs(duals[roles.banded_rows]))
        bands = parameters.USUAL_BANDS * np.sqrt(prices[1:-1])
        self.bands = bands.clip(parameters.FIRST_BANDS, parameters.MOST_BANDS).astype(np.int8)

    def learn(self, roles: Roles, values: Vector) -> int:
        """Remember more around each step where a path broke a rule. Returns how many gained a timer."""
        plant, point = roles.plant, np.append(values, 0.0)
        machines, on = plant.machines[slice(*roles.span)], point[roles.on] > 0.5
        above = point[roles.blocks] @ (roles.block_unit[:, None] == np.arange(on.shape[1]))
        wanted = np.zeros(on.shape, bool)
        for number, unit in enumerate(plant.units):
            machine, runs = machines[:, number], on[:, number]
            changes = np.flatnonzero(np.diff(runs, prepend=runs[0] if roles.span.start else unit.initial_on))
            early = np.diff(changes) < machine["hold"][0, np.where(runs[changes[:-1]], ON, OFF)]
            marks = np.zeros(len(runs) + 1, int)
            marks[changes[:-1][early]] += 1
            marks[changes[1:][early] + 1] -= 1
            starts, lasts = changes[runs[changes]], changes[~runs[changes] & (changes > 0)] - 1
            broken = np.cumsum(marks[:-1]) > 0
            for field, steps in (("first_most", starts), ("last_most", lasts)):
                broken[steps] |= above[steps, number] > machine[field][steps] + 1e-6
            wanted[:, number] = _widened(broken, _around(roles))
        timed = self.levels == TIMER
        phases = machines["hold"][0].sum(axis=1)
        affordable = np.where(timed | wanted, phases[:-1], 2).prod(axis=1, dtype=float) * phases[-1]
        wanted &= ~timed & (affordable <= parameters.MOST_STATES)[:, None]
        self.levels[wanted] = TIMER
        return int((np.diff(wanted, axis=0, prepend=False) & wanted).sum())

    def refine(self, roles: Roles, short: Mask) -> bool:
        """Halve the bands around each step where a path held too little ramping. False if none can be."""
        finer = _widened(short, _around(roles)) & (self.bands < parameters.MOST_BANDS)
        self.bands[finer] = np.minimum(2 * self.bands[finer], parameters.MOST_BANDS)
        return bool(finer.any())


def _around(roles: Roles) -> int:
    return max(math.ceil(parameters.LEARNING_HOURS / roles.plant.problem.step_hours) - 1, 1)


def _widened(marked: Mask, steps: int) -> Mask:
    return np.convolve(marked, np.ones(2 * steps + 1))[steps : steps + len(marked)] > 0
