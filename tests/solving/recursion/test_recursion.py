"""What the recursion proves, against the textbook MILP and against working on paper."""

import os
import threading

import numpy as np
import pytest
from long_searches import METHODS, feasible, hold_to, long_search, slack
from random_cases import random_case
from random_plants import random_kept_plant, random_plant
from random_sites import random_site
from textbook import textbook_schedule

import pymgs
from benchmarks.sites import ordinary_site
from pymgs.engines.contract import Task
from pymgs.problem import make_problem
from pymgs.solving import parameters
from pymgs.solving.linking.links import Links
from pymgs.solving.matrix import programs
from pymgs.solving.recursion import paths
from pymgs.solving.recursion.drafting import Drafting
from pymgs.solving.searches.choice import choose_search
from pymgs.solving.tasks import QUICK_OPTIONS, StoppedError, UndecidedError
from pymgs.studies.sizing.levelising import levelised_case

SEEDS = int(os.environ.get("PYMGS_SEEDS", "1"))


@pytest.fixture
def never_whole(monkeypatch):
    """Small models would otherwise be handed to HiGHS whole, which hides what the parts prove."""
    monkeypatch.setattr(parameters, "MOST_WHOLE_ROWS", 0)


def one_future(case):
    return not (case.uncertainty or case.islanding or case.network) and 6 <= case.steps <= 60


@pytest.mark.parametrize("seed", range(40 * SEEDS))
def test_what_it_keeps_it_solves_with_no_lp(seed, portable_workers, monkeypatch):
    case, optimum = feasible(random_kept_plant, seed)
    search = long_search(case, portable_workers, "recursion")
    # The bands of a store's offer are the one thing that it keeps only as closely as is asked.
    banded = case.ramping and case.ramping.definition == "deliverable" and case.generators and case.storage
    if not banded:
        monkeypatch.setattr(portable_workers, "solve", None)
    hold_to(search, optimum, 1e-7, rounds=40)
    assert search.gap <= (0.01 * abs(optimum) + 1 if banded else slack(optimum))


@pytest.mark.parametrize("seed", range(8 * SEEDS))
@pytest.mark.parametrize("draw", [random_plant, random_case, random_site])
def test_the_bounds_hold_the_optimum_in_every_round(draw, seed, portable_workers, never_whole):
    case, optimum = feasible(draw, seed, one_future)
    hold_to(long_search(case, portable_workers, "recursion", "pieces"), optimum, 1e-4, rounds=14)


@pytest.mark.parametrize("seed", range(6 * SEEDS))
def test_the_planes_of_any_boxes_hold_throughout_them(seed, portable_workers):
    search = long_search(feasible(random_plant, seed)[0], portable_workers, "recursion")
    links, layout, draw = search.links, search.layout, np.random.default_rng(seed)
    links.price()
    drafting, centre = Drafting(links, []), links.guide.values[layout.links]
    lower = (centre + draw.uniform(-0.3, 1, len(centre))).clip(links.master.lower, links.master.upper)
    upper = np.minimum(lower + 0.5, links.master.upper)
    points, truths = [lower, (lower + upper) / 2, upper], []
    steps = programs.with_rows(search.model.program, ~layout.master_rows)
    for point in points:
        values = np.zeros(len(layout.links))
        values[layout.links] = point
        held = programs.fixed(steps, layout.links & ~steps.integer, values)
        found = portable_workers.solve_surely(Task(held, QUICK_OPTIONS | {"mip_rel_gap": 0.0}))
        truths.append(np.inf if found.values is None else (steps.cost * found.values)[~layout.links].sum())
    ascents = [effort.ascent_near(period.centre) for period, effort in drafting.efforts().items()]
    for number in range(24):
        bounds = np.zeros(3)
        for period, ascent in zip(links.periods, ascents, strict=True):
            run = ascent.run(lower[period.links], upper[period.links], points[1][period.links], 0.01)
            bounds += [run.plane.at(point[period.links]) if run else np.inf for point in points]
            if number % 6 == 5:
                ascent.branch(2)
        assert (bounds <= np.array(truths) + 1e-2).all()


