"""Whether the power that is held for ramping could be delivered if it were called."""

import numpy as np

from pymgs.case import Ramping
from pymgs.results.checker.generators import generator_room, ramp
from pymgs.results.checker.providers import sustain_hours
from pymgs.results.checker.ramping import directions, ramping_line_room
from pymgs.results.checker.record import Array, Record
from pymgs.results.checker.storage import storage_room
from pymgs.results.schedule import Schedule


def undeliverable_hours(schedule: Schedule) -> float:
    """The hours in which the schedule would not meet `ramping` under `definition: deliverable`.

    Ramp rates, the line and what `reserves` holds count against it, and storage counts for it. With several
    scenarios these are the expected hours.
    """
    ramping = schedule.case.ramping
    if ramping is None:
        return 0.0
    record = Record(schedule)
    least = np.min([deliverable_power(record, ramping, side) for side in directions(ramping)], axis=0)
    short = least < record.case.array(ramping.power) - record.tolerance
    return round(float(record.probability @ short.sum(axis=1)) * record.hours, 9)


def deliverable_power(record: Record, ramping: Ramping, direction: str) -> Array:
    """The most that could be delivered in one direction, by scenario and step."""
    reserves, total = record.case.reserves, np.zeros(record.shape)
    longer = max(ramping.response_hours, reserves.response_hours if reserves else 0.0)
    for unit in record.case.generators:
        rate, promised = ramp(unit, direction), record.column(f"reserve_{direction}", unit.name)
        room = np.minimum(generator_room(record, unit, direction), rate * longer) - promised
        total += np.clip(room, 0, rate * ramping.response_hours)
    for store in record.case.storage:
        power, energy = storage_room(record, store, direction)
        promised = record.column(f"reserve_{direction}", store.name)
        sustained = (energy - promised * sustain_hours(reserves)) / sustain_hours(ramping)
        total += np.maximum(np.minimum(power - promised, sustained), 0)
    return np.where(record.connected, np.minimum(total, ramping_line_room(record, direction)), total)
