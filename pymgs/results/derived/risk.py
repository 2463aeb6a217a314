"""How a schedule's cost and unserved energy spread over its scenarios."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

if TYPE_CHECKING:
    from pymgs.results.schedule import Schedule


def value_at_risk(costs: ArrayLike, probability: ArrayLike, alpha: float) -> float:
    """The least cost that is not exceeded with a probability of `alpha`."""
    order = np.argsort(costs, kind="stable")
    reached = np.cumsum(np.asarray(probability)[order])
    # Without the allowance, 19 chances of 0.05 might fall short of 0.95 by rounding.
    position = np.searchsorted(reached, alpha * reached[-1] - 1e-12)
    return float(np.asarray(costs)[order][position])


def conditional_value_at_risk(costs: ArrayLike, probability: ArrayLike, alpha: float) -> float:
    """The mean of the costliest 1 − `alpha` of the probability."""
    threshold = value_at_risk(costs, probability, alpha)
    excess = np.maximum(np.asarray(costs) - threshold, 0)
    return threshold + float(np.average(excess, weights=np.asarray(probability))) / (1 - alpha)


def by_scenario(schedule: "Schedule") -> pd.DataFrame:
    """A row for each scenario: what it is, what it costs, and the energy that is traded and not served."""
    case, scenarios = schedule.case, schedule.scenarios
    given = case.uncertainty.scenarios if case.uncertainty else ()
    names = [scenario.name or "" for scenario in given] or [""]

    def energy(power: pd.Series) -> np.ndarray:
        return power.to_numpy(float).reshape(len(scenarios), -1).sum(axis=1) * case.step_hours

    table = scenarios.assign(cost=schedule.scenario_costs, shed_energy=energy(schedule.shed.sum(axis=1)))
    if not case.is_island:
        table["imported_energy"] = energy(schedule.dispatch["grid"].clip(lower=0))
        table["exported_energy"] = energy(schedule.dispatch["grid"].clip(upper=0).abs())
    if any(names):
        table.insert(0, "name", [names[forecast] for forecast in scenarios["forecast"]])
    return table
