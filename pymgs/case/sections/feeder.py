"""The feeder that the microgrid shares with others."""

from pydantic import Field

from pymgs.case.schema.fields import NonNegative, Number
from pymgs.case.schema.section import Section
from pymgs.case.schema.series import Series


class Feeder(Section):
    """A limit on the ramps of the feeder that the microgrid shares with others."""

    net_load: Series = Field(description="The net load of the others on the feeder.")
    ramp_limit: NonNegative = Field(
        description="How far `net_load` plus the net import may move in an hour, between connected steps."
    )
    initial_load: Number | None = Field(
        default=None,
        description="`net_load` plus the net import in the step before the first. Absent: the first is free.",
    )
