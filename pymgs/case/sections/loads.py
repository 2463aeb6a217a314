"""Fixed loads."""

from collections.abc import Iterator

from pydantic import Field

from pymgs.case.problems import Problem
from pymgs.case.schema.component import Component
from pymgs.case.schema.fields import NonNegative, PositiveShare
from pymgs.case.schema.series import NonNegativeSeries, Series


class Load(Component):
    """A demand that cannot be moved in time."""

    demand: NonNegativeSeries = Field(description="The power that it draws.")
    shed_cost: NonNegative | None = Field(
        default=None, description="The cost of energy not served. Absent: it is never shed."
    )
    power_factor: PositiveShare | None = Field(
        default=None, description="Its lagging power factor in a `network`. Absent: 1."
    )
    reactive_demand: Series | None = Field(
        default=None, description="The reactive power that it draws, in place of `power_factor`."
    )

    def _problems(self) -> Iterator[Problem]:
        if self.power_factor is not None and self.reactive_demand is not None:
            yield Problem(("power_factor",), "cannot be given with reactive_demand. Keep one or the other.")
