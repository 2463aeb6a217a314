"""A smaller problem whose optimum is a lower bound: one mean forecast for each outage.

Take any schedule, and average the dispatch of the scenarios that share an outage. Forecasts enter the rules
only as limits, so the average keeps the rules of the mean forecast. It has the same mean cost, and a CVaR
that is no higher (Jensen's inequality). The few rules in which a forecast scales a decision are left out.
"""

from dataclasses import replace

from pymgs.problem.problem import Problem
from pymgs.problem.protocol import Component, Groups


def averaged(problem: Problem) -> Problem | None:
    """The problem of the mean forecasts, or None if that has as many scenarios or bounds nothing.

    It is a relaxation once the binaries that differ between scenarios may be fractions.
    """
    groups = Groups(problem.probability, problem.connected)
    if len(groups.probability) == len(problem.probability):
        return None
    components: list[Component] = []
    for component in problem.components:
        if (mean := component.averaged(groups, components)) is None:
            return None
        components.append(mean)
    return replace(
        problem, probability=groups.probability, connected=groups.connected, components=tuple(components)
    )
