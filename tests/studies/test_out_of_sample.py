"""Fresh samples under a schedule's shared decisions."""

import json
import threading

import numpy as np
import pytest
from random_cases import random_case

import pymgs
from pymgs import Case, CaseError
from pymgs.scenarios.sampling import draw_forecasts
from pymgs.studies.running.recourse import Recourse

ERRORS = {"site": {"sigma": 0.2}}
GAS = {"name": "gas", "min_power": 1, "max_power": 5, "energy_cost": 30}


def run(engine=None, errors=ERRORS, samples=16, **keys):
    """A test of the schedule that is made for the forecast alone, and the samples that it met."""
    keys = {"grid": {"price": [10], "import_limit": 10}, "loads": [{"name": "site", "demand": 10}]} | keys
    case = Case(**keys)
    result = pymgs.out_of_sample(pymgs.schedule(case, 0), samples, errors=errors, engine=engine)
    models = {name: pymgs.ErrorModel(**model) for name, model in errors.items()}
    return result, draw_forecasts(case, models, samples, 0, "test")


def test_a_unit_that_is_not_committed_cannot_help(engine):
    result, drawn = run(engine, loads=[{"name": "site", "demand": 10, "shed_cost": 1000}], generators=[GAS])
    demand = drawn["site"][:, 0]
    shed = (demand - 10).clip(min=0)
    assert shed.any()
    assert result.table["shed_energy"].to_numpy() == pytest.approx(shed)
    assert result.table["cost"].to_numpy() == pytest.approx(10 * (demand - shed) + 1000 * shed)
    summary = result.summary()
    assert (summary["failure_rate"], summary["shed_rate"]) == (0, (shed > 0).mean())
    assert summary["cvar"] == pytest.approx(100 + 1000 * shed.max())
    # With no failure in n samples, the upper end solves (1 − p)ⁿ = 0.025.
    assert result.failure_rate_bounds == pytest.approx((0, 1 - 0.025 ** (1 / 16)))


def test_an_exchange_planned_a_day_ahead_fails_on_both_sides(engine):
    result, drawn = run(engine, grid={"price": [10], "import_limit": 20, "commitment": "day_ahead"})
    error = drawn["site"][:, 0] - 10
    assert result.table["failure"].tolist() == np.where(error > 0, "shortage", "surplus").tolist()
    assert result.table["shed_energy"].to_numpy() == pytest.approx(error.clip(min=0))
    assert result.table["surplus_energy"].to_numpy() == pytest.approx((-error).clip(min=0))
    assert result.table["cost"].to_numpy() == pytest.approx(100)
    assert "failed in 16 of 16 fresh samples" in repr(result)
    assert json.dumps(result.summary(), allow_nan=False)


def test_every_priced_means_is_used_before_a_firm_load_goes_short():
    loads = [{"name": "site", "demand": 10}, {"name": "spare", "demand": 1, "shed_cost": 5000}]
    result, drawn = run(grid={"price": [10], "import_limit": 11}, loads=loads)
    error = drawn["site"][:, 0] - 10
    assert (result.table["failure"] == "shortage").tolist() == (error > 1).tolist()
    assert result.table["cost"].to_numpy() == pytest.approx(
        110 + 10 * error.clip(max=0) + 5000 * error.clip(0, 1)
    )


@pytest.mark.parametrize("commitment", ["day_ahead", "real_time"])
def test_the_feeders_limit_fails_when_the_others_ramp_too_far(commitment):
    result, drawn = run(
        errors={"feeder": {"sigma": 0.3}},
        grid={"price": 10, "import_limit": 20, "commitment": commitment},
        feeder={"net_load": [0, 2.8], "ramp_limit": 3},
    )
    broken = drawn["feeder"][:, 1] > 3
    assert 0 < broken.sum() < 16
    assert result.table["failure"].tolist() == np.where(broken, "feeder", "").tolist()
    assert result.cost == pytest.approx(200)


