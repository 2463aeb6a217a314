"""Ramping and reserves."""

import math

from scipy.stats import norm

from textbook.components import ceiling, offer_widths, ramps

SIGNS = {"up": 1, "down": -1}


def _hold(sheet, service, name, direction, cell, price=None):
    """A new variable for what a provider holds, or nothing if the service is not there."""
    if getattr(sheet.case, service) is None:
        return 0.0
    held = sheet.variable()
    sheet.add(f"{service.removesuffix('s')}_{direction}", name, cell, held)
    if price is not None:
        sheet.pay(name, cell, sheet.at(price, cell[1]) * held)
    return held


def _sustain(service):
    return (service.sustain_hours or service.response_hours) if service else 0.0


def add_providers(sheet, direction, cell):
    case, sign, step, key = sheet.case, SIGNS[direction], cell[1], f"reserve_{direction}_cost"
    deliverable = case.ramping is not None and case.ramping.definition == "deliverable"
    for unit in case.generators:
        ramping = _hold(sheet, "ramping", unit.name, direction, cell)
        reserve = _hold(sheet, "reserves", unit.name, direction, cell, getattr(unit, key))
        limit = (unit.max_power if sign > 0 else unit.min_power) * sheet.tables["commitment"][unit.name][cell]
        sheet.at_most(ramping + reserve, sign * (limit - sheet.tables["dispatch"][unit.name][cell]))
        rate = ramps(unit)[direction]
        if case.reserves:
            sheet.at_most(reserve, rate * case.reserves.response_hours)
        if deliverable:
            sheet.at_most(ramping, rate * case.ramping.response_hours)
        if deliverable and case.reserves:
            sheet.at_most(
                ramping + reserve, rate * max(case.ramping.response_hours, case.reserves.response_hours)
            )
    for store in case.storage:
        ramping = _hold(sheet, "ramping", store.name, direction, cell) if deliverable else 0.0
        reserve = _hold(sheet, "reserves", store.name, direction, cell, getattr(store, key))
        net, energy = (sheet.tables[table][store.name][cell] for table in ("dispatch", "stored_energy"))
        needed = ramping * _sustain(case.ramping) + reserve * _sustain(case.reserves)
        if sign > 0:
            sheet.at_most(ramping + reserve, store.max_discharge - net)
            sheet.at_most(needed, store.discharge_efficiency * (energy - sheet.at(store.min_energy, step)))
        else:
            sheet.at_most(ramping + reserve, store.max_charge + net)
            sheet.at_most(store.charge_efficiency * needed, sheet.at(ceiling(store), step) - energy)
    for offer in case.demand_response:
        if offer.reserve_down and sign < 0:
            reserve = _hold(sheet, "reserves", offer.name, direction, cell)
            sheet.at_most(reserve, sheet.tables["dispatch"][offer.name][cell])
    if sheet.connected(*cell):
        price = getattr(case.grid, key)
        reserve = 0.0 if price is None else _hold(sheet, "reserves", "grid", direction, cell, price)
        # The grid's upward reserve is more import, and so is a downward ramp.
        opposed = deliverable and case.ramping.direction != direction
        ramping = sheet.at(case.ramping.power, step) if opposed else 0.0
        limit = sheet.at(case.grid.import_limit if sign > 0 else case.grid.export_limit, step)
        sheet.at_most(reserve + ramping, limit - sign * sheet.tables["dispatch"]["grid"][cell])
    if case.ramping and case.ramping.direction in (direction, "both"):
        sheet.at_most(sheet.at(case.ramping.power, step), sheet.total(f"ramping_{direction}", cell))


def _worst(sheet, names, direction, cell):
    loads, total = [load.name for load in sheet.case.loads], 0.0
    for name in names:
        side = "above" if (name in loads) == (direction == "up") else "below"
        total += getattr(sheet.case.reserves.error_bounds[name], side) * sheet.forecast(name, *cell)
    return total


def add_needs(sheet, cell):
    reserves = sheet.case.reserves
    others = [name for name in reserves.error_bounds if name not in reserves.robust]
    for direction in SIGNS:
        need = sheet.at(getattr(reserves, direction), cell[1]) + _worst(sheet, others, direction, cell)
        sheet.at_most(need, sheet.total(f"reserve_{direction}", cell))
    if reserves.robust:
        _add_robust(sheet, cell)
    if reserves.sufficiency:
        _add_sufficiency(sheet, reserves.sufficiency, cell)


def _add_robust(sheet, cell):
    up, down = (_worst(sheet, sheet.case.reserves.robust, direction, cell) for direction in SIGNS)
    for offer in sheet.case.demand_response:
        if offer.balancing:
            factor, curtailed = sheet.variable(), sheet.tables["dispatch"][offer.name][cell]
            sheet.add("participation", offer.name, cell, factor)
            sheet.at_most(curtailed + up * factor, sum(offer_widths(sheet, offer, cell)))
            sheet.at_most(sheet.tables["reserve_down"][offer.name][cell], curtailed - down * factor)
    sheet.equal(sheet.total("participation", cell), 1)


def _add_sufficiency(sheet, sufficiency, cell):
    deviation = math.hypot(
        *(share * sheet.forecast(name, *cell) for name, share in sufficiency.sigma.items())
    )
    margin = float(norm.ppf((1 + sufficiency.probability) / 2)) * deviation
    units = [unit.name for unit in sheet.case.generators]
    sources = {"forecast": [None], "generator_outage": units, "islanding": ["grid"]}
    for source in (source for event in sufficiency.events for source in sources[event]):
        lost = sheet.tables["dispatch"][source][cell] if source else 0.0
        for direction, sign in SIGNS.items():
            remaining = sheet.total(f"reserve_{direction}", cell, without=source)
            if sufficiency.shortfall_cost is not None:
                shortfall = sheet.variable()
                remaining = remaining + shortfall
                weight = sheet.scenarios[cell[0]][0] * sheet.hours * sufficiency.shortfall_cost
                sheet.penalty = sheet.penalty + weight * shortfall
            sheet.at_most(margin + sign * lost, remaining)
