"""The model charges any dispatch exactly what the bill's own arithmetic does."""

import numpy as np
import pytest
from model_points import any_point, built, held, lowest, read
from random_bills import random_tariff_case

from pymgs import Case
from pymgs.errors import InfeasibleError
from pymgs.problem.components.tariff import Tariff
from pymgs.problem.periods import once
from pymgs.results.derived.billing import monthly_bill


def billed(case, net):
    """Each scenario's bill, without what is `fixed_cost`."""
    bills = [monthly_bill(case, row) for row in net]
    assigned = case.array(case.market.assigned_power) if case.market else 0
    fixed = (assigned * case.array(case.grid.price) * case.array(case.grid.available)).sum() * case.step_hours
    return np.array([(bill["total"] - bill["fixed"]).sum() - fixed for bill in bills])


def check(seed):
    case = Case(**random_tariff_case(seed))
    # A cap on the CVaR would rule out most dispatches. A weight of 1 asks for the same exactness.
    if case.risk and case.risk.max_cvar_ratio is not None:
        case = case.replace({"risk": {"alpha": 0.5, "weight": 1}})
    try:
        free = built(case.replace({"tariff": None}))[1]
    except InfeasibleError:
        return False
    if (point := any_point(free, seed)) is None:
        return False
    problem, model = built(case)
    net = read(free, point, "grid/net")
    expected = billed(case, net * problem.power_base) / problem.money_base

    names = [name for name in model.variables if name.startswith(("tariff/", "grid/net", "grid/excess"))]
    money = np.zeros(len(model.money) + 1)
    for name in names:
        money[model.variables[name]] = model.money[model.variables[name]]
    program = held(model, free, point, ["grid/net"])
    for sign in (1, -1) if problem.rewards_waste else (1,):
        values = lowest(program, sign * money[:-1], mip_feasibility_tolerance=1e-7)
        assert values is not None, "the tariff's bounds rule out a dispatch"
        paid = np.append(values, 0.0) * money
        costs = sum(paid[once(model.variables[name])].sum(axis=1) for name in names)
        assert costs == pytest.approx(expected, rel=1e-6, abs=1e-3)
    exchange = problem.grid.price * net + problem.grid.surcharge * np.maximum(net - problem.grid.kink, 0)
    in_tables = (problem.one(Tariff).cost(net) + exchange * problem.connected).sum(axis=1)
    assert in_tables == pytest.approx(expected, rel=1e-6, abs=1e-3)
    return True


@pytest.mark.parametrize("first", range(0, 120, 30))
def test_random_tariffs_on_random_dispatches(first):
    compared = 0
    for seed in range(first, first + 30):
        try:
            compared += check(seed)
        except AssertionError as error:
            pytest.fail(f"seed {seed}: {error}")
    assert compared >= 15
