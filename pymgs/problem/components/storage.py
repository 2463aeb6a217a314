"""Stores of energy."""

from dataclasses import dataclass

import numpy as np

from pymgs import case as inputs
from pymgs.problem.frame import Floats, Frame


@dataclass(frozen=True)
class Mode:
    """Charging or discharging."""

    min_power: float
    max_power: float
    energy_per_power: float
    """The stored energy that one unit of power moves in a step, losses included."""
    run_steps: int


@dataclass(frozen=True)
class Storage:
    """A store."""

    key: str
    name: str
    charge: Mode
    discharge: Mode
    can_idle: bool
    """Whether idling is a state of its own. Without least powers or runs, one switch is enough."""
    min_energy: Floats
    max_energy: Floats
    lowest_energy: float
    highest_energy: float
    """The extremes that the energy can ever reach, before the first step included."""
    initial_energy: float
    final_energy: float
    wear_price: Floats


def make_storage(frame: Frame, position: int, store: inputs.Storage) -> Storage:
    """One of the case's `storage`."""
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
