"""The ramping reserve that is held for the utility."""

from collections.abc import Iterator
from typing import Literal

from pydantic import Field

from pymgs.case.problems import Problem
from pymgs.case.schema.fields import Positive
from pymgs.case.schema.section import Section
from pymgs.case.schema.series import NonNegativeSeries


class Service(Section):
    """A promise of power that can be called."""

    response_hours: Positive = Field(
        default=1.0, description="The time to deliver. A generator offers at most its ramp over this time."
    )
    sustain_hours: Positive | None = Field(
        default=None, description="How long storage must keep delivering. Absent: `response_hours`."
    )


class Ramping(Service):
    """Power held in reserve for the utility to call."""

    power: NonNegativeSeries = Field(description="The power to hold.")
    direction: Literal["up", "down", "both"] = Field(
        default="up", description="Whether the microgrid must be able to give more, less, or both."
    )
    definition: Literal["headroom", "deliverable"] = Field(
        default="headroom",
        description="`headroom` counts the spare capacity of running generators. `deliverable` adds storage, "
        "and respects ramp rates, stored energy and the line.",
    )
    spinning: bool = Field(
        default=True,
        description="If false, under `deliverable`, a generator with `quick_start` may also offer its "
        "`max_power` upward while it is off and available.",
    )

    def _problems(self) -> Iterator[Problem]:
        if not self.spinning and self.definition == "headroom":
            yield Problem(
                ("spinning",),
                "headroom counts only running units. Set definition: deliverable, or leave it out.",
            )
