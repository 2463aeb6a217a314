"""An operation is a schedule that owns up to what it missed. It may break a rule by that much and no more."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from pymgs.case import Case
from pymgs.results.checker.record import Record, Violations
from pymgs.results.checker.schedules import schedule_violations
from pymgs.results.checker.tables import Layout, layout_violations, table_violations
from pymgs.results.checker.violation import Violation
from pymgs.results.operation import MISSING, Operation

_EVENTS = ("forecast", "generator_outage", "islanding")


def operation_violations(operation: Operation) -> Violations:
    """Those of its schedule that `missing` does not account for, and those of the schedule with foresight."""
    case = operation.case
    layouts = {"missing": Layout(list(MISSING)), "forecasts": Layout(list(case.forecasts))}
    if faults := [*table_violations(operation), *layout_violations(operation, layouts, 1)]:
        yield from faults
        return
    missing, tolerance = operation.missing, Record(operation).tolerance
    excused: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(case.steps))
    for violation in schedule_violations(operation):
        if violation.rule == "lower_bound" and missing.to_numpy().any():
            continue
        if violation.time is None or not (kinds := _kinds(case, violation)):
            yield violation
            continue
        step = case.index.get_loc(violation.time)
        # Several rules may lack the same reserve, but each load and store lacks its own power.
        size = violation.size + excused[kinds[0]][step] * (kinds[0] != "reserve")
        if size > sum(missing[kind].iloc[step] for kind in kinds) + tolerance:
            yield violation
        else:
            excused[kinds[0]][step] = size
    if operation.foresight is not None:
        yield from (replace(found, part="foresight") for found in schedule_violations(operation.foresight))


def _kinds(case: Case, violation: Violation) -> tuple[str, ...]:
    """The columns of `missing` that can account for a violation."""
    name, rule = violation.component, violation.rule
    if (name, rule) == ("microgrid", "balance"):
        return "load", "surplus"
    if rule == "demand":
        return ("load",) if any(load.name == name for load in case.loads) else ("heat",)
    if rule in ("max_dump", "final_energy", "ramp_limit"):
        return ({"max_dump": "surplus_heat", "ramp_limit": "feeder"}.get(rule, rule),)
    what, _, direction = rule.rpartition(" ")
    is_reserve = direction in ("up", "down") and what in ("", "power", "line", "backing", "robust", *_EVENTS)
    return ("reserve",) if is_reserve else ()
