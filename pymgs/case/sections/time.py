"""The horizon and its steps."""

import datetime
import re
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator, WithJsonSchema

from pymgs.case.problems import show
from pymgs.case.schema.section import Section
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


class Time(Section):
    """The horizon. Steps are uniform, and a timestamp marks a step's start."""

    zone: Annotated[str, BeforeValidator(_to_zone)] | None = Field(
        default=None,
        description="The local time zone, such as `Europe/Berlin`. Daily windows follow its clock. "
        "Absent: that of the files, or UTC.",
    )
    start: Moment | None = Field(
        default=None,
        description="The first step, such as `2025-03-30 14:00`. Absent: the files' start, or 2025-01-01.",
    )
    end: Moment | None = Field(
        default=None, description="The end, which is excluded. Absent: where the files or the lists end."
    )
    step: Step | None = Field(
        default=None, description="A step's length, such as `15min`. Absent: that of the files, or `1h`."
    )
