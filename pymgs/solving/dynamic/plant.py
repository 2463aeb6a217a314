"""The part of a model that the recursion keeps: the balance, the units, their headroom and one store."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pymgs.engines.contract import Mask, Model, Vector
from pymgs.problem import Problem
from pymgs.problem.components.generators import Generator
from pymgs.problem.components.heat import HeatBalance
from pymgs.problem.components.offers import Service
from pymgs.problem.components.ramping import Ramping
from pymgs.problem.components.storage import Storage
from pymgs.problem.components.tariff import Tariff
from pymgs.solving.dynamic import phases
from pymgs.solving.dynamic.nodes import FIRST, LAST, MODES, ON, ONLY
from pymgs.solving.matrix.decomposition import Decomposition
from pymgs.solving.matrix.timeline import Places

_MOST_UNITS, _MOST_PHASES = 6, 24
_LEAST_RETENTION = 0.5


class StoreColumns(NamedTuple):
    """A store's columns by step. The first three are by direction too."""

    on: Places
    start: Places
    power: Places
    energy: Places


@dataclass(frozen=True)
class Plant:
    """Columns are the timeline's, with -1 for none. Each array is by step first."""

    units: tuple[Generator, ...]
    on: Places
    start: Places
    """By unit."""
    blocks: Places
    block_unit: Places
    """The units' blocks side by side, and whose each is."""
    most: Vector
    """By unit and mode: the most output above the minimum, or -1 in a mode that cannot occur."""
    room: Vector
    headroom: Vector
    footroom: Vector
    store: Storage | None
    of_store: StoreColumns
    automata: tuple[phases.Automaton, ...]
    """Those of the units and, last, of the store."""
    net_import: Places
    balance: Places
    """The timeline's row."""
    implied: Mask
    """The timeline's rows that follow from what is kept, though they have columns that are not."""

    def fractional_share(self, point: Vector) -> float:
        """The share of the steps in which a point runs a part of a unit, or of a store's run."""
        runs = self.store is not None and self.store.can_idle
        states = np.append(point, 0.0)[np.hstack([self.on, self.of_store.on[:, : 3 * runs]])]
        return float((np.abs(states - np.round(states)) > 0.01).any(axis=1).mean())


def suits_recursion(problem: Problem) -> bool:
    """Whether it has a peak of single steps, and little else that the recursion could only price."""
    units, stores, tariff = problem.of(Generator), problem.of(Storage), problem.one(Tariff)
    if len(problem.probability) > 1 or problem.network or problem.sizes or problem.of(HeatBalance):
        return False
    services = [part for part in problem.components if isinstance(part, Service)]
    phases_of_each = [unit.up_steps + unit.down_steps for unit in units]
    phases_of_each += [store.charge.run_steps + store.discharge.run_steps for store in stores]
    return (
        bool(tariff and any(not charge.peak.averaged for charge in tariff.demand_charges))
        and all(isinstance(service, Ramping) and not service.deliverable for service in services)
        and len(units) <= _MOST_UNITS
        and len(stores) <= 1
        and all(store.retention >= _LEAST_RETENTION for store in stores)
        and max(phases_of_each, default=0) <= _MOST_PHASES
    )


def find_plant(problem: Problem, model: Model, parts: Decomposition) -> Plant:
    """The plant of a problem that suits the recursion."""
    units, store, steps = problem.of(Generator), problem.one(Storage), problem.steps
    column_place = np.append(np.argsort(parts.timeline.column_order), -1)

    def columns(*names: str) -> Places:
        found = [model.variables.get(name, np.full((1, steps), -1))[0] for name in names]
        return column_place[np.array(found, np.intp).reshape(len(names), steps).T]

    key = store.key if store else ""
    runs = (store.charge.run_steps, store.discharge.run_steps) if store else (0, 0)
    blocks = [(number, unit, block) for number, unit in enumerate(units) for block in range(len(unit.blocks))]
    implied = np.arange(len(model.program.row_lower)) >= model.rows_before_ramping
    implied[slice(*model.row_ranges["own_supply"])] = True
    row_place = np.full(len(implied), -1)
    row_place[parts.model_rows] = np.arange(len(parts.model_rows))
    return Plant(
        units,
        columns(*(f"{unit.key}/on" for unit in units)),
        columns(*(f"{unit.key}/start" for unit in units)),
        columns(*(f"{unit.key}/block{block}" for _, unit, block in blocks)),
        np.array([number for number, _, _ in blocks], np.intp),
        _most_above(units, steps),
        *_free_room(problem, units),
        store,
        StoreColumns(
            columns("", f"{key}/charging", f"{key}/discharging"),
            columns("", f"{key}/charge_start", f"{key}/discharge_start"),
            columns("", f"{key}/charge", f"{key}/discharge"),
            columns(f"{key}/energy")[:, 0],
        ),
        (*(phases.of_unit(unit.up_steps, unit.down_steps) for unit in units), phases.of_store(*runs)),
        columns("grid/net")[:, 0],
        row_place[slice(*model.row_ranges["balance"])],
        implied[parts.model_rows],
    )


def _most_above(units: tuple[Generator, ...], steps: int) -> Vector:
    most = np.zeros((steps, len(units), MODES))
    for number, unit in enumerate(units):
        own = most[:, number]
        own[:, ON], own[:, FIRST], own[:, LAST] = unit.span, unit.start_span, unit.stop_span
        if not unit.has_initial:
            own[0, FIRST] = unit.span
        own[:, ONLY] = np.minimum(own[:, FIRST], own[:, LAST]) if unit.up_steps == 1 else -1.0
        if unit.counts_starts:
            own[0, [FIRST, ONLY] if unit.initial_on else [ON, LAST]] = -1.0
        else:
            own[:, [FIRST, LAST, ONLY]] = -1.0
    return most


def _free_room(problem: Problem, units: tuple[Generator, ...]) -> tuple[Vector, Vector, Vector]:
    """Each unit's room for `ramping`, and what they must keep free together, upward and downward."""
    room, needs = np.tile([unit.span for unit in units], (problem.steps, 1)), np.zeros((2, problem.steps))
    keys = [unit.key for unit in units]
    for side in problem.ramping.sides if problem.ramping else ():
        downward = side.holding.direction == "down"
        needs[int(downward)] = side.need[0]
        for limits in () if downward else side.holding.units:
            room[:, keys.index(limits.key)] = np.maximum(room[:, keys.index(limits.key)], limits.span)
    return room, needs[0], needs[1]
