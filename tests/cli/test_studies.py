"""The subcommands that solve. Their figures are worked out in worked_results.py and in the case files."""

import inspect
import json
import shutil
import socket

import pytest
import typer
import worked_results as worked
from support import CASES

import pymgs
from pymgs.cli import options
from pymgs.cli.app import app

HEADROOM, INFEASIBLE = CASES / "small" / "ramping-headroom.yaml", CASES / "small" / "infeasible-supply.yaml"


def test_value_prints_the_answer_first_and_nothing_else_anywhere(run):
    outcome = run("value", HEADROOM)
    assert outcome.stdout.splitlines()[:2] == [
        "Holding 2 MW of upward ramping costs 17.50 per MW per hour.",
        "This is proven exact.",
    ]
    assert outcome.stderr == ""


def test_json_is_the_summary_and_progress_stays_out_of_it(run):
    outcome = run("value", HEADROOM, "--json", "--progress", "--out", "out")
    assert json.loads(outcome.stdout) == pymgs.value(pymgs.read_case(HEADROOM)).summary()
    assert outcome.stderr.split()[1] == "s"


def test_schedule(run):
    assert json.loads(run("schedule", HEADROOM, "--json").stdout)["objective"] == pytest.approx(280)


def test_variations_reach_the_study(run):
    summary = json.loads(run("value", HEADROOM, "--reserve", 1, "--load-error", 0.5, "--json").stdout)
    # 3 MW more at 50 and at 10, and 30 R + 10 for the reserve.
    assert (summary["base"]["objective"], summary["extra_cost"]) == pytest.approx((210 + 180, 40))


@pytest.mark.parametrize(
    ("arguments", "levels"),
    [(["0.1:0.3:0.1"], [0.1, 0.2, 0.3]), (["1:2.5:1,4"], [1, 2, 4]), (["3", "--reserves", "1"], [1, 3])],
)
def test_the_levels_of_a_curve(run, arguments, levels):
    points = json.loads(run("curve", HEADROOM, "--json", "--reserve", *arguments).stdout)["points"]
    assert [point["reserve"] for point in points] == levels
    assert [point["extra_cost"] for point in points] == pytest.approx([30 * level + 10 for level in levels])


def test_a_level_that_cannot_be_held_is_no_failure(run):
    rows = [line.split() for line in run("curve", HEADROOM, "--reserve", "1,5").stdout.splitlines()]
    assert ["1", "20.00", "exact", "175.20", "20.00", "exact", "0", "optimal"] in rows
    assert ["5", "infeasible"] in rows


@pytest.mark.parametrize("levels", ["", "1,,2", "a", "1:2", "2:1:1", "1:2:0", "nan", "0:1e9:1", "1:inf:1"])
def test_bad_levels(run, levels):
    assert "--reserve" in run("curve", HEADROOM, "--reserve", levels, code=2).stderr


def test_a_portfolio_finishes_its_good_sites_and_fails_with_the_first_bad_one(run):
    shutil.copy(HEADROOM, "north.yaml")
    sites = json.loads(run("value", "absent.yaml", "north.yaml", "--json", code=2).stdout)["sites"]
    assert [site["status"] for site in sites] == ["invalid", "optimal"]
    assert sites[1]["value"] == pytest.approx(17.5)


@pytest.mark.parametrize(
    ("arguments", "code", "status", "named"),
    [
        (["schedule", "absent.yaml"], 2, "invalid", "absent.yaml"),
        (["schedule", HEADROOM, "--engine", "cplex"], 2, "invalid", "engine"),
        (["schedule", HEADROOM, "--scheduler", " "], 2, "invalid", "--scheduler"),
        (["value", HEADROOM, "--service", "rampin"], 2, "invalid", "ramping"),
        (["value", HEADROOM, "--tolerance", "nan"], 2, "invalid", "tolerance"),
        (["value", HEADROOM, "--workers", 0], 2, "invalid", "workers"),
        (["schedule", INFEASIBLE], 3, "infeasible", "2025-01-01"),
        (["value", HEADROOM, "--time-limit", 0], 4, "no_solution", "time_limit"),
    ],
)
def test_each_failure_has_its_exit_code(run, arguments, code, status, named):
    outcome = run(*arguments, code=code)
    assert outcome.stdout == ""
    assert named in outcome.stderr
    error = json.loads(run(*arguments, "--json", code=code).stdout)
    assert (error["status"], f"Error: {error['error']}\n") == (status, outcome.stderr)


def test_a_scheduler_that_does_not_answer_is_named(run, monkeypatch):
    monkeypatch.setattr(options, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        outcome = run("value", HEADROOM, "--scheduler", address, code=2)
    assert outcome.stderr.startswith(f"Error: --scheduler {address}: no Dask scheduler answers")


def test_a_fault_shows_its_traceback_only_on_request(run, monkeypatch):
    monkeypatch.setattr(pymgs, "schedule", lambda *arguments, **keywords: 1 / 0)
    assert "ZeroDivisionError" in run("schedule", HEADROOM, code=1).stderr
    assert "Traceback" in run("schedule", HEADROOM, "--verbose", code=1).stderr


@pytest.mark.parametrize("name", ["[bold]x[/bold]", "[/nothing]", ":smile:"])
def test_names_stay_text(run, tmp_path, name):
    case = worked.two_hours(unit=name, name=name, currency=name)
    (tmp_path / "case.json").write_text(case.model_dump_json())
    lines = run("schedule", "case.json").stdout.splitlines()
    assert lines[0] == f"The best schedule costs 280.00 {name}."
    assert ["Case", name] in [line.split() for line in lines]
    assert [name, "4.000", "0.00", "80.00"] in [line.split() for line in lines]
    assert name in run("schedule", f"./{name}.yaml", code=2).stderr


def test_a_file_name_cannot_drive_the_terminal(run):
    assert "\\x1b[2J" in run("check", "\x1b[2J", code=2).stderr


@pytest.mark.parametrize(("command", "call"), [("schedule",) * 2, ("value",) * 2, ("curve", "bid_curve")])
def test_each_argument_has_a_flag_with_the_same_default(command, call):
    flags = {
        name: flag for flag in typer.main.get_command(app).commands[command].params for name in flag.opts
    }
    arguments = inspect.signature(getattr(pymgs, call)).parameters
    for name in arguments.keys() - {"case", "cancel", "client"}:
        flag = flags["--" + name.replace("_", "-")]
        assert name in ("progress", "reserves") or flag.default == arguments[name].default
