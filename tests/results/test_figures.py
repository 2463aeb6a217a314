"""Summaries and derived tables, against the working in worked_results.py."""

import json
import math
import pickle
from dataclasses import replace

import pytest
import worked_results as worked
from written_schedules import edited, under

from pymgs import BidCurve, CurvePoint, Valuation


def test_a_schedule_sums_up_its_costs():
    summary = worked.schedule().summary()
    assert summary["objective"] == summary["lower_bound"] == summary["cost"] == 280
    assert summary["cost_breakdown"] == {"grid": 200, "site": 0, "gas": 80}
    assert (summary["status"], summary["engine"], summary["violations"]) == ("optimal", "portable", 0)
    assert not {"cvar", "avoidable_cost", "fixed_cost", "losses", "min_voltage"} & summary.keys()


def test_energy_by_component_and_reserve_held():
    schedule = worked.schedule()
    assert schedule.by_component.to_dict("index") == {
        "grid": {"energy_given": 8, "energy_drawn": 0, "cost": 200},
        "site": {"energy_given": 0, "energy_drawn": 12, "cost": 0},
        "gas": {"energy_given": 4, "energy_drawn": 0, "cost": 80},
    }
    assert schedule.reserve_held.to_dict("list") == {"ramping_up": [2, 2]}


def test_the_market_lapses_in_an_outage():
    schedule = worked.market_day()
    assert schedule.market.to_dict("list") == {
        "assigned_power": [5, 0, 5, 0],
        "deviation": [2, 0, -1, 0],
        "penalty": [140, 0, 0, 0],
    }
    summary = schedule.summary()
    assert summary["fixed_cost"] == 5 * 40
    assert summary["deviation_penalty"] == 0.25 * 140
    assert summary["neighbour_energy"] == 3
    assert summary["shed_energy"] == 0.25 * 4 + 0.75 * 1
    assert summary["violations"] == 0


def test_a_spoiled_schedule_counts_its_violations():
    spoiled = edited(worked.schedule(), "dispatch", "gas", 0, 2.5)
    assert "balance" in {violation.rule for violation in spoiled.violations}
    assert spoiled.summary()["violations"] == len(spoiled.violations)
    assert "FAILED" in repr(replace(worked.valuation(), with_service=spoiled))


def test_headroom_that_the_ramp_cannot_deliver_is_counted():
    assert worked.valuation().summary()["undeliverable_hours"] == 0
    slow = under(worked.schedule(), {"generators.gas.ramp_up": 1.5})
    assert slow.summary()["undeliverable_hours"] == 2
    assert "2 hours (of 2," in repr(slow)


def test_a_valuation_bounds_the_difference():
    summary = worked.valuation(gap=2).summary()
    assert (summary["extra_cost"], summary["extra_cost_bounds"]) == (70, [68, 72])
    assert (summary["value"], summary["value_bounds"]) == (17.5, [17, 18])
    assert (summary["reserve_energy"], summary["definition"]) == (4, "headroom")
    assert (summary["base"]["objective"], summary["with_service"]["objective"]) == (210, 280)


def test_only_ramping_has_a_value_per_energy():
    summary = replace(worked.valuation(), service="feeder").summary()
    assert summary["extra_cost"] == 70
    assert not {"value", "value_bounds", "reserve_energy", "definition"} & summary.keys()


def test_months_follow_the_local_clock():
    months = worked.valuation().by_month
    assert list(months.index.astype(str)) == ["2025-01", "2025-02"]
    assert months["extra_cost"].tolist() == [60, 10]
    assert months["value"].tolist() == [30, 5]


def test_the_extra_cost_by_component():
    assert worked.valuation().by_component["extra_cost"].to_dict() == {"grid": 90, "site": 0, "gas": -20}


def test_the_marginal_price_is_that_of_each_step_up():
    table = worked.curve(gap=2).table
    columns = ["marginal_price", "marginal_price_lower", "marginal_price_upper"]
    assert table.loc[1.0, columns].tolist() == [20, 19, 21]
    # 60 more for 4 MWh more. The base's gap cancels, which leaves 2 either way and not 4.
    assert table.loc[3.0, columns].tolist() == [15, 14.5, 15.5]
    assert table.loc[3.0, "value"] == pytest.approx(100 / 6)
    assert table.loc[5.0, "status"] == "infeasible"
    assert table.loc[5.0].drop("status").isna().all()


def test_a_level_without_a_price_is_stepped_over():
    curve = worked.curve()
    nothing = CurvePoint(0.0, "optimal", Valuation("ramping", "optimal", curve.base, curve.base))
    points = (nothing, curve.points[0], CurvePoint(2.0, "time_limit", reason="No time."), curve.points[1])
    summary = BidCurve(curve.base, points).summary()
    assert [point.get("marginal_price") for point in summary["points"]] == [None, 20, None, 15]
    assert summary["status"] == "time_limit"


def test_a_portfolio_lists_every_site():
    table = worked.portfolio().table
    assert table.loc["north", ["value", "extra_cost", "currency"]].tolist() == [17.5, 70, "EUR"]
    assert table.loc["south", ["status", "reason"]].tolist() == ["invalid", "No such file."]


def test_a_bound_that_is_not_known_is_null():
    valuation = worked.valuation(gap=math.inf)
    assert json.loads(json.dumps(valuation.summary(), allow_nan=False))["value_bounds"] == [None, None]
    assert "No interval is proven yet" in repr(valuation)


@pytest.mark.parametrize("make", worked.EVERY_KIND)
def test_results_pickle_and_their_summaries_are_json(make):
    result = make()
    assert pickle.loads(pickle.dumps(result)).summary() == json.loads(
        json.dumps(result.summary(), allow_nan=False)
    )
