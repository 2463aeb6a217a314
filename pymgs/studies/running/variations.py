"""The variations of a valuation: another reserve level, forecast errors, and peak hours only."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pymgs.case import Case
from pymgs.errors import CaseError
from pymgs.studies.running.session import check_count, check_number


@dataclass(frozen=True)
class Variations:
    """Cases 3 and 4 of Majzoobi and Khodaei."""

    load_error: float = 0.0
    renewable_error: float = 0.0
    peak_days: int | None = None
    peak_hours: float | None = None

    def __post_init__(self) -> None:
        for name in ("load_error", "renewable_error"):
            check_number(
                name, getattr(self, name), -1, 5, "a share of the forecast from -1 to 5; 0.1 is 10% more"
            )
        if self.peak_days is not None:
            check_count("peak_days", self.peak_days, "such as 30")
        if self.peak_hours is not None:
            check_number("peak_hours", self.peak_hours, 1e-6, 25, "a number of hours in a day, such as 3")

    @property
    def peaks_only(self) -> bool:
        """Whether the reserve is held in some steps only."""
        return self.peak_days is not None or self.peak_hours is not None

    def scale(self, case: Case) -> tuple[Case, tuple[str, ...]]:
        """The case with its fixed loads and renewables scaled, in every scenario, and notes that say so."""
        changes: dict[str, Any] = {}
        factors, notes = {}, []
        for section, key, error in (
            ("loads", "demand", self.load_error),
            ("renewables", "available", self.renewable_error),
        ):
            if error:
                notes.append(f"The {section} are scaled by {error:+.4g} of their forecast, in both solves.")
                for position, component in enumerate(getattr(case, section)):
                    factors[component.name] = 1 + error
                    for scaled in (key, "reactive_demand"):
                        if (series := getattr(component, scaled, None)) is not None:
                            changes[f"{section}[{position}].{scaled}"] = case.array(series) * (1 + error)
        if changes and case.forecasts:
            changes["forecasts"] = {
                name: series if isinstance(series, str) else case.array(series) * factors.get(name, 1.0)
                for name, series in case.forecasts.items()
            }
        if changes and case.uncertainty:
            for position, scenario in enumerate(case.uncertainty.scenarios):
                changes[f"uncertainty.scenarios[{position}].series"] = {
                    name: case.array(series) * factors.get(name, 1.0)
                    for name, series in scenario.series.items()
                }
        return case.replace(changes) if changes else case, tuple(notes)

    def hold(self, case: Case, reserve: float | None) -> tuple[Case, tuple[str, ...]]:
        """The case with its ramping at a level, or at its own, in the asked steps, and a note on those."""
        if reserve is not None:
            check_number("reserve", reserve, 0, 1e12, f"a power in {case.power_unit} from 0")
            case = case.replace({"ramping.power": reserve})
        if not self.peaks_only or case.ramping is None:
            return case, ()
        held = self._peak_steps(case)
        days = len(set(case.index[held].date))
        note = f"The reserve is held in {held.sum() * case.step_hours:,g} peak hours, on {days} days."
        return case.replace({"ramping.power": case.array(case.ramping.power) * held}), (note,)

    def _peak_steps(self, case: Case) -> np.ndarray:
        """The steps of the busiest clock hours of the days with the highest peak. Ties go to the earlier."""
        if not case.loads:
            raise CaseError("peak_days and peak_hours follow the fixed loads, but the case has no `loads`.")
        clock = case.index.tz_localize(None)
        # Counted back from each step, an hour that the clocks repeat stays two hours.
        hour = case.index - (clock - clock.floor("h"))
        steps = pd.DataFrame(
            {
                "demand": sum(case.array(load.demand) for load in case.loads),
                "day": clock.normalize(),
                "hour": hour,
            }
        )
        peaks = steps.groupby("day")["demand"].max().round(9)
        days = peaks.index[peaks.rank(method="first", ascending=False) <= (self.peak_days or math.inf)]
        hours = (
            steps.groupby("hour").agg(demand=("demand", "mean"), day=("day", "first")).round({"demand": 9})
        )
        place = hours.groupby("day")["demand"].rank(method="first", ascending=False)
        count = math.ceil((self.peak_hours or 25) / max(case.step_hours, 1) - 1e-9)
        return np.asarray(hour.isin(hours.index[(place <= count) & hours["day"].isin(days)]))