def test_a_full_pool_changes_nothing(portable_workers, monkeypatch):
    case = campus(tariff=None, storage=[BATTERY])
    roomy, starts, real = pymgs.schedule(case), [], paths._checkpoint
    monkeypatch.setattr(parameters, "POOL_SEGMENTS", 120)
    monkeypatch.setattr(paths, "_checkpoint", lambda *arguments: starts.append(1) or real(*arguments))
    cramped = pymgs.schedule(case)
    assert len(starts) > 2
    assert (cramped.lower_bound, cramped.objective) == pytest.approx((roomy.lower_bound, roomy.objective))


BATTERY = {"name": "battery", "capacity": 4, "max_charge": 1, "max_discharge": 1, "min_charge": 0.5}


def campus(**sections):
    """Eight days across a month's end: 4 MW by night, and 7 MW for four hours of each day."""
    keys = {
        "time": {"start": "2025-01-28"},
        "grid": {"price": 20, "import_limit": 10},
        "loads": [{"name": "campus", "demand": ([4] * 8 + [7] * 4 + [4] * 12) * 8}],
        "generators": [
            {"name": "first", "min_power": 1, "max_power": 4, "energy_cost": 30},
            {"name": "second", "min_power": 1, "max_power": 4, "energy_cost": 40, "min_up_hours": 6},
        ],
        "tariff": {"demand_charges": [{"name": "peak", "price": 800}]},
        "ramping": {"power": 2, "definition": "headroom"},
    }
    return pymgs.Case(**keys | sections)


def test_a_unit_that_runs_only_for_headroom_is_proven(engine, monkeypatch):
    # A month has 96 hours, of which 16 are high, and 432 MWh that cost 8,640 at the grid's price. The first
    # unit costs 10 more for a MWh, and the second 20.
    # Without ramping, the first gives 3 MW by day for a peak of 4: 480 + 3,200 = 3,680. A peak of 3 also
    # needs it by night: 1,440 + 2,400.
    # With ramping, a unit always runs, and alone it gives at most 2 MW: 1,120 + 5 × 800 = 5,120. With both on
    # for six hours a day, a peak of 3 costs 16 × (30 + 20) by day, 8 × 20 for the second alone in its two
    # spare hours and 72 × 10 in the rest: 1,680 + 2,400 = 4,080. A peak of 2 adds 96 × 10, and saves 800.
    monkeypatch.setattr("pymgs.solving.milp.method.Pieces.advance", None)
    valuation = pymgs.value(campus(), tolerance=0.002, engine=engine)
    assert valuation.status == "optimal"
    assert valuation.base.objective == pytest.approx(2 * (8640 + 3680), abs=2)
    assert valuation.with_service.objective == pytest.approx(2 * (8640 + 4080), abs=2)
    assert valuation.extra_cost_bounds[0] - 1e-3 <= 800 <= valuation.extra_cost_bounds[1] + 1e-3


def test_a_store_without_limits_on_its_power_is_exact():
    # Each hour pays 50 for a MWh. The store ends full, and gives the load 1 MW at most, for 1.25 MWh of its
    # energy. One hour refills the 4 MWh of three such hours and a fifth, so there are at most 91 whole hours
    # of discharge beside 29 of charge, of which the first cannot be one. With three hours for each refill
    # there are 90, and each lets 1.25 / 0.8 − 1 = 0.5625 MWh more be imported: 170.625 MWh in all.
    store = {"name": "store", "capacity": 4, "initial_energy": 4, "max_charge": 1e7, "max_discharge": 1e7}
    case = pymgs.Case(
        time={"start": "2025-01-01", "end": "2025-01-06"},
        grid={"price": -50, "import_limit": 10},
        loads=[{"name": "load", "demand": 1}],
        storage=[store | {"charge_efficiency": 0.8, "discharge_efficiency": 0.8}],
    )
    result = pymgs.schedule(case, gap=0)
    assert (result.status, result.violations) == ("optimal", ())
    assert (result.lower_bound, result.objective) == pytest.approx((-50 * 170.625,) * 2)


def test_where_the_master_fails_the_pieces_go_on(monkeypatch):
    failures, real = [], Links.solve_master

    def failing(links, gap, schedule):
        if schedule is not None and not failures:
            failures.append(1)
            raise UndecidedError
        return real(links, gap, schedule)

    monkeypatch.setattr(Links, "solve_master", failing)
    result = pymgs.schedule(campus(), gap=0.002)
    assert (result.status, result.violations, len(failures)) == ("optimal", (), 1)
    assert result.lower_bound - 1e-3 <= 2 * (8640 + 4080) <= result.objective + 1e-3


