"""Series that are written as times, not as values: the periods of a rate sheet, and planned outages."""

import datetime
import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from pymgs.case.problems import Problem, show
from pymgs.case.schema.fields import Number
from pymgs.case.schema.section import Section
from pymgs.case.schema.times import Date, Moment, Month
from pymgs.series.aligning.horizon import to_instant
from pymgs.series.time.ticks import DAY, MINUTE, clock_readings, show_step, show_time, to_index, to_ticks
from pymgs.series.time.vocabulary import DAY_NAMES, day_number

_GROUPS = {"weekdays": DAY_NAMES[:5], "weekends": DAY_NAMES[5:]}
_SUNDAY = 6


def _to_clock(value: Any) -> str:
    text = value.isoformat() if isinstance(value, datetime.time) else value
    match = re.fullmatch(r"([0-9]{1,2}):([0-5][0-9])(:00)?", text.strip()) if isinstance(text, str) else None
    if match is None or (clock := f"{match[1]:0>2}:{match[2]}") > "24:00":
        raise ValueError(f'must be a time from "00:00" to "24:00", in quotes, but is {show(value)}.')
    return clock


def _since_midnight(clock: str) -> int:
    return (int(clock[:2]) * 60 + int(clock[3:])) * MINUTE


def _pair(example: str) -> BeforeValidator:
    def check(value: Any) -> Any:
        if not isinstance(value, list | tuple) or len(value) != 2:
            raise ValueError(f"must be a pair, such as {example}. For several spans, write a period each.")
        return value

    return BeforeValidator(check)


def _to_list(value: Any) -> Any:
    entries = list(value) if isinstance(value, list | tuple | range | np.ndarray) else [value]
    if not entries:
        raise ValueError("is empty, so no step could match. Leave it out to mean all.")
    return entries


def _to_days(value: Any) -> tuple[str, ...]:
    days: list[str] = []
    for entry in _to_list(value):
        if (word := str(entry).strip().lower()) in _GROUPS:
            days += _GROUPS[word]
        elif (number := day_number(word)) is not None:
            days.append(DAY_NAMES[number])
        else:
            raise ValueError(f"must be weekdays, weekends or a list of mon to sun, but holds {show(entry)}.")
    return tuple(dict.fromkeys(days))


Clock = Annotated[str, BeforeValidator(_to_clock)]
_DAYS = {"type": ["string", "array"], "items": {"type": "string"}}


class Period(Section):
    """The steps that take one value. A step must meet every limit, each tested on the step's own date."""

    value: Number = Field(description="The series' value in this period.")
    months: Annotated[tuple[Month, ...], BeforeValidator(_to_list)] | None = Field(
        default=None, description="A list of months, from 1 to 12."
    )
    days: Annotated[tuple[str, ...], BeforeValidator(_to_days), WithJsonSchema(_DAYS)] | None = Field(
        default=None,
        description="`weekdays`, `weekends`, or a list of `mon` to `sun`. `time.holidays` count as Sundays.",
    )
    hours: Annotated[tuple[Clock, Clock], _pair('["16:00", "21:00"]')] | None = Field(
        default=None,
        description="A start and an end on the local clock, which is excluded. It may pass midnight.",
    )
    dates: Annotated[tuple[Date, Date], _pair('["06-01", "09-30"]')] | None = Field(
        default=None, description='The first and last date, both included. `"MM-DD"` recurs each year.'
    )

    def _problems(self) -> Iterator[Problem]:
        if self.hours and self.hours[0] == "24:00":
            yield Problem(("hours", 0), 'cannot be "24:00". A day starts at "00:00".')
        if self.dates:
            first, last = self.dates
            if len(first) != len(last):
                yield Problem(("dates",), "gives a year in one date only. Give it in both, or in neither.")
            elif not _recurs(first) and last < first:
                yield Problem(("dates",), f"ends on {last}, before it starts on {first}. Swap them.")


class Outage(Section):
    """A time in which a series is 0."""

    start: Moment = Field(description="When it starts, such as `2025-03-30 14:00`, on the local clock.")
    end: Moment = Field(description="When it ends. The end is excluded, and a date means its first moment.")

    @model_validator(mode="before")
    @classmethod
    def _from_pair(cls, data: Any) -> Any:
        is_pair = isinstance(data, list | tuple) and len(data) == 2
        return {"start": data[0], "end": data[1]} if is_pair else data


def _recurs(date: str) -> bool:
    return len(date) == len("MM-DD")


