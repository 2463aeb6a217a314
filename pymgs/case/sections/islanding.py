"""Readiness for an outage that comes without warning."""

from pydantic import Field

from pymgs.case.schema.fields import Positive, Share
from pymgs.case.schema.section import Section


class Islanding(Section):
    """An unplanned outage. Each forecast is crossed with every outage that fits in the horizon."""

    hours: Positive = Field(description="The length of the outage.")
    probability: Share = Field(
        default=1.0, description="How likely it is that one happens. Every start is equally likely."
    )
