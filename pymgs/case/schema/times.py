"""The kinds of time that keys hold: zones, moments, dates and steps."""

import datetime
import re
from contextlib import suppress
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import BeforeValidator, PlainSerializer, PlainValidator, WithJsonSchema

from pymgs.case.problems import show
from pymgs.case.schema.fields import to_number
from pymgs.errors import CaseError
from pymgs.series import find_zone

_UNITS = {
    "d": ("d", "day", "days"),
    "h": ("h", "hr", "hrs", "hour", "hours"),
    "min": ("m", "min", "mins", "minute", "minutes"),
    "s": ("s", "sec", "second", "seconds"),
}
_SECONDS = {"d": 86400, "h": 3600, "min": 60, "s": 1}
_YEAR_FIRST = re.compile(r"^([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})")
_YEARS = range(1900, 2200)


def zone_name(zone: datetime.tzinfo) -> str:
    """A name that finds this zone again. The zones of pytz and dateutil print as no such name."""
    if (offset := zone.utcoffset(None)) is not None:
        return str(datetime.timezone(offset))
    # dateutil knows a zone only by its file, whose path ends in the name.
    return str(getattr(zone, "_filename", zone)).rpartition("zoneinfo/")[2]


def named_zone(zone: datetime.tzinfo) -> datetime.tzinfo:
    """The standard library's equal of any library's zone."""
    try:
        return find_zone(zone_name(zone))
    except CaseError as error:
        raise ValueError(str(error)) from None


def _to_zone(value: Any) -> str:
    if not isinstance(value, str | datetime.tzinfo):
        raise ValueError(f"must be a time zone's name, such as Europe/Berlin, but is {show(value)}.")
    try:
        return str(find_zone(value if isinstance(value, str) else zone_name(value)))
    except CaseError as error:
        raise ValueError(str(error)) from None


def _iso_date(match: re.Match[str]) -> str:
    return f"{match[1]}-{match[2]:0>2}-{match[3]:0>2}"


def _to_moment(value: Any) -> pd.Timestamp:
    try:
        if isinstance(value, str):
            value = datetime.datetime.fromisoformat(_YEAR_FIRST.sub(_iso_date, value.strip()))
        moment = pd.Timestamp(value) if isinstance(value, datetime.date | np.datetime64) else pd.NaT
    except (ValueError, OverflowError):
        moment = pd.NaT
    if moment is pd.NaT:
        raise ValueError(
            f"must be a date or a time with the year first, such as 2025-03-30 or 2025-03-30 14:00, "
            f"but is {show(value)}."
        )
    if moment.year not in _YEARS:
        raise ValueError(f"must lie in the years {_YEARS[0]} to {_YEARS[-1]}, but is in {moment.year}.")
    return moment if moment.tz is None else moment.tz_convert(named_zone(moment.tz))


def _to_date(value: Any) -> str:
    """A date as YYYY-MM-DD, or as MM-DD if it recurs."""
    try:
        if isinstance(value, str) and (match := re.fullmatch(r"([0-9]{1,2})-([0-9]{1,2})", value.strip())):
            return f"{datetime.date(2000, int(match[1]), int(match[2])):%m-%d}"
        if (moment := _to_moment(value)) == moment.normalize():
            return f"{moment:%Y-%m-%d}"
    except ValueError:
        pass
    raise ValueError(f'must be a date such as 2025-07-04, or "07-04" for every year, but is {show(value)}.')


def _from_one_to(last: int, kind: str) -> BeforeValidator:
    def check(value: Any) -> int:
        with suppress(ValueError):
            if (number := to_number(value)) in range(1, last + 1):
                return int(number)
        raise ValueError(f"must be {kind}, from 1 to {last}, but is {show(value)}.")

    return BeforeValidator(check)


def _seconds(value: Any) -> float:
    if isinstance(value, datetime.timedelta | np.timedelta64):
        return pd.Timedelta(value).total_seconds()
    text = value.strip().lower() if isinstance(value, str) else ""
    if match := re.fullmatch(r"(?:pt)?(\d{1,9}(?:\.\d{1,9})?)? ?([a-z]+)", text):
        for unit, spellings in _UNITS.items():
            if match[2] in spellings:
                return float(match[1] or 1) * _SECONDS[unit]
    raise ValueError(f"must be a length with its unit, such as 1h or 15min, but is {show(value)}.")


def _to_step(value: Any) -> pd.Timedelta:
    seconds = round(_seconds(value), 6)
    if not 1 <= seconds <= _SECONDS["d"] or seconds % 1:
        raise ValueError(f"must be whole seconds, from 1s to 24h, but is {show(value)}.")
    return pd.Timedelta(seconds=int(seconds))


def step_text(step: pd.Timedelta) -> str:
    """A step as case files write it: 1h or 15min."""
    seconds = int(step.total_seconds())
    unit = next(unit for unit in ("h", "min", "s") if seconds % _SECONDS[unit] == 0)
    return f"{seconds // _SECONDS[unit]}{unit}"


_TEXT = WithJsonSchema({"type": "string"})
Moment = Annotated[
    pd.Timestamp, PlainValidator(_to_moment), PlainSerializer(pd.Timestamp.isoformat, when_used="json"), _TEXT
]
Step = Annotated[pd.Timedelta, PlainValidator(_to_step), PlainSerializer(step_text, when_used="json"), _TEXT]
Date = Annotated[str, BeforeValidator(_to_date)]
Month = Annotated[int, _from_one_to(12, "a month's number")]
Zone = Annotated[str, BeforeValidator(_to_zone)]
DayOfMonth = Annotated[int, _from_one_to(31, "a day of the month")]
