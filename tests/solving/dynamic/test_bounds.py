"""What the recursion proves, against HiGHS on the same program, and against working on paper."""

import contextlib
import os
import sys
import threading
import time

import numpy as np
import pytest
from random_plants import random_plant

import pymgs
from pymgs.engines.contract import Task
from pymgs.engines.portable import PortableEngine
from pymgs.problem import make_problem
from pymgs.solving.dynamic import recursion
from pymgs.solving.dynamic.ascent import Ascent
from pymgs.solving.dynamic.plant import find_plant, suits_recursion
from pymgs.solving.dynamic.proof import PathProof
from pymgs.solving.dynamic.relaxation import PeriodRelaxation
from pymgs.solving.matrix import programs
from pymgs.solving.matrix.linking import find_linking
from pymgs.solving.matrix.timeline import Span
from pymgs.solving.searches import choice, linked, paths
from pymgs.solving.searches.paths import PathSearch
from pymgs.solving.tasks import QUICK_OPTIONS, StoppedError, UndecidedError
from pymgs.solving.workers import Workers

SEEDS = int(os.environ.get("PYMGS_SEEDS", "1"))


@pytest.fixture(autouse=True)
def always_paths(monkeypatch):
    """Small models would otherwise be handed to HiGHS whole."""
    monkeypatch.setattr(linked, "_MOST_WHOLE_ROWS", 0)
    monkeypatch.setattr(choice, "_MOST_QUICK_ROWS", 0)
    monkeypatch.setattr(paths, "_LEAST_FRACTIONAL_SHARE", 0)


def exactly(workers, program):
    solution = workers.run(lambda: workers.solve_surely(Task(program, QUICK_OPTIONS | {"mip_rel_gap": 0.0})))
    return np.inf if solution.status == "infeasible" else solution.bound


def relaxed_search(seed, workers, **shape):
    """A search that has solved its relaxation, with its problem and its model's optimum."""
    for attempt in range(100):
        try:
            problem = make_problem(pymgs.Case(**random_plant(seed + 1000 * attempt, **shape)))
        except (pymgs.InfeasibleError, pymgs.CaseError):
            continue
        model = workers.build(problem)
        if np.isfinite(optimum := exactly(workers, model.program)):
            assert suits_recursion(problem)
            search = PathSearch(problem, model, workers, find_linking(model, problem.steps, 6, 6), 2, 2)
            while search.proof is None:
                search.advance(1e-4)
            return search, problem, optimum
    raise AssertionError("no case was drawn")


def periods_in_boxes(search, problem, seed, width):
    """Each period's relaxation, and a box of its links near the LP's point."""
    proof, draw = search.proof, np.random.default_rng(seed)
    plant = find_plant(problem, search.model, search.parts)
    for period in proof.periods:
        relaxation = PeriodRelaxation(plant, proof.lagrangian, period.span, 2)
        least, most = relaxation.lower[relaxation.roles.own : -1], relaxation.upper[relaxation.roles.own : -1]
        lower = (proof.proposal[relaxation.links] + draw.uniform(-0.5, 1, len(least))).clip(least, most)
        yield relaxation, lower, np.minimum(lower + width, most)


def least_slackness(workers, lagrangian, relaxation, links):
    """Among all schedules of the whole horizon in which a period has these links."""
    timeline = lagrangian.timeline
    whole, point = Span(0, timeline.steps), np.full(len(timeline.column_step), np.nan)
    point[timeline.first_link + relaxation.links] = links
    point = point[timeline.columns_and_links(whole)]
    program = lagrangian.subproblem(relaxation.roles.span, whole)
    return exactly(workers, programs.fixed(program, ~np.isnan(point), point))


