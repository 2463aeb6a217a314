"""The Monte Carlo replay, on schedules that are worked out on paper."""

import json

import pytest
from written_schedules import under, written

import pymgs

CASE = {
    "grid": {"price": [0], "import_limit": 9, "reserve_up_cost": 0},
    "loads": [{"name": "site", "demand": 10}],
    "renewables": [{"name": "wind", "available": 4}],
    "generators": [{"name": "gas", "max_power": 9}],
    "demand_response": [
        {"name": "offer", "load": "site", "balancing": True, "steps": [{"power": 2, "price": 0}]}
    ],
}
# The deviations are 0.6 and 0.8, so 1 together.
NORMAL = {"sufficiency": {"probability": 0.9, "sigma": {"site": 0.06, "wind": 0.2}, "shortfall_cost": 0}}


def holding(reserves, up, down, factor=0):
    return written(
        CASE | {"reserves": reserves},
        dispatch={"wind": 4, "gas": 2, "offer": 1},
        commitment={"gas": 1},
        reserve_up=up,
        reserve_down=down,
        participation={"offer": factor},
    )


@pytest.fixture(scope="module")
def schedule():
    return holding(NORMAL, {"grid": 2, "gas": 4}, {"gas": 1})


def test_the_draws_meet_the_normal_areas(schedule):
    table = pymgs.replay(schedule, 100_000).table
    # From -1 to 6, from -2 to 0, and from -4 to 1 deviations.
    areas = [0.84134, 0.47725, 0.84131]
    assert list(table.index) == ["forecast", "generator_outage: gas", "islanding"]
    assert table["computed"].tolist() == pytest.approx(areas, abs=1e-5)
    assert table["standard_error"].tolist() == pytest.approx([0.001155, 0.00158, 0.001155], rel=1e-3)
    assert table["observed"].tolist() == pytest.approx(areas, abs=4 * 0.00158)
    # The normal loss function is 0.3989 at 0, 0.0833 at 1 and 0.0085 at 2.
    assert table["lacking"].tolist() == pytest.approx([0, 0.3989, 0.0833], abs=0.008)
    assert table["surplus"].tolist() == pytest.approx([0.0833, 0.0085, 0], abs=0.004)


def test_providers_that_remain_are_called_in_proportion(schedule):
    called = pymgs.replay(schedule, 100_000).called
    up, down = 0.3989, 0.3989 - 0.0833
    assert called.loc["forecast"].to_dict() == pytest.approx(
        {"grid": up / 3, "gas": up * 2 / 3 + down}, abs=0.01
    )
    assert called.loc["islanding"].to_dict() == pytest.approx({"grid": 0, "gas": 3 - 0.0833}, abs=0.015)


@pytest.mark.parametrize(
    ("name", "robust", "up", "down", "share"),
    [
        # The site is from 1 below its forecast to 3 above it. The wind is from 0.4 below to 1.2 above.
        ("site", [], 3, 1, 1),
        ("site", [], 1, 1, 0.5),
        ("wind", [], 0.4, 1.2, 1),
        ("wind", [], 1.2, 0.4, 0.5),
        # The offer can move by 1 either way.
        ("site", ["site"], 3, 1, 0.5),
        ("wind", ["wind"], 0, 0, 1.4 / 1.6),
    ],
)
def test_bounded_errors(name, robust, up, down, share):
    reserves = {"error_bounds": {name: {"below": 0.1, "above": 0.3}}, "robust": robust}
    result = pymgs.replay(holding(reserves, {"gas": up}, {"gas": down}, len(robust)), 40_000)
    assert result.sufficiency["error_bounds"].item() == pytest.approx(share, abs=0.01 * (share < 1))
    assert (
        json.loads(json.dumps(result.summary(), allow_nan=False))["events"]["error_bounds"]["computed"]
        is None
    )


def test_a_seed_repeats_its_draws(schedule):
    first, again, other = (pymgs.replay(schedule, 500, seed).table for seed in (1, 1, 2))
    assert first.equals(again)
    assert not first.equals(other)


def test_events_that_were_not_scheduled_for(schedule):
    narrow = under(schedule, {"reserves.sufficiency.events": ["forecast"]})
    assert list(pymgs.replay(narrow, 10).table.index) == ["forecast"]
    assert list(pymgs.replay(narrow, 10, events=["islanding"]).table.index) == ["islanding"]


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({}, {"samples": 0}, "samples: must be a whole number from 1 to 100,000"),
        ({}, {"samples": 10**9}, "samples: must be"),
        ({}, {"seed": -1}, "seed: must be"),
        ({}, {"events": ["storm"]}, "forecast, generator_outage, islanding, but is .'storm'"),
        ({"reserves": None}, {}, "no `reserves`"),
        ({"reserves": {"up": 1}}, {}, "nothing to replay"),
        ({"reserves": {"up": 1}}, {"events": "islanding"}, "need the errors in reserves.sufficiency"),
    ],
)
def test_bad_input_is_named(schedule, changes, options, message):
    with pytest.raises(pymgs.CaseError, match=message):
        pymgs.replay(under(schedule, changes), **options)
