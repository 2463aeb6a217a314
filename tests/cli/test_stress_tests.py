"""`sweep`, `out-of-sample` and `ride-through`, and the refusals that these sections bring."""

import json

import pandas as pd
import pytest
from support import CASES
from typer.testing import CliRunner

from pymgs.cli.app import app

FEEDER = CASES / "small" / "feeder-ramp.yaml"
SITE = "grid: {price: [10, 10], import_limit: 10}\nloads: [{name: site, demand: 4}]\n"


def run(*arguments):
    result = CliRunner().invoke(app, [*map(str, arguments), "--json"])
    return result.exit_code, json.loads(result.stdout)


def test_sweep_reads_ranges_lists_and_yaml(tmp_path):
    table = tmp_path / "table.csv"
    code, summary = run(
        "sweep", FEEDER, "--key", "feeder.ramp_limit", "--values", "3:5:1,1e1", "--csv", table
    )
    assert (code, [point["value"] for point in summary["points"]]) == (0, [3, 4, 5, 10])
    assert pd.read_csv(table)["cost"].tolist() == pytest.approx([170, 140, 110, 80])
    values = ("--values", "null", "--values", "{net_load: [0, 4], ramp_limit: 3}")
    _, summary = run("sweep", FEEDER, "--key", "feeder", *values)
    assert [point["cost"] for point in summary["points"]] == pytest.approx([80, 110])


@pytest.mark.parametrize(
    ("values", "code"), [("1,3", 0), ("0,1", 3), ("x", 2), ("3,,4", 2), ("{a", 2), ("5:3:1", 2)]
)
def test_sweep_succeeds_if_any_value_does(values, code):
    assert run("sweep", FEEDER, "--key", "feeder.ramp_limit", "--values", values)[0] == code


def test_a_saved_schedule_and_its_case_are_tested_alike(tmp_path):
    case = tmp_path / "case.yaml"
    case.write_text(SITE + "uncertainty: {errors: {site: {sigma: 0.1}}, samples: 20, keep: 1}")
    assert run("schedule", case, "--out", tmp_path / "saved")[0] == 0
    for command in (
        ("out-of-sample", "--samples", 5),
        ("ride-through", "--hours", 1, "--start-hours", "inf"),
    ):
        code, summary = run(*command, case)
        assert code == 0
        assert run(*command, tmp_path / "saved") == (0, summary)
    assert summary["survival_rate"] == 0


@pytest.mark.parametrize(
    ("section", "cause"),
    [
        ("uncertainty: {scenarios: [{probability: 0.5}, {probability: 0.4}]}", "sum to 0.9"),
        ("uncertainty: {scenarios: [{probability: 1, series: {sight: 1}}]}", "'sight'"),
        ("uncertainty: {errors: {sight: {sigma: 0.1}}}", "'sight'"),
        ("islanding: {hours: 3}", "longer than the horizon"),
    ],
)
def test_bad_input_exits_2_with_the_cause(section, cause, tmp_path):
    (tmp_path / "case.yaml").write_text(SITE + section)
    code, answer = run("schedule", tmp_path / "case.yaml")
    assert code == 2
    assert cause in answer["error"]
