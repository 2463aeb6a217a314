"""No output replaces a file that the case reads, however its name is spelt."""

import json
import os
from pathlib import Path

import pandas as pd
import pytest

import pymgs

CASE = {
    "grid": {"price": {"file": "input.xlsx", "column": "price"}, "import_limit": 10},
    "loads": [{"name": "site", "demand": {"file": "load.csv", "column": "load"}}],
    "generators": [{"name": "gas", "min_power": 1, "max_power": 5, "energy_cost": 20}],
    "ramping": {"power": 2},
}


@pytest.fixture(autouse=True)
def inputs(run):
    times = pd.date_range("2025-01-01", periods=2, freq="h", name="time")
    pd.DataFrame({"price": [50, 10]}, times).to_excel("input.xlsx")
    pd.DataFrame({"load": [6, 6]}, times).to_csv("load.csv")
    Path("case.json").write_text(json.dumps(CASE))
    before = {name: Path(name).read_bytes() for name in ("input.xlsx", "load.csv", "case.json")}
    yield
    assert {name: Path(name).read_bytes() for name in before} == before


@pytest.mark.parametrize(
    "command",
    [
        "value case.json --excel input.xlsx",
        "schedule case.json --excel ./absent/../input.xlsx",
        "curve case.json --reserve 1 --excel input.xlsx",
        "sweep case.json --key ramping.power --values 1 --csv load.csv",
        "ride-through case.json --hours 1 --csv load.csv",
        "out-of-sample case.json --csv load.csv",
        "value absent.json case.json --excel input.xlsx",
    ],
)
def test_a_command_refuses_before_it_solves(run, command):
    outcome = run(*command.split(), code=2)
    assert (outcome.stdout, "the case reads this file" in outcome.stderr) == ("", True)


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_a_link_is_the_same_file(run, link):
    link("load.csv", "page.html")
    assert "load.csv" in run("value", "case.json", "--report", "page.html", code=2).stderr


def test_the_files_of_a_site_that_cannot_be_read_are_kept(run):
    Path("bad.json").write_text(json.dumps(CASE | {"ramping": "much"}))
    assert "reads this file" in run("value", "bad.json", "bad.json", "--excel", "input.xlsx", code=2).stderr


def test_a_file_that_a_value_of_a_sweep_names_is_kept(run):
    Path("other.csv").write_text("not a series")
    arguments = ["--key", "loads.site.demand", "--values", "{file: other.csv}", "--csv", "other.csv"]
    assert "reads this file" in run("sweep", "case.json", *arguments, code=2).stderr


def test_a_saved_result_is_kept_while_it_is_the_input(run):
    run("schedule", "case.json", "--out", "out")
    assert "reads this file" in run("schedule", "out/case.json", "--out", "out", code=2).stderr
    run("ride-through", "out", "--hours", 1, "--csv", "out/dispatch.csv", code=2)
    run("check", "out")


def test_the_methods_refuse_too():
    case = pymgs.read_case("case.json")
    valuation = pymgs.value(case, reserve=1, load_error=0.1)
    Path("page.html").symlink_to("case.json")
    for write, path in (
        (valuation.to_excel, Path("input.xlsx").absolute()),
        (valuation.base.report, "page.html"),
        (pymgs.value_portfolio(["case.json"]).to_excel, "input.xlsx"),
        (pymgs.sweep(case, "ramping.power", [99]).to_csv, "load.csv"),
        (pymgs.ride_through(valuation.base, 1).to_csv, "load.csv"),
    ):
        with pytest.raises(pymgs.CaseError, match="the case reads this file"):
            write(path)
