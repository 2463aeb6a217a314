"""The horizon and its steps."""

from collections.abc import Iterator

import pandas as pd
from pydantic import Field

from pymgs.case.problems import Problem
from pymgs.case.schema.fields import Entries
from pymgs.case.schema.section import Section
from pymgs.case.schema.times import Date, DayOfMonth, Moment, Month, Step, Zone


class Time(Section):
    """The horizon. Steps are uniform, and a timestamp marks a step's start."""

    zone: Zone | None = Field(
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
    holidays: Entries[Date] = Field(
        default=(),
        description='Dates that count as Sundays in the `periods` of a series. `"MM-DD"` recurs each year.',
    )
    billing_day: DayOfMonth = Field(
        default=1,
        description="The day on which each month of a bill or budget starts, or a shorter month's last day.",
    )
    year_starts: Month = Field(
        default=1,
        description="The month on whose first day each year of a bill or budget starts: 7 for July.",
    )
    part_of: tuple[Moment, Moment] | None = Field(
        default=None,
        description="The start and end of a longer horizon that this one is cut from. Its months, "
        "its prorated "
        "shares and the flexible loads' last windows are then those of the longer one.",
    )

    def whole(self, index: pd.DatetimeIndex) -> tuple[pd.Timestamp, pd.Timestamp]:
        """The start and end of the longer horizon, or else those of the steps."""
        assert self.step is not None
        ends = [index[0], index[-1] + self.step]
        for moment in self.part_of or ():
            local = moment.tz_localize(index.tz, True, "shift_forward") if moment.tz is None else moment
            ends.append(local.tz_convert(index.tz))
        return min(ends), max(ends)

    def _problems(self) -> Iterator[Problem]:
        if self.part_of and self.part_of[0].value >= self.part_of[1].value:
            yield Problem(("part_of",), "must be a start and a later end.")
