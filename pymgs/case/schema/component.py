"""What the named parts of a microgrid share."""

from collections.abc import Iterator

from pydantic import Field, field_validator

from pymgs.case.problems import Problem
from pymgs.case.schema.fields import Name, Number, PositiveShare
from pymgs.case.schema.section import Section
from pymgs.case.schema.series import NonNegativeSeries
from pymgs.case.schema.values import not_above

RESERVED_NAMES = ("grid", "neighbour", "feeder")


class Component(Section):
    """A named part of the microgrid."""

    name: Name = Field(description="A name that no other component has.")
    owner: Name | None = Field(
        default=None, description="Who owns it. Results give each owner's net exchange and payments."
    )
    bus: Name | None = Field(
        default=None,
        description="Its bus in the `network`. Absent: the grid's bus, or for an offer its load's bus.",
    )

    @field_validator("name")
    @classmethod
    def _not_reserved(cls, name: str) -> str:
        if name in RESERVED_NAMES:
            raise ValueError(f"{name!r} is kept for the section of that name. Choose another.")
        return name


class Dispatchable(Component):
    """A generator or a store, which can hold reserve and give reactive power."""

    reserve_up_cost: NonNegativeSeries = Field(
        default=0.0, description="The cost of upward reserve under `reserves`, per power per hour."
    )
    reserve_down_cost: NonNegativeSeries = Field(
        default=0.0, description="The cost of downward reserve under `reserves`, per power per hour."
    )
    min_reactive_power: Number | None = Field(
        default=None, description="The least reactive power that it gives to a `network`. Negative absorbs."
    )
    max_reactive_power: Number | None = Field(
        default=None, description="The most reactive power that it gives to a `network`."
    )
    power_factor: PositiveShare | None = Field(
        default=None,
        description="Limits its reactive power either way to that at its rating, in place of the two limits.",
    )

    def _problems(self) -> Iterator[Problem]:
        low, high = self.min_reactive_power, self.max_reactive_power
        yield from not_above(("min_reactive_power",), low, high, "max_reactive_power")
        if self.power_factor is not None and (low, high) != (None, None):
            yield Problem(("power_factor",), "cannot be given with reactive limits. Keep one or the other.")
