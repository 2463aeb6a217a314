"""Wind, solar and other sources that the weather sets."""

from pydantic import Field

from pymgs.case.schema.component import Component
from pymgs.case.schema.fields import PositiveShare
from pymgs.case.schema.series import NonNegativeSeries
from pymgs.case.sections.sizes import SizeRange


class Renewable(Component):
    """A source whose power is free and set by the weather."""

    available: NonNegativeSeries = Field(
        description="The power that it can give. With `size`, per unit of size."
    )
    curtailable: bool = Field(default=True, description="Whether it may give less than is available.")
    power_factor: PositiveShare | None = Field(
        default=None,
        description="Limits its reactive power in a `network`, either way. Absent: 1, or 0.8 in an island.",
    )
    size: SizeRange | None = Field(default=None, description="The sizes that `pymgs.size` chooses from.")
