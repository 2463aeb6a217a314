"""A budget admits exactly the schedules whose use, counted from their tables, is within it."""

import contextlib

import numpy as np
import pytest
from model_points import any_point, built, held, lowest
from random_bills import random_budget_case

from pymgs import Case
from pymgs.errors import InfeasibleError
from pymgs.solving.matrix import programs
from pymgs.studies.tables.reading import Reading, make_tables


def highest_use(case, budget, tables):
    """The most that a period of any scenario spends."""
    use = 0
    for name, weight in budget.of.items():
        if budget.measure == "energy":
            amount = tables["dispatch"][name].to_numpy().reshape(-1, case.steps).clip(0) * case.step_hours
        else:
            on = tables["commitment"][name].to_numpy()[None, :]
            initial = next(unit.initial for unit in case.generators if unit.name == name)
            starts = np.diff(on, prepend=int(bool(initial and initial.running))) > 0
            amount = on * case.step_hours if budget.measure == "hours" else starts
        use = use + amount * case.array(weight)
    clock = case.index.tz_localize(None)
    if budget.period == "month":
        clock -= np.timedelta64(case.time.billing_day - 1, "D")
    labels = clock.to_period(budget.period[0].upper())
    sums = np.array([use[:, labels == label].sum(axis=1) for label in labels.unique()])
    sums[0] += budget.used
    return sums.max()


def check(seed):
    case = Case(**random_budget_case(seed)).replace({"risk": None})
    try:
        problem, free = built(case)
    except InfeasibleError:
        return False
    # Half of the points spend as little as they can, which is where the test before the solve could be wrong.
    rows = np.zeros(len(free.program.row_lower))
    rows[slice(*free.row_ranges["budget0"])] = 1
    thrifty = programs.row_prices(free.program, rows).clip(min=0)
    if (point := any_point(free, seed) if seed % 2 else lowest(free.program, thrifty)) is None:
        return False
    tables = make_tables(Reading(case, problem, free, point))
    uses = [highest_use(case, budget, tables) for budget in case.budgets]
    names = [name for name in free.variables if not name.startswith(("budget", "grid/e"))]

    def admits(first):
        limits = {f"budgets[{place}].at_most": use * (1 + 1e-6) + 1e-5 for place, use in enumerate(uses)}
        model = built(case.replace(limits | {"budgets[0].at_most": first}))[1]
        return lowest(held(model, free, point, names), model.program.cost) is not None

    assert admits(uses[0] * (1 + 1e-6) + 1e-5)
    if uses[0] > case.budgets[0].used + 0.1:
        with contextlib.suppress(InfeasibleError):
            assert not admits(uses[0] - 1e-3 * (uses[0] - case.budgets[0].used))
    return True


def test_random_budgets_on_random_schedules():
    compared = 0
    for seed in range(40):
        try:
            compared += check(seed)
        except AssertionError as error:
            pytest.fail(f"seed {seed}: {error}")
    assert compared >= 25
