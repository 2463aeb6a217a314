"""The heat balance, and the plant that serves it."""

import numpy as np

from pymgs.case import Heat, Tank
from pymgs.results.checker.equipment.storage import state_of_charge_violations
from pymgs.results.checker.record import Record, Violations
from pymgs.results.checker.tolerances import POWER_TOLERANCE, largest


def heat_tolerance(record: Record, heat: Heat) -> float:
    """The heat, as a power, that counts as rounding. Heat may be far larger or smaller than the power."""
    flows = [record.column("heat", name) for name in record.schedule.tables["heat"]]
    own = POWER_TOLERANCE * largest([record.case.array(heat.demand), *flows])
    return max(own, record.tolerance / 10)


def heat_violations(record: Record) -> Violations:
    """The rules of `heat`."""
    case, heat = record.case, record.case.heat
    if heat is None:
        return
    tolerance = heat_tolerance(record, heat)
    dumped = record.total("heat") - case.array(heat.demand)
    yield from record.excess("heat", "demand", -dumped, True, tolerance)
    if heat.max_dump is not None:
        yield from record.excess("heat", "max_dump", dumped - heat.max_dump, True, tolerance)
    for unit in case.generators:
        error = np.abs(record.column("heat", unit.name) - unit.heat_ratio * record.power(unit.name))
        yield from record.excess(unit.name, "heat_ratio", error, True, tolerance)
    for boiler in heat.boilers:
        given = record.column("heat", boiler.name)
        yield from record.excess(boiler.name, "negative heat", -given, True, tolerance)
        yield from record.excess(boiler.name, "max_heat", given - boiler.max_heat, True, tolerance)
    for pump in heat.heat_pumps:
        drawn = -record.power(pump.name)
        error = np.abs(record.column("heat", pump.name) - case.array(pump.cop) * drawn)
        yield from record.excess(pump.name, "negative power", -drawn)
        yield from record.excess(pump.name, "max_power", drawn - pump.max_power)
        yield from record.excess(pump.name, "cop", error, True, tolerance)
    for tank in heat.tanks:
        yield from _tank(record, tank, tolerance)


def _tank(record: Record, tank: Tank, tolerance: float) -> Violations:
    given, stored = record.column("heat", tank.name), record.column("stored_heat", tank.name)
    yield from record.excess(tank.name, "max_heat", np.abs(given) - tank.max_heat, True, tolerance)
    limits = {"negative heat": -stored, "capacity": stored - tank.capacity}
    yield from state_of_charge_violations(record, tank, stored, -given, limits, tolerance)
