"""A schedule's bill in each of its scenarios. The arithmetic of one bill is in `billing`."""

import pandas as pd

from pymgs.results.derived.billing import monthly_bill
from pymgs.results.schedule import Schedule
from pymgs.scenarios.outcomes import outcomes


def bill(schedule: Schedule) -> pd.DataFrame:
    """A row for each month and, if there are several, each scenario. An island has no bill."""
    case = schedule.case
    if case.is_island:
        return pd.DataFrame(index=pd.PeriodIndex([], freq="M", name="month"))
    imports = schedule.dispatch["grid"].to_numpy(float).reshape(-1, case.steps)
    connected = outcomes(case).connected(case)
    bills = [monthly_bill(case, *flows) for flows in zip(imports, connected, strict=True)]
    return (
        bills[0] if len(bills) == 1 else pd.concat(bills, keys=schedule.scenarios.index, names=["scenario"])
    )


def expected_bill(schedule: Schedule) -> pd.DataFrame:
    """A row for each month. With several scenarios its figures are means, and a peak has no time."""
    table = schedule.bill
    if table.index.nlevels == 1:
        return table
    weights = schedule.scenarios["probability"].reindex(table.index, level="scenario")
    return table.select_dtypes("number").mul(weights, axis=0).groupby(level="month").sum(min_count=1)