@pytest.mark.parametrize("seed", range(16 * SEEDS))
def test_with_no_priced_row_the_recursion_finds_the_optimum(seed, workers):
    search, problem, _ = relaxed_search(seed, workers, priced=False)
    plant, proof = find_plant(problem, search.model, search.parts), search.proof
    whole = Span(0, problem.steps)
    relaxation = PeriodRelaxation(plant, proof.lagrangian, whole, 2)
    links, ascent = proof.proposal[relaxation.links] + 0.25, Ascent(relaxation)
    links = np.minimum(links, relaxation.upper[relaxation.roles.own : -1])
    ascent.remembered[:] = relaxation.roles.start >= 0
    ascent.duals[:] = 0.0
    run = ascent.run(links, links, links, 0.0)
    found = run.plane.at(links) if run else np.inf
    assert found == pytest.approx(least_slackness(workers, proof.lagrangian, relaxation, links), abs=1e-3)
    if run:
        program, rows = proof.lagrangian.timeline.alone(whole)
        assert not programs.broken_rows(program, np.append(run.values, links))[~plant.implied[rows]].any()


@pytest.mark.parametrize("seed", range(6 * SEEDS))
def test_every_plane_holds_throughout_its_box(seed, workers):
    search, problem, _ = relaxed_search(seed, workers, steps=14)
    for relaxation, lower, upper in periods_in_boxes(search, problem, seed, width=0.5):
        points = [lower, (lower + upper) / 2, upper]
        least = np.array(
            [least_slackness(workers, search.proof.lagrangian, relaxation, links) for links in points]
        )
        ascent = Ascent(relaxation)
        for number in range(30):
            if (run := ascent.run(lower, upper, points[1], 0.01)) is None:
                assert np.isinf(least).all()
                break
            assert ([run.plane.at(links) for links in points] <= least + 1e-3).all()
            if number % 6 == 5:
                ascent.branch(2)


@pytest.mark.parametrize("seed", range(3 * SEEDS))
def test_the_bounds_hold_the_optimum_in_every_round(seed, workers):
    search, _, optimum = relaxed_search(seed, workers, steps=18)
    slack, program = 1e-3 + 1e-6 * abs(optimum), search.model.program
    search.advance(1e-4)
    proof = search.paths
    for _ in range(14):
        # The search itself caps its bound at its schedule's cost, which would hide a wrong one.
        assert proof.lower - slack <= optimum <= search.upper + slack
        if search.within(1e-4) or search.exhausted or not search.paths:
            break
        search.advance(1e-4)
    assert not programs.broken_rows(program, search.values).any()
    assert not programs.fractional(program, search.values).any()


def test_a_pool_that_is_too_small_grows(workers, monkeypatch):
    search, problem, _ = relaxed_search(3, workers, steps=14)
    relaxation, _, upper = next(periods_in_boxes(search, problem, 3, width=9))
    roomy = Ascent(relaxation).run(upper, upper, upper, 0.0)
    monkeypatch.setattr(recursion, "_SCRATCH_ROWS", 1)
    monkeypatch.setattr(recursion, "_ROWS_PER_STATE", 1)
    assert Ascent(relaxation).run(upper, upper, upper, 0.0).plane.constant == roomy.plane.constant


def campus(**sections):
    """Eight days across a month's end: 4 MW by night, and 7 MW for four hours of each day."""
    return pymgs.Case(
        time={"start": "2025-01-28"},
        grid={"price": 20, "import_limit": 10},
        loads=[{"name": "campus", "demand": ([4] * 8 + [7] * 4 + [4] * 12) * 8}],
        generators=[
            {"name": "first", "min_power": 1, "max_power": 4, "energy_cost": 30},
            {"name": "second", "min_power": 1, "max_power": 4, "energy_cost": 40, "min_up_hours": 6},
        ],
        tariff={"demand_charges": [{"name": "peak", "price": 800}]},
        ramping={"power": 2},
        **sections,
    )


def test_a_unit_that_runs_only_for_headroom_is_proven(engine, monkeypatch):
    # A month has 96 hours, of which 16 are high, and 432 MWh that cost 8,640 at the grid's price. The first
    # unit costs 10 more for a MWh, and the second 20.
    # Without ramping, the first gives 3 MW by day for a peak of 4: 480 + 3,200 = 3,680. A peak of 3 also
    # needs it by night: 1,440 + 2,400.
    # With ramping, a unit always runs, and alone it gives at most 2 MW: 1,120 + 5 × 800 = 5,120. With both on
    # for six hours a day, a peak of 3 costs 16 × (30 + 20) by day, 8 × 20 for the second alone in its two
    # spare hours and 72 × 10 in the rest: 1,680 + 2,400 = 4,080. A peak of 2 adds 96 × 10, and saves 800.
    used = []
    monkeypatch.setattr(PathSearch, "_reschedule", lambda *a, f=PathSearch._reschedule: used.append(f(*a)))
    valuation = pymgs.value(campus(), tolerance=0.002, engine=engine)
    assert (valuation.status, bool(used)) == ("optimal", True)
    assert valuation.base.objective == pytest.approx(2 * (8640 + 3680), abs=2)
    assert valuation.with_service.objective == pytest.approx(2 * (8640 + 4080), abs=2)
    assert valuation.extra_cost_bounds[0] - 1e-3 <= 800 <= valuation.extra_cost_bounds[1] + 1e-3


