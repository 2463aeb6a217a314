"""Running the recursion in one box, and what that shows."""

import math
from dataclasses import dataclass

import numpy as np

from pymgs.engines.contract import Vector
from pymgs.solving import parameters
from pymgs.solving.linking.boxes import Box
from pymgs.solving.recursion.ascent import Ascent, Run
from pymgs.solving.recursion.trials import Trials


@dataclass
class Reading:
    """A box with its own multipliers. Different boxes can be run side by side."""

    box: Box
    ascent: Ascent
    trials: Trials
    last: Run | None = None
    runs: int = 0
    rise: float = math.inf
    """What the latest runs added to the bound."""
    tolerance: float = math.inf

    def run(self, links: Vector, count: int) -> None:
        """Add the best plane of some runs to the box, or find that it is empty."""
        box, ascent, trials, runs = self.box, self.ascent, self.trials, list[Run]()
        links = links.clip(box.lower, box.upper)
        aim, self.tolerance = self._aim(links), trials.tolerance
        levels = ascent.memory.levels.copy()
        # The relaxation's prices of a size's limits suit only the sizes near its own, so none are tried too.
        is_priced = not self.runs and ascent.duals[:, ascent.roles.row_is_bound].any()
        if is_priced and (unpriced := ascent.run(box.lower, box.upper, None, trials.tolerance)):
            box.add(unpriced.plane)
        while not runs or (len(runs) < count and self._needs_more(runs[-1])):
            if (run := ascent.run(box.lower, box.upper, aim, trials.tolerance)) is None:
                box.empty = True
                return
            # Only a horizon with no links takes its schedule from the path of a box.
            runs.append(run._replace(values=np.zeros(0)) if len(links) else run)
        # Timers are dear, and the paths of a wide box of sizes are no guide to where they are needed.
        if (
            np.ptp(trials.period.remoteness(box.lower, box.upper), axis=0) * ascent.roles.is_limit
            > 2 * parameters.WIDEST_TRIED
        ).any():
            ascent.memory.levels[:] = levels
        best = max(runs, key=lambda run: run.plane.at(links)).plane
        # A box's first runs gain by its being narrower, so only their own progress tells of more to come.
        early = max(run.plane.at(aim) for run in runs[: max(len(runs) // 2, 1)])
        self.rise = max(best.at(aim) - (box.bound(aim) if self.runs else early), 0.0)
        self.last, self.runs = runs[-1], self.runs + len(runs)
        box.add(best)

    def _aim(self, links: Vector) -> Vector:
        """Aiming at an edge would tilt the plane, and send the master to the other edge."""
        box, period, roles, lowest = self.box, self.trials.period, self.ascent.roles, self.trials.lowest
        reach = np.maximum(np.abs(links - period.centre), 2 * period.scale)
        inset = 0.35 * np.minimum(box.upper - box.lower, reach) * (roles.is_peak | roles.is_limit)
        stays = self.trials.is_flat & (period.centre <= box.lower + 1e-6) & (box.lower <= lowest)
        return np.where(
            stays | (links <= lowest + 1e-9), box.lower, links.clip(box.lower + inset, box.upper - inset)
        )

    def _needs_more(self, run: Run) -> bool:
        """With links, a split gains more than a second run would, unless the paths are rough."""
        box, trials = self.box, self.trials
        if not len(box.lower):
            is_unsure = run.is_rough or run.learnt * parameters.WORK_OF_A_WINDOW > self.ascent.last_work
            return is_unsure and trials.above(run.plane.constant, box.lower) > 0
        corner = np.where(run.plane.gradient > trials.period.cuts[0].gradient, box.lower, box.upper)
        return (
            run.is_rough
            and not self.ascent.roles.is_limit.any()
            and trials.is_open(run.plane.at(corner), corner)
        )
