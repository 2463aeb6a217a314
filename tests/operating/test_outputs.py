"""An operation on the command line, in a folder, in a workbook and on a page."""

import json

import openpyxl
import pytest
from support import ROOT
from typer.testing import CliRunner

import pymgs
from pymgs.cli.app import app

CASE = ROOT / "examples" / "controller" / "case.yaml"


def command(*arguments, code=0):
    outcome = CliRunner().invoke(app, [*map(str, arguments)])
    assert outcome.exit_code == code, outcome.output
    return outcome


def test_a_paused_run_is_finished_into_its_own_folder(tmp_path):
    terms, out = ("--commit-hours", 6, "--look-ahead-hours", 12), tmp_path / "out"
    paused = json.loads(command("operate", CASE, *terms, "--max-plans", 1, "--out", out, "--json").stdout)
    assert (paused["status"], paused["plans"], paused["lower_bound"]) == ("paused", 1, None)
    command("check", out)
    (tmp_path / "state.json").write_text(json.dumps(pymgs.read_result(out).state_at(paused["end"])))
    rest = json.loads(command("operate", CASE, *terms, "--resume", tmp_path / "state.json", "--json").stdout)
    assert rest["plans"] == 3

    files = "--report", tmp_path / "page.html", "--excel", tmp_path / "book.xlsx"
    text = command("operate", CASE, *terms, "--resume", out, "--out", out, *files).stdout
    assert "Price of not knowing" in text
    restored, whole = pymgs.read_result(out), pymgs.operate(pymgs.read_case(CASE), 6, 12)
    assert (restored.summary(), restored.violations) == (whole.summary(), ())
    assert restored.foresight.cost == pytest.approx(whole.foresight.cost)
    sheets = openpyxl.load_workbook(tmp_path / "book.xlsx").sheetnames
    assert {"missing", "forecast_errors", "extra_costs_by_cause"} <= set(sheets)
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("The price of not knowing", "The error in depot"))


def test_no_foresight_adds_the_operated_value(tmp_path):
    files = "--report", tmp_path / "page.html", "--excel", tmp_path / "book.xlsx"
    summary = json.loads(command("value", CASE, "--reserve", 20, "--no-foresight", "--json", *files).stdout)
    operated = summary["operated"]
    assert operated["extra_cost"] == pytest.approx(
        operated["with_service"]["cost"] - operated["base"]["cost"]
    )
    assert operated["value"] == pytest.approx(operated["extra_cost"] / (20 * 24))
    assert "takes one case" in command("value", CASE, CASE, "--no-foresight", code=2).output


@pytest.mark.parametrize(
    ("text", "message"), [("{", "cannot be read as JSON"), ("[]", "no state"), ("{}", "state_at")]
)
def test_a_file_that_is_no_state_is_refused(tmp_path, text, message):
    (tmp_path / "state.json").write_text(text)
    assert message in " ".join(
        command("operate", CASE, "--resume", tmp_path / "state.json", code=2).output.split()
    )
