"""The price at which each budget binds: the money that one more unit of it would save."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pymgs.engines.contract import Program, Task, Vector
from pymgs.problem.components.budgets import Budget
from pymgs.problem.frame import Floats
from pymgs.problem.periods import last_steps
from pymgs.solving.matrix import programs
from pymgs.solving.searches.search import Search
from pymgs.studies.tables.reading import Reading

_MORE = 1e-4
"""Where the price changes just at the limit, a little more budget picks the dual of the unit after it."""


def budget_prices(reading: Reading, search: Search, values: Vector) -> tuple[pd.DataFrame, list[str]]:
    """The table `budget_prices`, and a note if the run ended before the prices were found.

    A search by blocks has multipliers for the budgets' rows. Otherwise they are an LP's duals: with the
    schedule's binaries for energy, and of the relaxation for hours and starts, which the binaries settle.
    """
    model, budgets = search.model, reading.problem.of(Budget)
    multipliers = search.row_prices()
    allowances = {budget.name: model.variables[f"{budget.key}/allowance"] for budget in budgets}
    # The last place takes the writes of the column -1.
    more = np.zeros(len(values) + 1)
    for columns in allowances.values():
        more[columns] = _MORE
    whole = model.program
    roomier = replace(whole, lower=whole.lower + more[:-1], upper=whole.upper + more[:-1])

    def reduced_costs(program: Program) -> Vector | None:
        duals, workers = multipliers, search.workers
        if duals is None:
            duals = workers.run(lambda: workers.finish(Task(program))).duals
        return None if duals is None else np.append(programs.row_prices(program, duals), 0.0)

    linear = {True: programs.fixed(roomier, whole.integer, values), False: programs.relaxed(roomier)}
    found = {kind: reduced_costs(linear[kind]) for kind in {budget.counts_power for budget in budgets}}
    prices = {}
    for budget in budgets:
        columns, saved = allowances[budget.name], found[budget.counts_power]
        price = np.zeros(columns.shape) if saved is None else saved[columns].clip(min=0)
        if multipliers is None and not budget.counts_power:
            price *= _is_spent(search, values, budget, columns)
        prices[budget.name] = price[:, last_steps(budget.period)[0]] / budget.scale
    missing = any(saved is None for saved in found.values())
    notes = ["The run ended before the budgets' prices were found, so they read 0."] * missing
    return reading.table(prices, reading.problem.money_base, shared=True), notes


def _is_spent(search: Search, values: Vector, budget: Budget, columns: np.ndarray) -> Floats:
    """In each period's last step, whether the room that is left is too little for some hour or start."""
    rows = programs.with_row_range(search.model.program, slice(*search.model.row_ranges[budget.key]))
    spent = np.zeros(columns.shape)
    heaviest = max(float(part.weight.max()) for part in budget.parts)
    spent[columns >= 0] = rows.row_upper - programs.activity(rows, values) < heaviest - 1e-6
    return spent
