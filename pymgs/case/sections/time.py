"""The horizon and its steps."""

from pydantic import Field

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
