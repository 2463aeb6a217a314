"""Results by scenario, their tail, and the feeder's ramps."""

import json

import numpy as np
import pytest
from support import CASES

import pymgs
from pymgs import Case
from pymgs.results.derived.risk import conditional_value_at_risk, value_at_risk

EXPECTED = json.loads((CASES / "expected.json").read_text())


def small(name):
    return pymgs.read_case(CASES / "small" / f"{name}.yaml")


@pytest.mark.parametrize(
    "path", [path for path in EXPECTED if path.startswith(("small/risk", "small/islanding", "small/feeder"))]
)
def test_small_cases_give_their_expected_values(path, engine):
    case, entry = pymgs.read_case(CASES / path), EXPECTED[path]
    if entry["job"] == "value":
        summary = pymgs.value(case, entry["service"], 0, gap=0, engine=engine).summary()
        summary["base.objective"] = summary["base"]["objective"]
    else:
        summary = pymgs.schedule(case, 0, engine=engine).summary()
    assert {key: summary[key] for key in entry["expect"]} == pytest.approx(entry["expect"], abs=1e-4)
    assert summary["violations"] == 0


@pytest.mark.parametrize(
    ("alpha", "threshold", "tail"),
    [(0, -10, 12), (0.5, -10, 34), (0.6, 20, 37.5), (0.8, 20, 55), (0.9, 20, 90), (0.95, 90, 90)],
)
def test_the_tail_splits_a_scenario_where_it_must(alpha, threshold, tail):
    costs, probability = [90, -10, 20], [0.1, 0.5, 0.4]
    assert value_at_risk(costs, probability, alpha) == threshold
    assert conditional_value_at_risk(costs, probability, alpha) == pytest.approx(tail)


def test_rounding_does_not_move_the_value_at_risk():
    assert value_at_risk(range(1, 11), [0.1] * 10, 0.8) == 8


def test_each_scenario_has_its_name_cost_and_unserved_energy():
    case = Case(
        time={"step": "30min"},
        grid={"price": [10, 20], "import_limit": 10},
        loads=[{"name": "site", "demand": 2, "shed_cost": 100}],
        islanding={"hours": 1, "probability": 0.2},
        uncertainty={
            "scenarios": [
                {"name": "mild", "probability": 0.5},
                {"name": "cold", "probability": 0.5, "series": {"site": 4}},
            ]
        },
        risk={"alpha": 0.8},
    )
    result = pymgs.schedule(case)
    table = result.by_scenario
    assert table["name"].tolist() == ["mild", "mild", "cold", "cold"]
    assert table[["cost", "shed_energy", "imported_energy"]].to_numpy() == pytest.approx(
        np.array([[200, 2, 0], [30, 0, 2], [400, 4, 0], [60, 0, 4]])
    )
    assert (result.shed_energy, result.value_at_risk, result.cvar) == pytest.approx((0.6, 60, 300))


def test_the_feeders_ramps_before_and_after():
    result = pymgs.value(small("feeder-ramp"), "feeder")
    assert result.feeder.iloc[1].to_dict() == pytest.approx(
        {
            "others": 6,
            "before": result.feeder["before"].iloc[0] + 6,
            "after": 7,
            "ramp_before": 6,
            "ramp_after": 3,
        }
    )
    summary = result.summary()
    assert (summary["max_feeder_ramp_before"], summary["max_feeder_ramp_after"]) == pytest.approx((6, 3))


@pytest.mark.parametrize(
    ("commitment", "ramps"), [("real_time", [np.nan, np.nan, 4]), ("day_ahead", [np.nan, 2, 4])]
)
def test_an_outage_is_no_ramp_of_the_feeder(commitment, ramps):
    case = Case(
        time={"step": "30min"},
        grid={"price": 10, "import_limit": 10, "commitment": commitment},
        loads=[{"name": "site", "demand": 5, "shed_cost": 100}],
        feeder={"net_load": [0, 1, 3], "ramp_limit": 4},
        islanding={"hours": 0.5},
    )
    result = pymgs.schedule(case)
    assert result.feeder.loc[0, "ramp"].tolist() == pytest.approx(ramps, nan_ok=True)
    assert result.max_feeder_ramp == pytest.approx(4)
