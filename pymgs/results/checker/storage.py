"""Storage: modes, powers and the energy that they move."""

import numpy as np

from pymgs.case import Storage
from pymgs.results.checker.record import Array, Record, Violations
from pymgs.results.checker.runs import short_runs


def energy_limits(record: Record, store: Storage) -> tuple[Array, Array]:
    """The least and the most energy at the end of each step."""
    most = store.capacity if store.max_energy is None else store.max_energy
    return record.case.array(store.min_energy), record.case.array(most)


def storage_violations(record: Record) -> Violations:
    """The rules of `storage`."""
    for store in record.case.storage:
        yield from _modes(record, store)
        yield from _energy(record, store)


def _modes(record: Record, store: Storage) -> Violations:
    name, mode = store.name, np.rint(record.state(store.name))
    yield from record.states(name, (-1, 0, 1))
    yield from record.excess(name, "power while idle", np.abs(record.power(name)), mode == 0)
    for sign, verb, least, most, hours in (
        (-1, "charge", store.min_charge, store.max_charge, store.min_charge_hours),
        (1, "discharge", store.min_discharge, store.max_discharge, store.min_discharge_hours),
    ):
        power, active = sign * record.power(name), mode == sign
        yield from record.excess(name, f"min_{verb}", least - power, active)
        yield from record.excess(name, f"max_{verb}", power - most, active)
        yield from short_runs(record, name, f"min_{verb}_hours", active, hours)


def _energy(record: Record, store: Storage) -> Violations:
    name, energy = store.name, record.column("stored_energy", store.name)
    initial = store.capacity / 2 if store.initial_energy is None else store.initial_energy
    final = initial if store.final_energy is None else store.final_energy
    power = record.power(name)
    inflow = np.where(power < 0, -power * store.charge_efficiency, -power / store.discharge_efficiency)
    least, most = energy_limits(record, store)
    last = np.arange(record.case.steps) == record.case.steps - 1
    tolerance = record.tolerance * max(1.0, record.hours) / store.discharge_efficiency
    change = np.diff(energy, axis=1, prepend=initial)
    yield from record.excess(name, "energy balance", np.abs(change - inflow * record.hours), True, tolerance)
    yield from record.excess(name, "min_energy", least - energy, True, tolerance)
    yield from record.excess(name, "max_energy", energy - most, True, tolerance)
    yield from record.excess(name, "final_energy", final - energy, last, tolerance)


def storage_room(record: Record, store: Storage, direction: str) -> tuple[Array, Array]:
    """The further power, and the further energy at the terminals, that a store could give or take."""
    power, energy = record.power(store.name), record.column("stored_energy", store.name)
    least, most = energy_limits(record, store)
    if direction == "up":
        room = store.max_discharge - power, (energy - least) * store.discharge_efficiency
    else:
        room = store.max_charge + power, (most - energy) / store.charge_efficiency
    return np.maximum(room[0], 0), np.maximum(room[1], 0)
