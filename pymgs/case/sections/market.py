"""The distribution market."""

from pydantic import Field

from pymgs.case.schema.fields import NonNegative
from pymgs.case.schema.section import Section
from pymgs.case.schema.series import NonNegativeSeries, Series


class Market(Section):
    """A distribution market, whose operator assigns the microgrid its power. It lapses in an outage."""

    assigned_power: Series = Field(description="The net import that is assigned. Its energy is a fixed cost.")
    deviation_limit: NonNegative = Field(description="How far the net import may be from the assigned power.")
    deviation_penalty: NonNegativeSeries = Field(
        default=0.0, description="The price of energy above the assigned power. A shortfall earns nothing."
    )
