"""Each forecast crossed with each outage."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pymgs.case import Case


@dataclass(frozen=True)
class Outcomes:
    """The model's scenarios: for each forecast in turn, the outages by their start and then no outage."""

    probability: NDArray[np.float64]
    forecast: NDArray[np.int64]
    outage_start: NDArray[np.int64]
    """The outage's first step, or -1 for none."""
    outage_steps: int

    def connected(self, case: Case) -> NDArray[np.bool_]:
        """Whether the grid is there, by scenario and step."""
        since = np.arange(case.steps) - self.outage_start[:, None]
        islanded = (self.outage_start[:, None] >= 0) & (since >= 0) & (since < self.outage_steps)
        return (case.array(case.grid.available) > 0) & ~islanded

    def series(self, case: Case, name: str, forecast: float | tuple[float, ...]) -> NDArray[np.float64]:
        """A load's, a renewable's or the feeder's series, by scenario and step."""
        given = case.uncertainty.scenarios if case.uncertainty else ()
        rows = [case.array(scenario.series.get(name, forecast)) for scenario in given]
        return np.array(rows or [case.array(forecast)])[self.forecast]


def whole_steps(hours: float, step_hours: float) -> int:
    """A duration rounded up to whole steps. Rounding noise, as in 0.3 / 0.1, adds no step."""
    return max(0, math.ceil(hours / step_hours - 1e-9))


def outcomes(case: Case) -> Outcomes:
    """The scenarios of a case whose forecasts are explicit."""
    given = case.uncertainty.scenarios if case.uncertainty else ()
    forecasts = np.array([scenario.probability for scenario in given] or [1.0])
    starts, chances, length = np.array([-1]), np.array([1.0]), 0
    if case.islanding and case.islanding.probability > 0:
        length = whole_steps(case.islanding.hours, case.step_hours)
        starts = np.arange(case.steps - length + 1)
        chances = np.full(len(starts), case.islanding.probability / len(starts))
        if case.islanding.probability < 1:
            starts, chances = np.append(starts, -1), np.append(chances, 1 - case.islanding.probability)
    return Outcomes(
        probability=np.outer(forecasts / forecasts.sum(), chances).ravel(),
        forecast=np.repeat(np.arange(len(forecasts)), len(starts)),
        outage_start=np.tile(starts, len(forecasts)),
        outage_steps=length,
    )
