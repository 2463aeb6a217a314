"""Batteries and other stores of energy."""

from collections.abc import Iterator

from pydantic import Field

from pymgs.case.problems import Problem
from pymgs.case.schema.component import Dispatchable
from pymgs.case.schema.fields import NonNegative, PositiveShare
from pymgs.case.schema.series import NonNegativeSeries
from pymgs.case.schema.values import Values, not_above


class Storage(Dispatchable):
    """A store that is charging, discharging or idle, and starts idle. Powers are at its terminals."""

    capacity: NonNegative = Field(description="The energy that it can hold.")
    min_energy: NonNegativeSeries = Field(
        default=0.0, description="The least energy at the end of each step."
    )
    max_energy: NonNegativeSeries | None = Field(
        default=None, description="The most energy at the end of each step. Absent: `capacity`."
    )
    initial_energy: NonNegative | None = Field(
        default=None, description="The energy before the first step. Absent: half of `capacity`."
    )
    final_energy: NonNegative | None = Field(
        default=None, description="The least energy after the last step. Absent: `initial_energy`."
    )
    max_charge: NonNegative = Field(description="The most power that it draws.")
    max_discharge: NonNegative = Field(description="The most power that it gives.")
    min_charge: NonNegative = Field(default=0.0, description="The least power while charging.")
    min_discharge: NonNegative = Field(default=0.0, description="The least power while discharging.")
    charge_efficiency: PositiveShare = Field(
        default=1.0, description="The share of the energy drawn that is stored."
    )
    discharge_efficiency: PositiveShare = Field(
        default=1.0, description="The share of the energy taken from the store that is given."
    )
    min_charge_hours: NonNegative = Field(default=0.0, description="The least length of a charge.")
    min_discharge_hours: NonNegative = Field(default=0.0, description="The least length of a discharge.")
    wear_cost: NonNegative = Field(
        default=0.0, description="The cost of energy charged, and of energy discharged."
    )

    def _problems(self) -> Iterator[Problem]:
        yield from super()._problems()
        ceiling = "capacity" if self.max_energy is None else "max_energy"
        for low, high in (
            ("min_charge", "max_charge"),
            ("min_discharge", "max_discharge"),
            ("min_energy", ceiling),
            ("max_energy", "capacity"),
            ("initial_energy", "capacity"),
        ):
            yield from not_above((low,), getattr(self, low), getattr(self, high), high)
        yield from self._final_problems(ceiling)

    def _final_problems(self, ceiling: str) -> Iterator[Problem]:
        top = getattr(self, ceiling)
        last = top[-1] if isinstance(top, Values) else top
        if self.final_energy is not None:
            yield from not_above(("final_energy",), self.final_energy, last, ceiling)
        elif self.max_energy is not None:
            start = self.capacity / 2 if self.initial_energy is None else self.initial_energy
            fix = "Unless given, it is the initial energy. Give a lower final_energy."
            yield from not_above(("final_energy",), start, last, ceiling, fix)