def test_headroom_that_a_higher_load_uses_up_is_a_failure():
    # The grid gives 10 and the unit 5, of which 3 are held: 12 can be served without failing.
    result, drawn = run(errors={"site": {"sigma": 0.3}}, generators=[GAS], ramping={"power": 3}, samples=30)
    demand = drawn["site"][:, 0]
    expected = np.select([demand > 15, demand > 12], ["shortage", "reserve"], "")
    assert "reserve" in expected
    assert result.table["failure"].tolist() == expected.tolist()


def test_a_store_that_is_planned_idle_stays_idle():
    store = {"name": "battery", "capacity": 10, "max_charge": 5, "max_discharge": 5, "wear_cost": 20}
    result, drawn = run(storage=[store | {"final_energy": 0}])
    assert result.table["shed_energy"].to_numpy() == pytest.approx((drawn["site"][:, 0] - 10).clip(min=0))


def test_outages_are_drawn_with_their_probabilities():
    result, _ = run(
        errors={"site": {"sigma": 0}},
        samples=60,
        grid={"price": [10, 20], "import_limit": 10},
        loads=[{"name": "site", "demand": 1, "shed_cost": 100}],
        islanding={"hours": 1, "probability": 0.2},
    )
    starts = result.table["outage_start"]
    assert result.table["cost"].tolist() == pytest.approx(starts.map({-1: 30, 0: 120, 1: 110}).tolist())
    assert set(starts) == {-1, 0, 1}
    assert (starts == -1).mean() == pytest.approx(0.8, abs=0.15)


def test_a_schedules_own_scenarios_cost_what_it_says(engine):
    from pymgs.engines.choice import choose_engine
    from pymgs.scenarios.outcomes import outcomes
    from pymgs.solving.workers import Workers

    stop, compared = threading.Event(), 0
    workers = Workers(choose_engine(engine, 1, stop, announce=False), 1, stop)
    for seed in range(25):
        case = Case(**random_case(seed)).replace({"risk": None})
        try:
            schedule = pymgs.schedule(case, 0)
        except pymgs.InfeasibleError:
            continue
        futures = outcomes(schedule.case)
        recourse, given = Recourse(schedule, futures.outage_steps), case.uncertainty
        for scenario in {0, len(futures.forecast) - 1}:
            series = given.scenarios[futures.forecast[scenario]].series if given else {}
            series = {name: case.array(values) for name, values in series.items()}
            outcome = recourse.dispatch(workers, series, futures.outage_start[scenario])
            expected = pytest.approx(schedule.scenario_costs[scenario], rel=1e-5, abs=1e-4)
            assert (outcome.failure, outcome.cost) == ("", expected), seed
            compared += 1
    workers.close()
    assert compared > 20


def test_a_cancelled_test_gives_the_samples_so_far(monkeypatch):
    schedule, dispatch, calls = run(samples=1)[0].schedule, Recourse.dispatch, []
    cancel = threading.Event()

    def counted(self, workers, *sample):
        calls.append(sample)
        if len(calls) == 4:
            cancel.set()
            workers.stop.wait(30)
        return dispatch(self, workers, *sample)

    monkeypatch.setattr(Recourse, "dispatch", counted)
    result = pymgs.out_of_sample(schedule, 50, errors=ERRORS, workers=1, cancel=cancel)
    assert (result.status, len(result.table)) == ("interrupted", 3)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({}, "need a model of the errors"),
        ({"errors": {"sight": {"sigma": 0.1}}}, "Choose from site"),
        ({"errors": ERRORS, "samples": 0}, "samples: must be"),
        ({"errors": ERRORS, "seed": -1}, "seed: must be"),
    ],
)
def test_bad_arguments_are_named(arguments, words):
    with pytest.raises(CaseError, match=words):
        pymgs.out_of_sample(run(samples=1)[0].schedule, **arguments)


def test_schedules_for_other_scenarios_meet_the_same_outages():
    keys = {"grid": {"price": [10] * 3, "import_limit": 10}, "islanding": {"hours": 1}, "samples": 8}
    keys["loads"] = [{"name": "site", "demand": 1, "shed_cost": 100}]
    scenarios = [{"probability": 0.3}, {"probability": 0.7, "series": {"site": 2}}]
    plain, hedged = run(**keys)[0], run(**keys, uncertainty={"scenarios": scenarios})[0]
    assert plain.table.equals(hedged.table)
