"""Reserves against forecast errors and outages."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from pymgs.case.problems import Problem, repeats, show, suggest
from pymgs.case.schema.fields import (
    ByName,
    Entries,
    FrozenDict,
    Name,
    NonNegative,
    OpenShare,
    Spread,
    to_spread,
)
from pymgs.case.schema.section import Section
from pymgs.case.schema.series import NonNegativeSeries
from pymgs.case.sections.ramping import Service

Event = Literal["forecast", "generator_outage", "islanding"]


class ErrorBound(Section):
    """How far a load or renewable may be from its forecast. A single share stands for both sides."""

    below: Spread = Field(description="How far below the forecast it may be, as a share of the forecast.")
    above: Spread = Field(description="How far above the forecast it may be, as a share of the forecast.")


def _both_sides(value: Any) -> Any:
    return (
        value
        if isinstance(value, Mapping | ErrorBound)
        else dict.fromkeys(("below", "above"), to_spread(value))
    )


class _OrShare:
    """Tells editors that a single share will do."""

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return {"anyOf": [{"type": "number", "minimum": 0}, handler(schema)]}


Bound = Annotated[ErrorBound, BeforeValidator(_both_sides), _OrShare()]


class Sufficiency(Section):
    """Enough reserve, with a stated probability, for normal forecast errors on top of each event."""

    probability: OpenShare = Field(description="How likely it must be that the reserve is enough.")
    sigma: ByName[Spread] = Field(
        default_factory=FrozenDict,
        description="The standard deviations of loads and renewables, by name, as shares of their forecasts.",
    )
    events: Entries[Event] = Field(
        default=("forecast", "generator_outage", "islanding"),
        min_length=1,
        description="What may be lost: nothing (`forecast`), any one unit's output, or the net import.",
    )
    shortfall_cost: NonNegative | None = Field(
        default=None,
        description="The penalty on each shortfall, per power per hour. Absent: none is allowed.",
    )

    def _problems(self) -> Iterator[Problem]:
        yield from repeats("events", self.events)


class Reserves(Service):
    """Reserve that the microgrid holds for itself. With `ramping` too, no capacity is promised twice."""

    up: NonNegativeSeries = Field(default=0.0, description="A fixed need for upward reserve.")
    down: NonNegativeSeries = Field(default=0.0, description="A fixed need for downward reserve.")
    error_bounds: ByName[Bound] = Field(
        default_factory=FrozenDict,
        description="The largest errors of loads and renewables, by name. Their sum adds to the needs.",
    )
    robust: Entries[Name] = Field(
        default=(),
        description="The names in `error_bounds` whose errors the `balancing` offers absorb instead.",
    )
    sufficiency: Sufficiency | None = Field(default=None, description="A need that is set by a probability.")

    def _problems(self) -> Iterator[Problem]:
        yield from repeats("robust", self.robust)
        for position, name in enumerate(self.robust):
            if name not in self.error_bounds:
                hint = suggest(name, self.error_bounds) if self.error_bounds else "Give its bound there."
                yield Problem(("robust", position), f"{show(name)} is not in error_bounds. {hint}")
