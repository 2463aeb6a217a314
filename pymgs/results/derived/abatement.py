"""What it costs to tighten a budget, from the schedules of a sweep over its limit."""

import math
from collections.abc import Sequence

import pandas as pd

from pymgs.case import Budget
from pymgs.results.derived.budgets import period_use
from pymgs.results.schedule import Schedule
from pymgs.results.valuation import with_bounds


def swept_budget(schedules: Sequence[Schedule]) -> Budget | None:
    """The one budget whose limit, and nothing else of the budgets, differs between the schedules."""
    lists = [schedule.case.budgets for schedule in schedules]
    if len({len(budgets) for budgets in lists}) != 1:
        return None
    varied = [
        versions for versions in zip(*lists, strict=True) if any(one != versions[0] for one in versions)
    ]
    if len(varied) != 1:
        return None
    first, *others = varied[0]
    same = all(other.model_copy(update={"at_most": first.at_most}) == first for other in others)
    return first if same else None


def abatement(schedules: Sequence[Schedule]) -> pd.DataFrame:
    """A row for each limit, loosest first. It has no columns unless one budget's limit is what varies."""
    if (swept := swept_budget(schedules)) is None:
        return pd.DataFrame()
    position = schedules[0].case.budgets.index(swept)
    by_limit = {schedule.case.budgets[position].at_most: schedule for schedule in schedules}
    limits, rows = sorted(by_limit, reverse=True), []
    loosest = before = by_limit[limits[0]]
    most = used_before = period_use(loosest, swept)["used"].sum()
    for limit in limits:
        schedule = by_limit[limit]
        periods = period_use(schedule, swept)
        used, marginal = periods["used"].sum(), (math.nan,) * 3
        if used_before - used > 1e-6 * most:
            marginal = _extra_cost(before, schedule, used_before - used)
            before, used_before = schedule, used
        extra = (0.0,) * 3 if schedule is loosest else _extra_cost(loosest, schedule, 1.0)
        rows.append((used, most - used, *extra, *marginal, periods["price"].max()))
    columns = ["used", "abated", *with_bounds("extra_cost"), *with_bounds("marginal_cost"), "price"]
    return pd.DataFrame(rows, pd.Index(limits, name="at_most"), columns)


def _extra_cost(looser: Schedule, tighter: Schedule, per: float) -> tuple[float, float, float]:
    extra = tighter.objective - looser.objective
    # A tighter limit never costs less.
    low = max(tighter.lower_bound - looser.objective, min(extra, 0.0))
    return extra / per, low / per, (tighter.objective - looser.lower_bound) / per
