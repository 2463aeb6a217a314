"""The steps that are over, from which each component tells what it carries into the next."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pymgs.case import Case
from pymgs.case.schema.periods import BillingPeriods, PeriodLength, billing_periods
from pymgs.problem.protocol.tables import Table

Carry = tuple[str, dict[str, Any]]
"""A name in the case, and values for the keys that hold its state. `case/state.py` lists those keys."""


@dataclass(frozen=True)
class Past:
    """A schedule of one scenario up to a time, in the case's own units."""

    case: Case
    """It ends at that time, and is part of the whole horizon."""
    column: Callable[[Table, str], NDArray[np.float64]]

    @property
    def next_step(self) -> pd.DatetimeIndex:
        """The steps so far, and the one that comes next."""
        index = self.case.index
        return index.insert(len(index), index[-1] + self.case.time.step)

    def periods(self, length: PeriodLength) -> tuple[BillingPeriods, NDArray[np.bool_]]:
        """The periods so far, and the steps of the one that the next step lies in too, if any."""
        time, index = self.case.time, self.case.index
        periods, coming = billing_periods(index, time, length), self.next_step[-1:]
        goes_on = coming[0] < periods.ends[-1] or (
            coming[0] < time.whole(index)[1]
            and billing_periods(coming, time, length).starts[0] == periods.starts[-1]
        )
        return periods, (periods.of_step == len(periods) - 1) & goes_on

    def run_hours(self, states: NDArray[Any], before: Any, hours_before: float | None) -> float | None:
        """How long the last state has lasted, given the state before the first step. None stands for long."""
        if (changes := np.flatnonzero(states != states[-1])).size:
            return float(len(states) - 1 - changes[-1]) * self.case.step_hours
        hours = len(states) * self.case.step_hours
        if before != states[-1]:
            return hours
        return None if hours_before is None else hours_before + hours
