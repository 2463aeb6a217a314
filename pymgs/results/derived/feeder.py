"""The load on the shared feeder, and its ramps with and without the microgrid's help."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from pymgs.case import Case
from pymgs.scenarios.outcomes import outcomes

if TYPE_CHECKING:
    from pymgs.results.schedule import Schedule


def feeder_table(schedule: "Schedule", case: Case) -> pd.DataFrame:
    """The feeder of `case` under a schedule, which may be one that was made without that section.

    The exchange is the one that `ramp_limit` binds: the plan under `day_ahead`, or else the net import.
    A ramp is the change from the step before, per hour. It is NaN where the limit does not bind.
    """
    index = schedule.dispatch.index
    if case.feeder is None:
        return pd.DataFrame(index=index)
    futures = outcomes(case)
    others = futures.series(case, "feeder", case.feeder.net_load)
    if case.grid.commitment == "day_ahead":
        exchange, connected = schedule.planned_exchange["grid"], case.array(case.grid.available) > 0
    else:
        exchange, connected = schedule.dispatch["grid"], futures.connected(case)
    total = others + exchange.to_numpy().reshape(-1, case.steps)
    columns = {"others": others, "total": total}
    for name, load in (("others_ramp", others), ("ramp", total)):
        columns[name] = np.diff(np.where(connected, load, np.nan), prepend=np.nan) / case.step_hours
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index)


def steepest(ramps: pd.Series) -> float:
    """The largest ramp, up or down, in any step and scenario."""
    return float(ramps.abs().fillna(0.0).max())
