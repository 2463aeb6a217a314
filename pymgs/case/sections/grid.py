"""The connection to the utility."""

from typing import Literal

from pydantic import Field

from pymgs.case.schema.section import Section
from pymgs.case.schema.series import NonNegativeSeries, Series, SwitchSeries


class Grid(Section):
    """The connection to the utility. It never imports and exports in one step."""

    price: Series = Field(description="The price of imported energy.")
    export_price: Series | None = Field(
        default=None, description="What exported energy earns. Absent: `price`."
    )
    import_limit: NonNegativeSeries = Field(description="The most power that can be imported.")
    export_limit: NonNegativeSeries = Field(default=0.0, description="The most power that can be exported.")
    available: SwitchSeries = Field(default=1.0, description="1 while connected, 0 in a planned outage.")
    commitment: Literal["real_time", "day_ahead"] = Field(
        default="real_time",
        description="With `day_ahead`, the scenarios share a planned exchange, which flows while connected.",
    )
    reserve_up_cost: NonNegativeSeries | None = Field(
        default=None, description="The cost of upward reserve, per power per hour. Absent: it offers none."
    )
    reserve_down_cost: NonNegativeSeries | None = Field(
        default=None, description="The cost of downward reserve, per power per hour. Absent: it offers none."
    )


class NoGrid(Grid):
    """What an island has in place of a grid: one that is never available, and so needs no rules."""

    price: Series = 0.0
    import_limit: NonNegativeSeries = 0.0
    available: SwitchSeries = 0.0
