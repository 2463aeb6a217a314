"""A smaller problem whose optimum is a lower bound: one mean forecast for each outage.

Take any schedule, and average the dispatch of the scenarios that share an outage. Forecasts enter the rules
only as limits, so the average keeps the rules of the mean forecast. It has the same mean cost, and a CVaR
that is no higher (Jensen's inequality). The few rules in which a forecast scales a decision are left out.
"""

from dataclasses import replace

import numpy as np

from pymgs.problem.components.own_supply import make_own_supply
from pymgs.problem.components.services import Reserves, ReserveSide
from pymgs.problem.frame import Flags, Floats
from pymgs.problem.problem import Problem


class _Groups:
    """The scenarios that are connected in the same steps."""

    def __init__(self, problem: Problem) -> None:
        _, self.first, member = np.unique(problem.connected, axis=0, return_index=True, return_inverse=True)
        self.member, self.chance = member.ravel(), problem.probability
        self.probability = np.bincount(self.member, self.chance[:, 0]).astype(np.float64)[:, None]

    def mean(self, values: Floats) -> Floats:
        """Each group's mean. What all scenarios share stays as it is."""
        if len(values) == 1:
            return values
        sums = np.zeros((len(self.first), values.shape[1]))
        np.add.at(sums, self.member, self.chance * values)
        return sums / self.probability

    def any(self, flags: Flags) -> Flags:
        """Whether a flag is set in any scenario of each group."""
        return self.mean(flags.astype(np.float64)) > 0


def averaged(problem: Problem) -> Problem | None:
    """The problem of the mean forecasts, or None if that has as many scenarios or bounds nothing.

    It is a relaxation once the switches that differ between scenarios may be fractions.
    """
    groups = _Groups(problem)
    if problem.network or len(groups.first) == len(problem.probability):
        return None
    connected, feeder = problem.connected[groups.first], problem.feeder
    fixed = tuple(replace(part, power=groups.mean(part.power)) for part in problem.fixed)
    supplies = tuple(
        replace(
            supply,
            blocks=tuple(replace(block, width=groups.mean(block.width)) for block in supply.blocks),
            min_power=0.0,
        )
        for supply in problem.supplies
    )
    if feeder:
        least, most = groups.mean(feeder.least_change), groups.mean(feeder.most_change)
        feeder = replace(feeder, least_change=least, most_change=most, binds=groups.any(feeder.binds))
    return replace(
        problem,
        probability=groups.probability,
        connected=connected,
        fixed=fixed,
        supplies=supplies,
        own_supply=make_own_supply(
            problem.grid.upper * connected, fixed, supplies, problem.generators, problem.flexible_loads
        ),
        feeder=feeder,
        reserves=problem.reserves and _reserves(groups, problem.reserves),
    )


def _reserves(groups: _Groups, reserves: Reserves) -> Reserves:
    def side(given: ReserveSide) -> ReserveSide:
        need, error = groups.mean(given.need), groups.mean(given.robust_error)
        return replace(given, need=need, robust_error=error, held=groups.any(given.held))

    sufficiency = reserves.sufficiency
    return replace(
        reserves,
        up=side(reserves.up),
        down=side(reserves.down),
        robust=False,
        sufficiency=sufficiency and replace(sufficiency, margin=groups.mean(sufficiency.margin)),
    )
