"""The files that the command writes and checks."""

import json
import sys
import tempfile
from pathlib import Path

import jsonschema
import pytest
import worked_results as worked
import yaml
from support import CASES
from written_schedules import edited

import pymgs

HEADROOM = CASES / "small" / "ramping-headroom.yaml"


def test_a_run_can_be_repeated_with_its_workbook_inside_its_folder(run):
    for _ in range(2):
        run("value", HEADROOM, "--out", "out", "--excel", "out/value.xlsx")
    assert pymgs.read_result("out").value == pytest.approx(17.5)
    assert run("check", "out").stdout == "Passed: no violation in 2 schedules, and no file was changed.\n"


def test_a_report_is_written(run):
    run("value", HEADROOM, "--report", "page.html")
    assert "17.50" in Path("page.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        (["--out", "."], "prices.csv"),
        (["--out", "prices.csv"], "is a file"),
        (["--report", "prices.csv"], "must end in .html"),
        (["--excel", "prices.csv/value.xlsx"], "is a file"),
        (["--out", "a.html", "--report", "a.html"], "of its own"),
    ],
)
def test_a_bad_output_is_refused_before_the_solve(run, monkeypatch, flags, named):
    Path("prices.csv").write_text("mine")
    monkeypatch.setattr(pymgs, "value", lambda *arguments, **keywords: pytest.fail("It solved."))
    assert named in run("value", HEADROOM, *flags, code=2).stderr
    assert [file.read_text() for file in Path().iterdir()] == ["mine"]


@pytest.mark.parametrize(
    ("flags", "module", "extra"),
    [
        (["--report", "a.html"], "plotly", "report"),
        (["--excel", "a.xlsx"], "openpyxl", "excel"),
        (["--scheduler", "inproc://unused"], "distributed", "dask"),
    ],
)
def test_a_missing_extra_names_its_install_command(run, monkeypatch, flags, module, extra):
    monkeypatch.setitem(sys.modules, module, None)
    outcome = run("value", HEADROOM, *flags, code=2)
    assert (outcome.stdout, f'pip install ".[{extra}]"' in outcome.stderr) == ("", True)


def test_a_failed_save_loses_neither_the_answer_nor_the_tables(run, monkeypatch, tmp_path):
    def solve_while_the_folder_is_taken(*arguments, **keywords):
        Path("out").write_text("someone else's")
        return worked.valuation()

    monkeypatch.setattr(pymgs, "value", solve_while_the_folder_is_taken)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    outcome = run("value", HEADROOM, "--out", "out", "--excel", "value.xlsx", "--json", code=1)
    assert json.loads(outcome.stdout)["value"] == 17.5
    assert pymgs.read_result(outcome.stderr.splitlines()[-1].removeprefix("Wrote ")).value == 17.5
    assert Path("value.xlsx").exists()


def test_a_result_that_breaks_a_rule_is_a_failure(run, monkeypatch):
    spoiled = edited(worked.schedule(), "dispatch", "gas", 0, 2.5)
    monkeypatch.setattr(pymgs, "schedule", lambda *arguments, **keywords: spoiled)
    assert "'balance' by 0.5" in run("schedule", HEADROOM, "--out", "out", code=1).stderr
    verdict = json.loads(run("check", "out", "--json", code=1).stdout)
    assert (verdict["passed"], verdict["changed_files"]) == (False, [])
    first = verdict["violations"][0]
    assert (first["rule"], first["time"], first["size"]) == ("balance", "2025-01-31T23:00:00+01:00", 0.5)


@pytest.mark.parametrize(
    ("name", "old", "new", "violation"),
    [
        ("with_service/dispatch.csv", ",3.0\n", ",4.0\n", "balance"),
        ("with_service/commitment.csv", ",1.0\n", ",0.0\n", "gas"),
        ("by_month.csv", "60.0", "6.0", "0 violations"),
        ("summary.json", "17.5", "1.75", "0 violations"),
    ],
)
def test_a_file_changed_by_hand_fails_the_check(run, name, old, new, violation):
    worked.valuation().save("out")
    file = Path("out", name)
    file.write_text(file.read_text().replace(old, new, 1))
    verdict = run("check", "out", code=1).stdout
    assert f"{name} was changed" in verdict
    assert violation in verdict


def test_init_writes_a_case_that_runs_and_fits_the_schema(run):
    assert "synthetic" in run("init", "new site", "--days", 2).stdout
    summary = json.loads(run("value", "new site/case.yaml", "--json").stdout)
    assert (summary["status"], summary["reserve_energy"], summary["violations"]) == ("optimal", 2 * 48, 0)
    assert "synthetic" in summary["name"]
    assert pymgs.read_case("new site/case.yaml") == pymgs.example_case(days=2)
    jsonschema.validate(
        yaml.safe_load(Path("new site/case.yaml").read_text()), json.loads(run("schema").stdout)
    )


def test_init_can_be_repeated_but_replaces_nothing(run):
    run("init", "--days", 1)
    run("init", "--days", 1)
    Path("synthetic.csv").unlink()
    Path("case.yaml").write_text("mine")
    assert "nothing was written" in run("init", "--days", 1, code=2).stderr
    assert [file.read_text() for file in Path().iterdir()] == ["mine"]
    assert "days" in run("init", "other", "--days", 0, code=2).stderr


def test_the_example_is_a_local_year_that_starts_as_any_shorter_one():
    year, day = pymgs.example_case(), pymgs.example_case(days=1)
    assert (year.steps, str(year.index[-1]), year.notes) == (8760, "2025-12-31 23:00:00+01:00", ())
    assert year.grid.price[:24] == day.grid.price
    assert year.renewables[0].available[::24][:60] == (0,) * 60
