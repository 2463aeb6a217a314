"""Stores of energy."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from pymgs import case as inputs
from pymgs.problem.frame import Floats, Frame
from pymgs.problem.protocol import (
    Bound,
    Column,
    Component,
    Connection,
    Equipment,
    Line,
    Plan,
    Point,
    Reach,
    Rest,
    Shared,
    Variables,
    Words,
    reactive_source,
)
from pymgs.problem.protocol.connections import reactive_limits
from pymgs.problem.protocol.tables import (
    COMMITMENT,
    COSTS,
    STORED_ENERGY,
    moves,
)


@dataclass(frozen=True)
class Mode:
    """Charging or discharging."""

    min_power: float
    max_power: float
    energy_per_power: float
    """The stored energy that one unit of power moves in a step, losses included."""
    run_steps: int


@dataclass(frozen=True, kw_only=True)
class Storage(Equipment):
    """A store."""

    sections = ("storage",)
    shared = ("charging", "discharging")
    carries = ("energy", "charging", "discharging", "charge_start", "discharge_start")

    charge: Mode
    discharge: Mode
    can_idle: bool
    """Whether idling is a state of its own. Without minimum powers or times, one binary is enough."""
    min_energy: Shared
    max_energy: Shared
    lowest_energy: float
    highest_energy: float
    """The extremes that the state of charge can ever reach, before the first step included."""
    initial_energy: float
    final_energy: float
    wear_price: Shared

    @classmethod
    def make(cls, frame: Frame, earlier: Sequence[Component]) -> Iterator["Storage"]:
        """The case's `storage`."""
        return (_make(frame, *entry) for entry in enumerate(frame.case.storage))

    @classmethod
    def prices(cls, frame: Frame) -> Iterator[Floats]:
        """The cost of wear."""
        return (frame.price(store.wear_cost) for store in frame.case.storage)

    @classmethod
    def connections(cls, frame: Frame) -> Iterator[Connection]:
        """Its inverter gives reactive power in any mode."""
        for position, store in enumerate(frame.case.storage):
            most, limits = frame.power(max(store.max_charge, store.max_discharge)), reactive_limits(store)
            source = reactive_source(
                frame, f"storage{position}", store.name, most, store.power_factor, limits
            )
            swing = frame.power(store.max_charge + store.max_discharge)
            yield Connection(store.name, store.bus, frame.power(0.0), swing, source=source)

    @classmethod
    def lines(cls, words: Words) -> Iterator[Line]:
        """Its capacity, powers, efficiency and minimum times."""
        for store in words.case.storage:
            terms = [
                f"{words.power(store.max_charge)} in, {words.power(store.max_discharge)} out",
                f"{store.charge_efficiency * store.discharge_efficiency:.0%} round trip",
                f"wear of {words.price(store.wear_cost)}" if store.wear_cost else "",
                words.at_least("charges", store.min_charge_hours),
                words.at_least("discharges", store.min_discharge_hours),
            ]
            yield Line(store.name, "Storage", words.energy(store.capacity), terms)

    def reach(self) -> Reach:
        """Its discharge is own supply."""
        own = (f"{self.key}/discharge",)
        return Reach(supply=self.discharge.max_power, draw=self.charge.max_power, given=0.0, own_supply=own)

    def limited(self, frame: Frame, rest: Rest) -> Self:
        """Its own limits stand."""
        return self

    def power(self, variables: Variables) -> dict[str, Floats]:
        """Its net discharge."""
        return {self.name: variables[f"{self.key}/discharge"] - variables[f"{self.key}/charge"]}

    def memory(self) -> float:
        """Three full cycles."""
        rates = (mode.max_power * mode.energy_per_power for mode in (self.charge, self.discharge))
        return 3 * sum((self.highest_energy - self.lowest_energy) / rate for rate in rates if rate > 0)

    def columns(self, point: Point) -> Iterator[Column]:
        """Its mode, state of charge and cost. With one binary, it idles where no scenario moves power."""
        charging = point[f"{self.key}/charging"]
        if self.can_idle:
            mode = point[f"{self.key}/discharging"] - charging
        else:
            mode = (1 - 2 * charging) * moves(self.power(point)[self.name])
        yield Column(COMMITMENT, self.name, mode)
        yield Column(STORED_ENERGY, self.name, point[f"{self.key}/energy"])
        yield Column(COSTS, self.name, point.cost(self.key))

    def decisions(self, plan: Plan) -> dict[str, Floats]:
        """Its mode. With one binary, idling is discharging nothing."""
        mode = plan(COMMITMENT, self.name)
        if self.can_idle:
            return {"charging": 1.0 * (mode < 0), "discharging": 1.0 * (mode > 0)}
        return {"charging": 1.0 * (mode < 0), "discharge": np.where(mode == 0, 0.0, np.nan)}

    def bound_name(self, bound: Bound) -> str:
        """The limits on its state of charge and its powers."""
        if bound.variable == "energy":
            return f"{self.name}'s {'capacity or max_energy' if bound.upper else 'min_energy'}"
        is_power = bound.upper and bound.variable in ("charge", "discharge")
        return f"{self.name}'s max_{bound.variable}" if is_power else ""


def _make(frame: Frame, position: int, store: inputs.Storage) -> Storage:
    base, hours = frame.power_base, frame.case.step_hours
    charge = Mode(
        store.min_charge / base,
        store.max_charge / base,
        hours * store.charge_efficiency,
        max(frame.steps(store.min_charge_hours), 1),
    )
    discharge = Mode(
        store.min_discharge / base,
        store.max_discharge / base,
        hours / store.discharge_efficiency,
        max(frame.steps(store.min_discharge_hours), 1),
    )
    initial = store.capacity / 2 if store.initial_energy is None else store.initial_energy
    highest = frame.power(store.capacity if store.max_energy is None else store.max_energy)
    lowest = np.minimum(frame.power(store.min_energy), highest)
    return Storage(
        key=f"storage{position}",
        name=store.name,
        charge=charge,
        discharge=discharge,
        can_idle=any(mode.min_power > 0 or mode.run_steps > 1 for mode in (charge, discharge)),
        min_energy=lowest,
        max_energy=highest,
        lowest_energy=min(float(lowest.min()), initial / base),
        highest_energy=max(float(highest.max()), initial / base),
        initial_energy=initial / base,
        final_energy=(initial if store.final_energy is None else store.final_energy) / base,
        wear_price=frame.price(store.wear_cost),
    )
