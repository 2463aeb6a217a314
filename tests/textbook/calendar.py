"""Billing periods and blocks, one step at a time on the local clock."""

import calendar
import datetime
from collections import defaultdict
from typing import NamedTuple

DAY = datetime.timedelta(days=1)


class Period(NamedTuple):
    steps: list
    date: datetime.date
    days: int
    opens: float
    """In seconds since 1970."""
    share: float


def _opens_on(case, length, date):
    if length == "month":
        return date.day == min(case.time.billing_day, calendar.monthrange(date.year, date.month)[1])
    return length == "day" or (date.month, date.day) == (case.time.year_starts, 1)


def _seek(case, length, date, stride):
    while not _opens_on(case, length, date):
        date += stride
    return date


def _midnight(case, date):
    return datetime.datetime.combine(date, datetime.time(), case.index.tz)


def periods(case, length):
    steps = defaultdict(list)
    for step, time in enumerate(case.index):
        steps[_seek(case, length, time.date(), -DAY)].append(step)
    start = case.index[0].to_pydatetime()
    end = (case.index[-1] + datetime.timedelta(hours=case.step_hours)).to_pydatetime()
    if end.timestamp() - start.timestamp() > 60 * DAY.total_seconds():
        # Python subtracts two times of one zone by their clock readings.
        first, last = min(steps), max(steps)
        second = _seek(case, length, first + DAY, DAY)
        if _midnight(case, second) - start < DAY:
            steps[second] = steps.pop(first) + steps[second]
        if end - _midnight(case, last) < DAY:
            steps[_seek(case, length, last - DAY, -DAY)] += steps.pop(last)
    found = []
    for date in sorted(steps):
        following = _seek(case, length, date + DAY, DAY)
        opens, closes = (_midnight(case, day).timestamp() for day in (date, following))
        share = (min(closes, end.timestamp()) - max(opens, start.timestamp())) / (closes - opens)
        found.append(Period(steps[date], date, (following - date).days, opens, share))
    return found


def blocks(case, hours):
    """The steps of each block of a product. An hour that comes twice has its short blocks twice."""
    steps = defaultdict(list)
    for step, time in enumerate(case.index):
        if hours is None or hours == case.step_hours:
            steps[step].append(step)
        else:
            number = (60 * time.hour + time.minute) // round(60 * hours)
            steps[time.date(), number, hours <= 1 and time.utcoffset()].append(step)
    return list(steps.values())
