"""The months by which figures are broken down."""

import pandas as pd

from pymgs.case import Case
from pymgs.case.schema.periods import billing_periods


def month_of_steps(case: Case) -> pd.PeriodIndex:
    """Each step's local month: that of its bill, where the case has bills."""
    starts = case.index
    if case.tariff or case.time.billing_day != 1:
        months = billing_periods(case.index, case.time, "month")
        starts = months.starts[months.of_step]
    return starts.tz_localize(None).to_period("M").rename("month")
