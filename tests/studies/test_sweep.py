"""Varying one key."""

import itertools
import json
import threading

import numpy as np
import pytest
from support import CASES

import pymgs
from pymgs import CaseError

FEEDER = pymgs.read_case(CASES / "small" / "feeder-ramp.yaml")


@pytest.mark.parametrize("time_limit", [None, 600])
def test_cost_against_ramp_limit_goes_on_past_bad_values(engine, time_limit):
    # Each MW below the others' ramp of 6 moves one from the grid to the unit, for 30. The site draws only 4.
    values = [5, 1, 3, -1, 7]
    result = pymgs.sweep(FEEDER, "feeder.ramp_limit", values, engine=engine, time_limit=time_limit)
    table = result.table
    assert table.index.tolist() == values
    assert table["status"].tolist() == ["optimal", "infeasible", "optimal", "invalid", "optimal"]
    assert table["objective"].tolist() == pytest.approx([110, np.nan, 170, np.nan, 80], nan_ok=True)
    assert "at least 0" in table.loc[-1, "reason"]
    assert not result.violations


def test_cost_against_risk():
    result = pymgs.sweep(
        pymgs.read_case(CASES / "small" / "risk-ratio-wastes-money.yaml"),
        "risk.max_cvar_ratio",
        np.array([1.0, 1.25, 2.0]),
    )
    assert result.table[["cost", "cvar", "avoidable_cost"]].to_numpy() == pytest.approx(
        np.array([[200, 200, 50], [160, 200, 10], [150, 200, 0]]), abs=1e-3
    )
    assert [point["value"] for point in result.summary()["points"]] == [1, 1.25, 2]


def test_values_may_be_sections_series_or_nothing():
    values = [None, {"net_load": np.array([0, 4]), "ramp_limit": 3}, FEEDER.feeder, float("nan"), object()]
    result = pymgs.sweep(FEEDER, "feeder", values)
    assert result.table["cost"].tolist() == pytest.approx([80, 110, 170, np.nan, np.nan], nan_ok=True)
    points = json.loads(json.dumps(result.summary(), allow_nan=False))["points"]
    assert [point["value"] for point in points[:2]] == [None, {"net_load": [0, 4], "ramp_limit": 3}]
    assert "80.00 at null" in repr(result)


def test_a_value_is_text_in_a_spreadsheet(tmp_path):
    pymgs.sweep(FEEDER, "name", ["=1+1"]).to_csv(tmp_path / "sweep.csv")
    assert (tmp_path / "sweep.csv").read_text().splitlines()[1].startswith('"\'=1+1"')


@pytest.mark.parametrize(
    ("key", "values", "words"),
    [
        ("feeder.ramp_limt", [1, 2], "ramp_limit"),
        ("feeder.ramp_limit", [], "from 1 to 1,000"),
        ("feeder.ramp_limit", itertools.count(), "from 1 to 1,000"),
        ("feeder.ramp_limit", "1,2", "must be a list"),
        (["feeder"], [1], "key: must be text"),
    ],
)
def test_a_sweep_that_cannot_start_is_an_error(key, values, words):
    with pytest.raises(CaseError, match=words):
        pymgs.sweep(FEEDER, key, values)


def test_a_cancelled_sweep_keeps_what_is_done(monkeypatch):
    from pymgs.studies import sweep as module

    cancel, start_job, finished = threading.Event(), module.start_job, threading.Event()
    schedule = module.Job.schedule

    def noted(*arguments):
        result = schedule(*arguments)
        finished.set()
        return result

    def late(session, case, notes):
        if case.feeder.ramp_limit == 5:
            finished.wait(30)
            cancel.set()
            session.stop.wait(30)
        return start_job(session, case, notes)

    monkeypatch.setattr(module.Job, "schedule", noted)
    monkeypatch.setattr(module, "start_job", late)
    result = pymgs.sweep(FEEDER, "feeder.ramp_limit", [3, 5], cancel=cancel)
    assert result.table["status"].tolist() == ["optimal", "no_solution"]
