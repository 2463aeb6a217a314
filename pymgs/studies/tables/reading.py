"""Reading a solved model's columns into a schedule's tables, in the case's own units."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pymgs.case import Case
from pymgs.engines.contract import Model, Vector
from pymgs.problem import Problem
from pymgs.problem.frame import Floats
from pymgs.scenarios.outcomes import outcomes

_NOISE = 1e-9


class Reading:
    """A point of a model, read by the names of its variables."""

    def __init__(self, case: Case, problem: Problem, model: Model, values: Vector) -> None:
        self.case, self.problem, self.model = case, problem, model
        program = model.program
        values = np.where(program.integer, np.round(values), values.clip(program.lower, program.upper))
        # The zero at the end is what the column -1 reads.
        self._values = np.append(np.where(np.abs(values) < _NOISE, 0.0, values), 0.0)
        self.scenarios = pd.RangeIndex(len(problem.probability), name="scenario")
        several = len(self.scenarios) > 1
        self._index = pd.MultiIndex.from_product([self.scenarios, case.index]) if several else case.index

    def __getitem__(self, name: str) -> Floats:
        """A variable by scenario and step, in the problem's units."""
        return self._values[self.model.variables[name]]

    def __contains__(self, name: str) -> bool:
        return name in self.model.variables

    def blocks(self, key: str, count: int) -> Floats:
        """The power taken from all of a component's blocks."""
        return np.sum([self[f"{key}/block{number}"] for number in range(count)], axis=0)

    def money(self, name: str) -> Floats:
        """What a variable costs."""
        return self[name] * self.model.money[self.model.variables[name]]

    def table(self, columns: Mapping[str, Floats], scale: float = 1.0, shared: bool = False) -> pd.DataFrame:
        """Labelled columns, with a row for each step and, unless shared, each scenario."""
        shape = (1 if shared else len(self.scenarios), self.case.steps)
        values = np.empty((shape[0] * shape[1], len(columns)))
        for position, column in enumerate(columns.values()):
            # Adding zero turns -0.0 into 0.0.
            values[:, position] = np.broadcast_to(column, shape).ravel() * scale + 0.0
        return pd.DataFrame(
            values, self.case.index if shared else self._index, pd.Index(list(columns), dtype=str)
        )

    def powers(self, columns: Mapping[str, Floats], shared: bool = False) -> pd.DataFrame:
        """A table of powers or energies, in the case's unit."""
        return self.table(columns, self.problem.power_base, shared)


def make_tables(reading: Reading) -> dict[str, pd.DataFrame]:
    """Every table that does not depend on a network."""
    problem, futures = reading.problem, outcomes(reading.case)
    supplies = {supply.key: reading.blocks(supply.key, len(supply.blocks)) for supply in problem.supplies}
    names = {"grid": "grid"} | problem.names
    dispatch = _dispatch(reading, supplies)
    costs = {name: np.zeros((1, 1)) for name in dispatch}
    for variable in reading.model.variables:
        if (name := names.get(variable.split("/")[0])) is not None:
            costs[name] = costs[name] + reading.money(variable)

    def by_provider(variable: str) -> dict[str, Floats]:
        found = {
            name: reading[f"{key}/{variable}"]
            for key, name in names.items()
            if f"{key}/{variable}" in reading
        }
        return {name: found[name] for name in dispatch if name in found}

    scenarios = {"probability": futures.probability, "forecast": futures.forecast}
    tables = {
        "scenarios": pd.DataFrame(scenarios | {"outage_start": futures.outage_start}, reading.scenarios),
        "dispatch": reading.powers(dispatch),
        "shed": reading.powers(
            {names[key]: power for key, power in supplies.items() if key.startswith("shed")}
        ),
        "commitment": reading.table(_commitment(reading, dispatch), shared=True).astype(np.int64),
        "stored_energy": reading.powers(by_provider("energy")),
        "planned_exchange": reading.powers(by_provider("plan"), shared=True),
        "participation": reading.table(by_provider("participation")),
        "costs": reading.table(costs),
    }
    needs = {side.direction: side.need for side in problem.ramping.sides} if problem.ramping else {}
    for direction in ("up", "down"):
        tables[f"reserve_{direction}"] = reading.powers(by_provider(f"reserve_{direction}"))
        offers = by_provider(f"ramping_{direction}")
        # More than the need costs nothing, so the solver may name any surplus. It is not held.
        offered = np.maximum(sum(offers.values(), np.zeros(1)), _NOISE)
        share = np.minimum(needs.get(direction, 0.0) / offered, 1.0)
        tables[f"ramping_{direction}"] = reading.powers(
            {name: offer * share for name, offer in offers.items()}
        )
    return tables


def _dispatch(reading: Reading, supplies: dict[str, Floats]) -> dict[str, Floats]:
    problem = reading.problem
    power = {"grid": reading["grid/net"]} | {fixed.name: fixed.power for fixed in problem.fixed}
    for supply in problem.supplies:
        power[supply.name] = power.get(supply.name, 0.0) + supplies[supply.key]
    for unit in problem.generators:
        above = reading.blocks(unit.key, len(unit.blocks))
        power[unit.name] = reading[f"{unit.key}/on"] * (unit.min_power + above)
    for store in problem.storage:
        power[store.name] = reading[f"{store.key}/discharge"] - reading[f"{store.key}/charge"]
    for load in problem.flexible_loads:
        power[load.name] = -reading[f"{load.key}/power"]
    order = ("grid", "neighbour", *(component.name for component in reading.case.components))
    return {name: power[name] for name in order if name in power}


def _commitment(reading: Reading, dispatch: dict[str, Floats]) -> dict[str, Floats]:
    """The switches. Where the model needs none, a component is on if it moves power in any scenario."""
    problem = reading.problem
    states = {unit.name: reading[f"{unit.key}/on"] for unit in problem.generators}

    def moves(name: str) -> Floats:
        return (np.abs(dispatch[name]) > 10 * _NOISE).any(axis=0, keepdims=True).astype(float)

    for store in problem.storage:
        charging = reading[f"{store.key}/charging"]
        if store.can_idle:
            states[store.name] = reading[f"{store.key}/discharging"] - charging
        else:
            states[store.name] = (1 - 2 * charging) * moves(store.name)
    for load in problem.flexible_loads:
        states[load.name] = reading[f"{load.key}/on"] + load.must_run if load.switched else moves(load.name)
    return states
