"""The proof by blocks where peaks, tiers and budgets tie them together, against the model solved whole."""

import numpy as np
import pytest
from random_bills import random_budget_case, random_tariff_case

import pymgs
from pymgs.engines.contract import Task
from pymgs.problem import make_problem
from pymgs.scenarios.drawing import with_scenarios
from pymgs.solving.bounds.trust_region import nearest
from pymgs.solving.matrix import programs, sparse
from pymgs.solving.matrix.linking import find_linking
from pymgs.solving.matrix.timeline import Span
from pymgs.solving.searches import choice, linked
from pymgs.solving.searches.linked import LinkedSearch


@pytest.fixture(autouse=True)
def never_whole(monkeypatch):
    """Small models would otherwise be handed to HiGHS whole, which hides what the parts prove."""
    monkeypatch.setattr(linked, "_MOST_WHOLE_ROWS", 0)
    monkeypatch.setattr(choice, "_MOST_QUICK_ROWS", 0)


def drawn(draw, seed, workers):
    """A model of at most a hundred steps that is linked at the scale of the test, and its optimum."""
    for attempt in range(100):
        keys = draw(seed + 1000 * attempt) | {"risk": None}
        try:
            case = with_scenarios(pymgs.Case(**keys))[0]
            if not 6 <= case.steps <= 100:
                continue
            model = workers.build(make_problem(case))
        except pymgs.InfeasibleError:
            continue
        if linking := find_linking(model, case.steps, 3, 4):
            task = Task(model.program, {"mip_rel_gap": 0.0, "mip_max_nodes": 300})
            whole = workers.run(lambda task=task: workers.solve_surely(task))
            if whole.status == "optimal":
                return LinkedSearch(model, workers, linking, case.steps, reach=2, margin=1), whole.bound
    raise AssertionError("no case was drawn")


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("draw", [random_tariff_case, random_budget_case])
def test_the_bounds_hold_the_optimum_in_every_round(draw, seed, workers):
    search, optimum = drawn(draw, seed, workers)
    slack, program = 1e-3 + 1e-6 * abs(optimum), search.model.program
    for _ in range(12):
        search.advance(1e-4)
        assert not search.infeasible
        # The search itself caps its bound at its schedule's cost, which would hide a wrong one.
        proven = search.proof.lower if search.proof else search.lower
        assert proven - slack <= optimum <= search.upper + slack
        if search.within(1e-4) or search.exhausted:
            break
    assert not programs.broken_rows(program, search.values).any()
    assert not programs.fractional(program, search.values).any()


@pytest.mark.parametrize("draw", [random_tariff_case, random_budget_case])
def test_every_step_with_the_links_is_the_whole_model(draw, workers):
    search, optimum = drawn(draw, 0, workers)
    parts = search.parts
    program, free = parts.with_links(Span(0, parts.timeline.steps), np.zeros(len(parts.cost)))
    found = workers.run(lambda: workers.solve_surely(Task(program, {"mip_rel_gap": 0.0})))
    assert free.all()
    assert found.bound == pytest.approx(optimum, abs=1e-3)


def test_the_first_centre_moves_the_column_for_which_that_matters_least(workers):
    # Two shares must add up to 0, and the blocks chose -2 and 10. Moving the second by 8 is 80% of its size,
    # and moving the first is 400%. The third column is in no row, and stays.
    columns = sparse.continuous(np.ones(3), -20.0, 20.0)
    master = sparse.assembled([columns], [sparse.Rows(sparse.Matrix([[1.0, 1.0]]), np.zeros(1), np.zeros(1))])
    assert nearest(workers, master, np.array([-2.0, 10.0, 5.0]), np.ones(3, bool)) == pytest.approx(
        [-2, 2, 5]
    )


def works(**sections):
    """Eight days across a month's end: 4 MW by night and 7 by day, and a unit of 2 to 3 MW at 60."""
    return pymgs.Case(
        time={"start": "2025-01-28"},
        grid={"price": 40, "import_limit": 10},
        loads=[{"name": "works", "demand": ([4] * 8 + [7] * 4 + [4] * 12) * 8}],
        generators=[{"name": "unit", "min_power": 2, "max_power": 3, "energy_cost": 60}],
        **sections,
    )


def test_each_month_shaves_its_own_peak(engine):
    # Energy: 8 × 108 MWh × 40. A MW off the peak costs 16 h × 20 = 320 a month. That pays at January's
    # price of 1,000, down to 4 MW, and not at February's 200.
    price = {"periods": [{"value": 1000, "months": [1]}], "otherwise": 200}
    result = pymgs.schedule(
        works(tariff={"demand_charges": [{"name": "peak", "price": price}]}), engine=engine
    )
    assert (result.status, result.violations) == ("optimal", ())
    assert result.objective == pytest.approx(34_560 + (3 * 320 + 4 * 1000) + 7 * 200, rel=1e-4)


def test_a_minimum_output_that_the_relaxation_ignores_is_proven(engine):
    # A limit of 6 MW needs 1 MW of the unit, which must give 2. So the peak is 5 MW at no more cost, and at a
    # price of 100 going on to 4 MW does not pay. The relaxation stops at 6 MW.
    case = works(tariff={"demand_charges": [{"name": "peak", "price": 100}]}).replace(
        {"grid.import_limit": 6}
    )
    result = pymgs.schedule(case, engine=engine)
    assert (result.status, result.violations) == ("optimal", ())
    assert result.objective == pytest.approx(34_560 + 2 * (2 * 320 + 5 * 100), rel=1e-4)


@pytest.mark.parametrize(("measure", "at_most", "saved"), [("energy", 100, 100 * 30), ("hours", 20, 60 * 30)])
def test_a_budget_is_spent_in_full(measure, at_most, saved, engine):
    budget = {"name": "fuel", "of": ["unit"], "measure": measure, "at_most": at_most}
    result = pymgs.schedule(works(budgets=[budget]).replace({"grid.price": 90}), engine=engine)
    assert (result.status, result.violations) == ("optimal", ())
    assert result.objective == pytest.approx(864 * 90 - saved, rel=1e-4)


def short_of_fuel(at_most):
    """The line lacks 1 MW for 32 hours, and two like units have half of the fuel each."""
    units = [{"name": name, "min_power": 2, "max_power": 3, "energy_cost": 60} for name in "ab"]
    budgets = [{"name": f"fuel {name}", "of": [name], "at_most": at_most / 2} for name in "ab"]
    return works().replace({"grid.import_limit": 6, "generators": units, "budgets": budgets})


def test_the_master_proves_a_budget_too_small(workers):
    case = short_of_fuel(30)
    model = workers.build(make_problem(case))
    search = LinkedSearch(model, workers, find_linking(model, case.steps, 49, 49), case.steps, 8, 8)
    for _ in range(2):
        search.advance(1e-4)
    assert search.infeasible


def test_a_budget_that_only_the_relaxation_keeps_is_infeasible():
    # At its minimum of 2 MW the unit burns 64 MWh.
    with pytest.raises(pymgs.InfeasibleError, match="fuel"):
        pymgs.schedule(short_of_fuel(40))