def _date_number(date: str) -> int:
    return int(date.replace("-", ""))


class Calendar:
    """A case's steps by their local date and time of day. Methods add to `notes` what a user should check."""

    def __init__(self, index: pd.DatetimeIndex, step: int, holidays: Sequence[str]) -> None:
        self._instants, self._zone, self._step, self._holidays = to_ticks(index), index.tz, step, holidays

    @cached_property
    def _clock(self) -> np.ndarray:
        return clock_readings(self._instants, self._zone)

    @cached_property
    def _dates(self) -> np.ndarray:
        """Each step's date as a number such as 20250704."""
        local = to_index(self._clock)
        return np.asarray(local.year * 10_000 + local.month * 100 + local.day)

    @cached_property
    def _weekdays(self) -> np.ndarray:
        holidays = list(map(_date_number, self._holidays))
        is_holiday = np.isin(self._dates, holidays) | np.isin(self._dates % 10_000, holidays)
        return np.where(is_holiday, _SUNDAY, to_index(self._clock).day_of_week)

    def _matches(self, period: Period) -> np.ndarray:
        held = np.ones(self._instants.size, dtype=bool)
        if period.months:
            held &= np.isin(self._dates // 100 % 100, period.months)
        if period.days:
            held &= np.isin(self._weekdays, list(map(DAY_NAMES.index, period.days)))
        if period.hours:
            start, end = map(_since_midnight, period.hours)
            held &= (self._clock - start) % DAY < ((end - start) % DAY or DAY)
        if period.dates:
            first, last = map(_date_number, period.dates)
            dates = self._dates % 10_000 if _recurs(period.dates[0]) else self._dates
            held &= (
                (dates >= first) & (dates <= last) if first <= last else (dates >= first) | (dates <= last)
            )
        return held

    def values(self, periods: Sequence[Period], otherwise: float, notes: list[str]) -> np.ndarray:
        """Each step's value: that of the first period that holds its start."""
        owners = np.full(self._instants.size, len(periods))
        unmatched = []
        for position, period in enumerate(periods):
            held = self._matches(period)
            taken = held & (owners == len(periods))
            if not held.any():
                unmatched.append(position)
            elif not taken.any():
                notes.append(
                    f"periods[{position}] is hidden by {_named(np.unique(owners[held]).tolist())}, as a step "
                    "takes the first period that holds it. Put the narrower period first, or remove one."
                )
            elif (clock := self._inside_a_step(period)) is not None:
                notes.append(
                    f"periods[{position}] changes at {clock}, inside a step of {show_step(self._step)}, and "
                    "a step takes the value at its start. Set a shorter time.step to follow it."
                )
            owners[taken] = position
        if unmatched:
            notes.append(
                f"No step {self._span} starts in {_named(unmatched)}. If one should, check the months, days, "
                "hours and dates: a step must meet them all."
            )
        return np.array([*(period.value for period in periods), otherwise])[owners]

    def _inside_a_step(self, period: Period) -> str | None:
        edges = period.hours or ()
        return next((edge for edge in edges if ((self._clock - _since_midnight(edge)) % DAY).all()), None)

    def outage(self, outage: Outage, name: str, notes: list[str]) -> np.ndarray:
        """The steps that an outage touches: no step can count on what is away for a part of it."""
        assert self._zone is not None
        start, end = to_instant(outage.start, self._zone), to_instant(outage.end, self._zone)
        if end <= start:
            raise ValueError(
                f"ends at {show_time(end, self._zone)}, which is not after its start. The end is excluded: "
                "for a whole day, give the next day's date."
            )
        out = (self._instants < end) & (self._instants + self._step > start)
        if not out.any():
            notes.append(f"{name} touches no step {self._span}. Check its start and end.")
        elif (first := self._instants[out][0]) < start or self._instants[out][-1] + self._step > end:
            edges = (show_time(edge, self._zone) for edge in (first, self._instants[out][-1] + self._step))
            notes.append(f"Widened {name} to whole steps, {' to '.join(edges)}.")
        return out

    @property
    def _span(self) -> str:
        start, end = self._instants[0], self._instants[-1] + self._step
        return f"from {show_time(start, self._zone)} to {show_time(end, self._zone)}"


def _named(positions: list[int]) -> str:
    more = f" and {len(positions) - 8:,} more" if len(positions) > 8 else ""
    return ", ".join(f"periods[{position}]" for position in positions[:8]) + more
