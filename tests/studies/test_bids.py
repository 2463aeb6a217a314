"""The bid sheet. In worked_results.py, R MW cost 30 R in the first hour and 10 in the second."""

import csv
import json

import numpy as np
import pytest
import worked_results as worked
from typer.testing import CliRunner

import pymgs
from pymgs.cli.app import app
from pymgs.studies.running import bid_jobs


@pytest.fixture(scope="module")
def sheet():
    return pymgs.bid_sheet(worked.two_hours(reserve=0), [2, 1, 5, 6], block_hours=1)


def test_each_block_is_priced_alone_and_all_of_them_together(sheet):
    summary = sheet.summary()
    assert (summary["status"], summary["violations"]) == ("optimal", 0)
    assert [bid["value"] for bid in summary["bids"]] == pytest.approx([30, 30, None, None, 10, 5, None, None])
    first = summary["bids"][1]
    assert (first["start"], first["end"], first["reserve"]) == (
        "2025-01-31T23:00:00+01:00",
        "2025-02-01T00:00:00+01:00",
        2,
    )
    assert first["value_bounds"] == pytest.approx([30, 30])
    assert [row["extra_cost"] for row in summary["all_blocks"]] == pytest.approx([40, 70, None, None])
    assert "priced alone" in summary["notes"][0]


def test_a_level_that_cannot_be_held_is_a_row_that_says_so(sheet):
    five, six = sheet.summary()["bids"][2:4]
    assert (five["status"], five["value_bounds"], six["status"]) == ("infeasible", None, "infeasible")
    assert "1 MW short" in five["reason"]
    assert "cannot hold" in repr(sheet)


def test_blocks_that_share_a_start_cost_less_together():
    case = pymgs.Case(
        grid={"price": [10] * 4, "import_limit": 9},
        loads=[{"name": "site", "demand": 3}],
        generators=[{"name": "gas", "min_power": 1, "max_power": 5, "energy_cost": 12, "start_cost": 100}],
    )
    found = pymgs.bid_sheet(case, [2], block_hours=2)
    # A start, and two hours of 1 MW at 2 above the grid's price.
    assert found.table[["extra_cost", "block_price", "value"]].to_numpy() == pytest.approx(
        np.array([[104, 52, 26]] * 2)
    )
    assert found.all_blocks.loc[2, ["extra_cost", "sum_of_blocks"]].tolist() == pytest.approx([108, 208])


@pytest.mark.parametrize("ramping", [{}, {"ramping.definition": "deliverable", "ramping.direction": "both"}])
def test_a_warm_start_from_a_cut_model_proves_what_a_fresh_valuation_does(engine, monkeypatch, ramping):
    monkeypatch.setattr(bid_jobs, "_WARM_ROWS", range(10**6))
    case = pymgs.example_case(days=1).replace(ramping)
    found = pymgs.bid_sheet(case, [1, 2], 12, tolerance=0, gap=0, engine=engine)
    assert (found.status, pymgs.check(found)) == ("optimal", ())
    for (start, end, level), bid in found.table.iterrows():
        held = case.replace({"ramping.power": level * ((case.index >= start) & (case.index < end))})
        exact = pymgs.value(held, tolerance=0, gap=0, engine=engine).extra_cost
        assert [bid["extra_cost_lower"], bid["extra_cost_upper"]] == pytest.approx([exact] * 2, abs=0.01)


def clock_case(start, steps):
    return worked.two_hours().replace({"grid.price": 50}).model_dump() | {
        "time": {"zone": "Europe/Berlin", "start": start},
        "grid": {"price": [50] * steps, "import_limit": 10},
    }


@pytest.mark.parametrize(("start", "steps", "first"), [("2025-03-30", 23, 11), ("2025-10-26", 25, 13)])
def test_blocks_keep_to_the_clock_when_it_changes(start, steps, first):
    found = pymgs.bid_sheet(pymgs.Case(**clock_case(start, steps)), [1], block_hours=12)
    assert [(block.start.hour, block.hours) for block in found.blocks] == [(0, first), (12, 12)]
    assert found.table["block_price"].tolist() == pytest.approx([30 * first, 30 * 12])


def test_one_day_may_be_chosen_and_a_block_that_is_cut_short_is_noted():
    found = pymgs.bid_sheet(worked.two_hours(), [1], day="2025-02-01")
    assert found.table["value"].tolist() == pytest.approx([10])
    assert "cuts the last block short" in found.notes[1]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"block_hours": 1.5}, "do not fit steps of 1h"),
        ({"block_hours": 0}, "block_hours: must be"),
        ({"day": "tomorrow"}, "must be a date"),
        ({"day": "2025-03-01"}, "not in the horizon"),
    ],
)
def test_bad_arguments(arguments, words):
    with pytest.raises(pymgs.CaseError, match=words):
        pymgs.bid_sheet(pymgs.example_case(days=1), [1], **arguments)


def test_a_year_is_refused_before_it_fills_the_memory():
    with pytest.raises(pymgs.CaseError, match="Crop the case"):
        pymgs.bid_sheet(pymgs.example_case(days=60), [1])


def test_the_command_writes_every_output(tmp_path, monkeypatch, sheet):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "case.json").write_text(worked.two_hours(reserve=0).model_dump_json())
    flags = "--reserve 1,2,5,6 --block-hours 1 --json --csv a.csv --out out --excel a.xlsx --report a.html"
    outcome = CliRunner().invoke(app, ["bids", "case.json", *flags.split()])
    assert outcome.exit_code == 0, outcome.output
    assert json.loads(outcome.stdout) == sheet.summary() == pymgs.read_result("out").summary()
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert list(rows[0])[:5] == ["start", "end", "reserve", "status", "value"]
    assert (len(rows), rows[2]["value"], float(rows[1]["all_blocks_extra_cost"])) == (
        8,
        "",
        pytest.approx(70),
    )
    assert list(sheet.figures()["bids"].data[1].y) == pytest.approx([30, 5])
