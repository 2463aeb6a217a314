"""The microgrid next door."""

from pydantic import Field

from pymgs.case.schema.fields import Name
from pymgs.case.schema.section import Section
from pymgs.case.schema.series import NonNegativeSeries, Series


class Neighbour(Section):
    """Another microgrid, which sells power only while the grid is away."""

    max_power: NonNegativeSeries = Field(description="The most power that it sells.")
    price: Series = Field(description="The price of its energy.")
    bus: Name | None = Field(default=None, description="Its bus in the `network`. Absent: the grid's bus.")
