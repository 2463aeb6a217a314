"""Reading a solved model's columns into a schedule's tables, in the case's own units."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from pymgs.case import Case
from pymgs.engines.contract import Model, Vector
from pymgs.problem import Problem
from pymgs.problem.frame import Floats
from pymgs.problem.kinds import places
from pymgs.problem.periods import once
from pymgs.problem.protocol import Column, Table
from pymgs.problem.protocol.tables import ALWAYS, DISPATCH
from pymgs.scenarios.outcomes import outcomes

_NOISE = 1e-9


class Reading:
    """A point of a model, read by the names of its variables."""

    def __init__(self, case: Case, problem: Problem, model: Model, values: Vector) -> None:
        self.case, self.problem, self.model, self.names = case, problem, model, problem.names
        self._by_key: dict[str, list[str]] = {}
        for name in model.variables:
            self._by_key.setdefault(name.partition("/")[0], []).append(name)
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

    def money(self, name: str) -> Floats:
        """What a variable costs. One that spans a period is booked in the period's last step."""
        columns = once(self.model.variables[name])
        return self._values[columns] * self.model.money[columns]

    def cost(self, key: str) -> Floats:
        """What all the variables of a key cost."""
        return sum(map(self.money, self._by_key.get(key, ())), np.zeros((1, 1)))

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


def unit_of(table: Table, problem: Problem) -> float:
    """What one of the problem's units is in a table."""
    return {"power": problem.power_base, "money": problem.money_base}.get(table.unit, 1.0)


def make_tables(reading: Reading) -> dict[str, pd.DataFrame]:
    """Every table that does not depend on a network."""
    problem, futures = reading.problem, outcomes(reading.case)
    listed = (*ALWAYS, *(table for component in problem.components for table in component.tables))
    found: dict[Table, dict[str, Floats]] = {table: {} for table in listed}
    for component in problem.components:
        powers = [Column(DISPATCH, *entry) for entry in component.power(reading).items()]
        for table, name, values in (*powers, *component.columns(reading)):
            found[table][name] = found[table].get(name, 0.0) + values

    scenarios = {"probability": futures.probability, "forecast": futures.forecast}
    tables = {
        "scenarios": pd.DataFrame(scenarios | {"outage_start": futures.outage_start}, reading.scenarios)
    }
    place = {name: number for name, number in places(reading.case).items() if name in found[DISPATCH]}
    for table, columns in found.items():
        if table in ALWAYS:
            columns = dict(sorted(columns.items(), key=lambda entry: place.get(entry[0], math.inf)))
        frame = reading.table(columns, unit_of(table, problem), table.shared)
        tables[table.name] = frame.astype(np.int64) if table.unit == "state" else frame
    return tables
