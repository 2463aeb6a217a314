"""Bid curves, forecast errors and peak hours, worked on paper."""

import numpy as np
import pytest
from support import CASES
from textbook import textbook_schedule

import pymgs


@pytest.fixture
def headroom():
    return pymgs.read_case(CASES / "small" / "ramping-headroom.yaml")


def held_steps(result):
    case = result.with_service.case
    return np.flatnonzero(case.array(case.ramping.power)).tolist()


def test_a_curve_marks_the_level_that_cannot_be_held(headroom, engine):
    # Each MW costs 30 in the dear hour, and the first also 10 for the minimum in the cheap one.
    curve = pymgs.bid_curve(headroom, [4.5, 0, 2, 1, 4, 2], engine=engine)
    assert [point.reserve for point in curve.points] == [1, 2, 4, 4.5]
    assert [point.valuation.extra_cost for point in curve.points[:3]] == pytest.approx([40, 70, 130])
    assert curve.points[3].status == "infeasible"
    assert "0.5 MW short" in curve.points[3].reason
    assert curve.violations == ()


def test_a_curve_needs_no_ramping_section(headroom):
    curve = pymgs.bid_curve(headroom.replace({"ramping": None}), [2])
    assert curve.points[0].valuation.value == pytest.approx(17.5)


@pytest.mark.parametrize("reserves", [[], [0], [1, -1], "1:2", 3, [float("nan")], range(1, 10**9)])
def test_wrong_levels_are_refused(headroom, reserves):
    with pytest.raises(pymgs.CaseError, match="reserves"):
        pymgs.bid_curve(headroom, reserves)


def test_errors_scale_both_solves_and_every_scenario(headroom):
    # A mean demand of 7 x 1.1 less 1 x 0.8 of wind is 0.9 MW more than the case's 6, at 50 + 10.
    case = headroom.replace(
        {
            "renewables": [{"name": "wind", "available": 1}],
            "uncertainty.scenarios": [{"probability": 0.5}, {"probability": 0.5, "series": {"site": 8}}],
        }
    )
    result = pymgs.value(case, load_error=0.1, renewable_error=-0.2)
    assert (result.base.objective, result.extra_cost) == pytest.approx((264, 70))


def test_peak_hours_are_the_highest_of_the_highest_days_and_ties_go_to_the_earlier(headroom):
    demand = np.full(72, 5.0)
    demand[[3, 30, 40, 41, 60]] = 7, 8, 6, 6, 7
    case = pymgs.Case(
        grid={"price": 50, "import_limit": 10},
        loads=[{"name": "site", "demand": demand}],
        generators=headroom.generators,
    )
    result = pymgs.value(case, reserve=2, peak_days=2, peak_hours=2)
    assert held_steps(result) == [0, 3, 30, 40]
    assert (result.reserve_energy, result.value) == pytest.approx((8, 30))


def test_a_peak_hour_of_quarter_hours_is_a_whole_clock_hour(headroom):
    demand = np.full(12, 5.0)
    demand[[1, 8, 9]] = 8, 7, 7
    case = pymgs.Case(
        time={"step": "15min"},
        grid={"price": 50, "import_limit": 10},
        loads=[{"name": "site", "demand": demand}],
        generators=headroom.generators,
    )
    assert held_steps(pymgs.value(case, reserve=2, peak_hours=1)) == [8, 9, 10, 11]


@pytest.mark.parametrize("peaks", [{}, {"peak_days": 1, "peak_hours": 2}])
def test_levels_that_share_their_proofs_still_hold_the_true_optima(peaks, engine):
    hours = np.arange(96)
    price = 45 + 40 * np.sin(hours * np.pi / 12) + np.random.default_rng(1).normal(0, 12, 96)
    unit = {"min_power": 1, "max_power": 4, "start_cost": 20, "min_up_hours": 3}
    case = pymgs.Case(
        grid={"price": price, "import_limit": 6},
        loads=[{"name": "site", "demand": 6 + np.cos(hours / 5)}],
        generators=[
            unit | {"name": "first", "energy_cost": 40},
            unit | {"name": "second", "energy_cost": 65},
        ],
        storage=[
            {"name": "battery", "capacity": 4, "max_charge": 1, "max_discharge": 1, "charge_efficiency": 0.9}
        ],
    )
    curve = pymgs.bid_curve(case, [1, 3.5], tolerance=0.002, engine=engine, **peaks)
    assert curve.violations == ()
    for schedule in (curve.base, *(point.valuation.with_service for point in curve.points)):
        assert schedule.status == "optimal"
        assert (
            schedule.lower_bound - 1e-4
            <= textbook_schedule(schedule.case).objective
            <= schedule.objective + 1e-4
        )
