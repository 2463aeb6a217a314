"""What each provider can offer to `ramping` and `reserves` together, so that nothing is promised twice."""

import numpy as np

from pymgs.case import Generator, Ramping, Reserves, Storage
from pymgs.results.checker.generators import generator_room, ramp
from pymgs.results.checker.grid import line_room
from pymgs.results.checker.record import Record, Violations
from pymgs.results.checker.storage import storage_room


def sustain_hours(service: Ramping | Reserves | None) -> float:
    """How long storage must keep up what it holds for a service."""
    return 0.0 if service is None else service.sustain_hours or service.response_hours


def provider_violations(record: Record) -> Violations:
    """Power that is held and could not be given."""
    case = record.case
    if case.ramping is None and case.reserves is None:
        return
    for direction in ("up", "down"):
        for table in (f"ramping_{direction}", f"reserve_{direction}"):
            for name in record.schedule.tables[table]:
                yield from record.excess(name, f"negative {table}", -record.column(table, name))
        for unit in case.generators:
            yield from _generator(record, unit, direction)
        for store in case.storage:
            yield from _store(record, store, direction)
        for offer in case.demand_response:
            room = np.maximum(record.power(offer.name), 0) * (offer.reserve_down and direction == "down")
            held = record.column(f"reserve_{direction}", offer.name)
            yield from record.excess(offer.name, f"room {direction}", held - room)
        priced = getattr(case.grid, f"reserve_{direction}_cost") is not None
        room = line_room(record, "import" if direction == "up" else "export") * (record.connected & priced)
        yield from record.excess(
            "grid", f"room {direction}", record.column(f"reserve_{direction}", "grid") - room
        )


def _generator(record: Record, unit: Generator, direction: str) -> Violations:
    name, rate = unit.name, ramp(unit, direction)
    ramping, reserve = (record.column(f"{use}_{direction}", name) for use in ("ramping", "reserve"))
    room = generator_room(record, unit, direction)
    yield from record.excess(name, f"room {direction}", ramping + reserve - room)
    timed = [(reserve, record.case.reserves.response_hours)] if record.case.reserves else []
    if record.case.ramping and record.case.ramping.definition == "deliverable":
        timed.append((ramping, record.case.ramping.response_hours))
    if timed:
        timed.append((np.sum([held for held, _ in timed], axis=0), max(hours for _, hours in timed)))
        beyond = np.max([held - rate * hours for held, hours in timed], axis=0)
        yield from record.excess(name, f"response {direction}", beyond)


def _store(record: Record, store: Storage, direction: str) -> Violations:
    case, name = record.case, store.name
    ramping, reserve = (record.column(f"{use}_{direction}", name) for use in ("ramping", "reserve"))
    power, energy = storage_room(record, store, direction)
    longest = max(1.0, sustain_hours(case.ramping), sustain_hours(case.reserves))
    needed = ramping * sustain_hours(case.ramping) + reserve * sustain_hours(case.reserves)
    yield from record.excess(name, f"room {direction}", ramping + reserve - power)
    yield from record.excess(name, f"sustain {direction}", needed - energy, True, record.tolerance * longest)
    if case.ramping and case.ramping.definition == "headroom":
        yield from record.excess(name, "headroom is for generators", ramping)
