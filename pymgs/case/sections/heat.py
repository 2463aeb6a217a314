"""The heat balance, and the plant that serves it beside the generators."""

from collections.abc import Iterator

from pydantic import Field

from pymgs.case.problems import Problem
from pymgs.case.schema.component import Component
from pymgs.case.schema.fields import Entries, NonNegative, PositiveShare, ShareBelowOne
from pymgs.case.schema.section import Section
from pymgs.case.schema.series import NonNegativeSeries, Series
from pymgs.case.schema.values import Values, as_array, not_above, when


class _HeatOnly(Component):
    def _problems(self) -> Iterator[Problem]:
        if self.bus is not None:
            yield Problem(
                ("bus",), "it neither gives nor draws electric power, so it has no bus. Leave it out."
            )


class Boiler(_HeatOnly):
    """A source of heat that burns fuel. An electric boiler is a heat pump with a `cop` of 1."""

    max_heat: NonNegative = Field(description="The most heat that it gives, as a power.")
    energy_cost: Series = Field(
        default=0.0, description="The cost of its heat: the fuel's over its efficiency."
    )


class HeatPump(Component):
    """A source of heat that draws electric power."""

    max_power: NonNegative = Field(description="The most electric power that it draws.")
    cop: NonNegativeSeries = Field(
        description="Its coefficient of performance: the heat given per power drawn."
    )
    power_factor: PositiveShare | None = Field(
        default=None, description="Its lagging power factor in a `network`. Absent: 1."
    )

    def _problems(self) -> Iterator[Problem]:
        if isinstance(self.cop, float | Values) and not (cop := as_array(self.cop)).all():
            yield Problem(("cop",), f"must be above 0, but is 0{when(int(cop.argmin()), self.cop)}.")


class Tank(_HeatOnly):
    """A store of heat."""

    capacity: NonNegative = Field(description="The heat that it can hold, as an energy.")
    max_heat: NonNegative = Field(description="The most heat that it takes or gives, as a power.")
    initial_energy: NonNegative | None = Field(
        default=None, description="The heat in it before the first step. Absent: half of `capacity`."
    )
    final_energy: NonNegative | None = Field(
        default=None, description="The least heat in it after the last step. Absent: `initial_energy`."
    )
    self_discharge: ShareBelowOne = Field(
        default=0.0, description="The share of its heat that it loses each hour."
    )

    def _problems(self) -> Iterator[Problem]:
        yield from super()._problems()
        for key in ("initial_energy", "final_energy"):
            yield from not_above((key,), getattr(self, key), self.capacity, "capacity")


class Heat(Section):
    """One heat balance, in the case's `power_unit`. Generators with a `heat_ratio` serve it too."""

    demand: NonNegativeSeries = Field(description="The heat that must be supplied, as a power.")
    max_dump: NonNegative | None = Field(
        default=None, description="How far the supply may pass the demand. Absent: no limit."
    )
    boilers: Entries[Boiler] = Field(default=(), description="Sources of heat that burn fuel.")
    heat_pumps: Entries[HeatPump] = Field(default=(), description="Sources of heat that draw power.")
    tanks: Entries[Tank] = Field(default=(), description="Stores of heat.")
