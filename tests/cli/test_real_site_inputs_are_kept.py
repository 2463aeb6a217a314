"""No output of a bill, a bid sheet, an operation or a design replaces a file that the case reads."""

import json
from pathlib import Path

import pandas as pd
import pytest

import pymgs

CASE = {
    "time": {"zone": "UTC"},
    "grid": {"import_limit": 9},
    "tariff": {"urdb": "rate.json"},
    "loads": [{"name": "site", "demand": {"file": "load.csv"}}],
    "generators": [{"name": "gas", "max_power": 3, "energy_cost": 200}],
    "heat": {"demand": {"file": "heat.xlsx"}, "boilers": [{"name": "boiler", "max_heat": 3}]},
    "budgets": [{"name": "carbon", "of": {"grid": {"file": "carbon.csv"}}, "at_most": 99}],
    "forecasts": {"site": {"file": "forecast.csv"}},
}
BIDS = ("bids", "case.json", "--reserve", 1)


@pytest.fixture
def inputs(tmp_path, monkeypatch):
    """Writes the site's files, and at the end confirms that each is as it was."""
    monkeypatch.chdir(tmp_path)
    table = pd.DataFrame({"time": pd.date_range("2025-01-01", periods=3, freq="h"), "value": [1, 2, 3]})
    for name in ("load.csv", "carbon.csv", "forecast.csv"):
        table.to_csv(name, index=False)
    table.to_excel("heat.xlsx", index=False)
    Path("rate.json").write_text(json.dumps({"energyratestructure": [[{"rate": 0.1}]]}))
    Path("case.json").write_text(json.dumps(CASE))
    sized = {"renewables": [{"name": "wind", "available": 1, "size": {"max": 1, "annual_cost": 9}}]}
    Path("open.json").write_text(json.dumps(CASE | sized))
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    yield
    assert {path: path.read_bytes() for path in before} == before


@pytest.mark.usefixtures("inputs")
@pytest.mark.parametrize(
    "arguments",
    [
        ("bill", "case.json", "--csv", "carbon.csv"),
        (*BIDS, "--csv", "forecast.csv"),
        (*BIDS, "--excel", "heat.xlsx"),
        ("operate", "case.json", "--excel", "heat.xlsx"),
        ("size", "open.json", "--excel", "heat.xlsx"),
        ("size", "open.json", "--save-case", "rate.json"),
        ("size", "open.json", "--save-case", "open.json"),
    ],
    ids=lambda arguments: f"{arguments[0]} {arguments[-1]}",
)
def test_a_command_refuses_to_replace_an_input(run, arguments):
    assert "the case reads this file" in " ".join(run(*arguments, code=2).output.split())


@pytest.mark.usefixtures("inputs")
@pytest.mark.parametrize("arguments", [BIDS, ("operate", "case.json"), ("size", "open.json")])
def test_a_result_is_not_saved_over_the_inputs(run, arguments):
    run(*arguments, "--out", ".", code=2)


@pytest.mark.usefixtures("inputs")
def test_a_method_refuses_to_replace_an_input():
    case = pymgs.read_case("case.json")
    design = pymgs.size(pymgs.read_case("open.json"), curves=False)
    sheet, operation = pymgs.bid_sheet(case, [1]), pymgs.operate(case, 1, 2)
    later = case.starting_from(operation.state_at(case.index[1]))
    for write, name in [
        (pymgs.bill(case).to_csv, "load.csv"),
        (sheet.to_csv, "forecast.csv"),
        (sheet.to_excel, "heat.xlsx"),
        (operation.to_excel, "heat.xlsx"),
        (pymgs.operate(case, 1, 2, max_plans=1).to_excel, "heat.xlsx"),
        (pymgs.schedule(later).to_excel, "heat.xlsx"),
        (design.save_case, "rate.json"),
        (design.schedule.to_excel, "heat.xlsx"),
        (pymgs.bill(design.case).to_csv, "carbon.csv"),
    ]:
        with pytest.raises(pymgs.CaseError, match="the case reads this file"):
            write(name)