@pytest.mark.parametrize("stopped_in", ["plain", "efforts"])
def test_a_stop_at_any_stage_leaves_a_schedule(stopped_in, monkeypatch):
    cancel, real = threading.Event(), getattr(Drafting, stopped_in)

    def stopped(drafting, *arguments):
        if cancel.is_set():
            return real(drafting, *arguments)
        cancel.set()
        assert drafting.workers.stop.wait(60)
        raise StoppedError

    monkeypatch.setattr(Drafting, stopped_in, stopped)
    monkeypatch.setattr(parameters, "GRACE_SECONDS", 60)
    result = pymgs.schedule(campus(), cancel=cancel)
    assert (result.status, result.violations) == ("interrupted", ())
    assert result.lower_bound - 1e-3 <= 2 * (8640 + 4080) <= result.objective + 1e-3


def test_the_result_does_not_depend_on_the_workers():
    pump = {"name": "pump", "energy": 2, "max_power": 1, "window": ["06:00", "14:00"]}
    case = campus(storage=[BATTERY], flexible_loads=[pump])
    one, two = (pymgs.schedule(case, gap=0.002, workers=count) for count in (1, 2))
    assert (one.status, one.violations) == ("optimal", ())
    assert (one.lower_bound, one.objective) == (two.lower_bound, two.objective)


def test_a_peak_that_is_best_at_the_least_possible_is_proven(monkeypatch):
    # The units give 8 MW and must hold 2, so no peak is below 1 MW. It takes both all day. Above the grid's
    # price they cost 2 × 10 + 20 in each of a month's 80 low hours, and 4 × 10 + 2 × 20 in its 16 high ones.
    monkeypatch.setattr("pymgs.solving.milp.method.Pieces.advance", None)
    result = pymgs.schedule(campus(tariff={"demand_charges": [{"name": "peak", "price": 8000}]}), gap=1e-5)
    assert (result.status, result.violations) == ("optimal", ())
    assert (result.lower_bound, result.objective) == pytest.approx((2 * (8640 + 4480 + 8000),) * 2, abs=0.5)


def test_the_pieces_go_on_after_the_recursion_has_had_a_turn(portable_workers):
    pump = {"name": "pump", "energy": 2, "max_power": 1, "window": ["06:00", "14:00"]}
    search = long_search(campus(tariff=None, flexible_loads=[pump]), portable_workers)
    pieces, recursion = (METHODS[name](search, search.links) for name in ("pieces", "recursion"))
    for method in (pieces, pieces, recursion, pieces, pieces):
        method.advance(0.0)
    # The pump's 16 MWh come from the grid, and the first unit runs at its least for the headroom.
    assert (search.lower, search.upper) == pytest.approx((2 * 8640 + 16 * 20 + 192 * 10,) * 2)


def test_a_month_of_one_day_keeps_its_peak_low(monkeypatch):
    # So short a peak is no link, and a path only pays its price.
    monkeypatch.setattr("pymgs.solving.milp.method.Pieces.advance", None)
    pump = {"name": "pump", "energy": 8, "max_power": 2, "window": ["06:00", "18:00"]}
    case = campus(time={"start": "2025-01-25"}, flexible_loads=[pump], ramping=None)
    result, truth = pymgs.schedule(case, gap=1e-3), textbook_schedule(case)
    assert (result.status, result.violations) == ("optimal", ())
    assert result.lower_bound - slack(truth.objective) <= truth.objective <= result.objective + 0.01


@pytest.mark.parametrize("seed", [1, 6])
def test_the_first_sizes_already_save(seed, portable_workers):
    size = {"power": {"max": 800, "annual_cost": 45}, "energy": {"max": 3000, "annual_cost": 10}}
    site = ordinary_site(seed, 7).replace({"ramping": None, "storage": []})
    problem = make_problem(levelised_case(site.replace({"storage": [{"name": "battery", "size": size}]})))
    search = choose_search(problem, portable_workers.build(problem), portable_workers)
    search.advance(0.01)
    assert search.upper * problem.money_base < pymgs.schedule(site, gap=1e-3).lower_bound