@pytest.mark.parametrize(
    "change",
    [
        {"ramping.definition": "deliverable"},
        {"reserves": {"up": 1}},
        {"tariff.demand_charges": [{"name": "peak", "price": 800, "interval_minutes": 120}]},
        {"uncertainty": {"scenarios": [{"probability": 0.5}, {"probability": 0.5, "series": {"campus": 3}}]}},
    ],
)
def test_what_the_recursion_could_only_price_goes_to_the_pieces(change):
    assert suits_recursion(make_problem(campus()))
    assert not suits_recursion(make_problem(campus().replace(change)))


def test_without_numba_the_pieces_prove_it(monkeypatch, caplog):
    monkeypatch.setitem(sys.modules, "numba", None)
    monkeypatch.setattr(paths, "_has_numba", paths._has_numba.__wrapped__)
    result = pymgs.schedule(campus(), gap=0.05)
    assert result.lower_bound - 1e-3 <= 2 * (8640 + 4080) <= result.objective + 1e-3
    assert "Numba cannot be loaded" in caplog.text


def test_where_the_master_of_the_boxes_fails_the_pieces_go_on(monkeypatch):
    failures = []

    def failing(*_):
        failures.append(1)
        raise UndecidedError

    monkeypatch.setattr(PathProof, "advance", failing)
    monkeypatch.setattr(linked, "WholeSearch", None)
    result = pymgs.schedule(campus(), gap=0.002)
    assert (result.violations, len(failures)) == ((), 1)
    assert result.lower_bound - 1e-3 <= 2 * (8640 + 4080) <= result.objective + 1e-3


def test_a_stop_during_the_recursion_still_leaves_a_schedule(monkeypatch):
    cancel = threading.Event()

    def stopped(proof, *_):
        cancel.set()
        assert proof.workers.stop.wait(60)
        raise StoppedError

    monkeypatch.setattr(PathProof, "start", stopped)
    monkeypatch.setattr("pymgs.solving.workers._GRACE_SECONDS", 60)
    result = pymgs.schedule(campus(), cancel=cancel)
    assert (result.status, result.violations) == ("interrupted", ())
    assert result.lower_bound - 1e-3 <= 2 * (8640 + 4080) <= result.objective + 1e-3


def test_the_result_does_not_depend_on_the_workers():
    battery = {"name": "battery", "capacity": 4, "max_charge": 1, "max_discharge": 1, "min_charge": 0.5}
    pump = {"name": "pump", "energy": 2, "max_power": 1, "window": ["06:00", "14:00"]}
    case = campus(storage=[battery], flexible_loads=[pump])
    one, two = (pymgs.schedule(case, gap=0.002, workers=count) for count in (1, 2))
    assert (one.status, one.violations) == ("optimal", ())
    assert (one.lower_bound, one.objective) == (two.lower_bound, two.objective)


def test_a_run_with_a_time_limit_has_a_schedule_before_compiling_ends(monkeypatch):
    def endless(call, stop):
        raise StoppedError

    monkeypatch.setattr("pymgs.solving.dynamic.proof.compile_by", endless)
    monkeypatch.setattr(recursion, "is_ready", lambda: False)
    problem, stop = make_problem(campus()), threading.Event()
    with contextlib.closing(Workers(PortableEngine(), 1, stop, time.monotonic() + 600)) as pool:
        search = choice.choose_search(problem, pool.build(problem), pool)
        for _ in range(3):
            search.advance(1e-3)
    assert search._scheduling is not None
    assert 2 * (8640 + 4080) - 1e-3 <= search.upper * problem.money_base < np.inf
