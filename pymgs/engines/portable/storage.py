"""Storage: modes, powers and stored energy."""

import numpy as np

from pymgs.engines.portable.builder import Builder, Need
from pymgs.engines.portable.linear import Linear
from pymgs.engines.portable.runs import add_least_run
from pymgs.problem.storage import Mode, Storage


def add_storage(model: Builder, store: Storage) -> None:
    """A store that charges, discharges or idles."""
    key, name = store.key, store.name
    charging = model.variable(f"{key}/charging", 0.0, 1.0, shared=True, integer=True)
    discharging = 1 - charging
    if store.can_idle:
        discharging = model.variable(f"{key}/discharging", 0.0, 1.0, shared=True, integer=True)
        model.require(f"{name}'s one mode at a time", charging + discharging <= 1)
    charge = _add_mode(model, store, "charge", store.charge, charging)
    discharge = _add_mode(model, store, "discharge", store.discharge, discharging)
    model.injections[name] += discharge - charge

    energy = model.variable(f"{key}/energy", store.min_energy, store.max_energy)
    gain = store.charge.energy_per_power * charge - store.discharge.energy_per_power * discharge
    need = Need(
        f"{name} holds {{amount}} more than it may", f"{name} holds {{amount}} less than it must", "energy"
    )
    model.require(
        f"{name}'s stored energy",
        energy.equals(energy.before(outside=store.initial_energy) + gain),
        need=need,
    )
    last = np.arange(model.problem.steps)[None, :] == model.problem.steps - 1
    need = Need(f"{name} ends {{amount}} short of its final_energy", unit="energy")
    model.require(f"{name}'s final_energy", energy >= store.final_energy, where=last, need=need)


def _add_mode(model: Builder, store: Storage, word: str, mode: Mode, on: Linear) -> Linear:
    power = model.variable(f"{store.key}/{word}", 0.0, mode.max_power, price=store.wear_price)
    model.require(f"{store.name}'s max_{word}", power <= mode.max_power * on)
    if mode.min_power > 0:
        model.require(f"{store.name}'s min_{word}", power >= mode.min_power * on)
    if mode.run_steps > 1:
        start = model.variable(f"{store.key}/{word}_start", 0.0, 1.0, shared=True)
        add_least_run(model, f"{store.name}'s min_{word}_hours", on, start, mode.run_steps)
    return power
