"""All the rules of one schedule."""

import numpy as np

from pymgs.results.checker.flexible_loads import flexible_load_violations
from pymgs.results.checker.generators import generator_violations
from pymgs.results.checker.grid import feeder_violations, grid_violations, neighbour_violations
from pymgs.results.checker.loads import load_violations, offer_violations, renewable_violations
from pymgs.results.checker.objective import money_violations
from pymgs.results.checker.providers import provider_violations
from pymgs.results.checker.ramping import ramping_violations
from pymgs.results.checker.record import Record, Violations
from pymgs.results.checker.reserves import reserve_violations
from pymgs.results.checker.storage import storage_violations
from pymgs.results.checker.sufficiency import sufficiency_violations
from pymgs.results.checker.tables import table_violations
from pymgs.results.checker.violation import Violation
from pymgs.results.schedule import Schedule


def _balance_violations(record: Record) -> Violations:
    if record.case.network is None:
        yield from record.excess("microgrid", "balance", np.abs(record.total("dispatch")))
    else:
        from pymgs.results.checker.network import network_violations

        yield from network_violations(record.schedule)


_RULES = (
    _balance_violations,
    grid_violations,
    feeder_violations,
    neighbour_violations,
    load_violations,
    renewable_violations,
    generator_violations,
    storage_violations,
    flexible_load_violations,
    offer_violations,
    provider_violations,
    ramping_violations,
    reserve_violations,
    sufficiency_violations,
    money_violations,
)


def schedule_violations(schedule: Schedule) -> list[Violation]:
    """The faults of the tables if there are any, since no rule can then be tested. Else the broken rules."""
    if faults := list(table_violations(schedule)):
        return faults
    record = Record(schedule)
    return [violation for rule in _RULES for violation in rule(record)]
