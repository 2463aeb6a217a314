"""examples/value_of_ramping.py."""

import json
import runpy

import pytest
from support import ROOT

import pymgs

# The grid is cheaper than the unit, so holding reserve means running the unit at its minimum: 1 MW at 20
# more, in each hour that the reserve is held. It then has room for 4.2 MW.
CASE = {
    "grid": {"price": 10, "import_limit": 20},
    "loads": [{"name": "site", "demand": [5, 6, 7, 8]}],
    "renewables": [{"name": "wind", "available": 1}],
    "generators": [{"name": "gas", "min_power": 1, "max_power": 5.2, "energy_cost": 30}],
    "ramping": {"power": 2},
}


@pytest.fixture
def run(tmp_path, capsys):
    def run(text, *flags):
        (tmp_path / "case.json").write_text(text)
        main = runpy.run_path(str(ROOT / "examples" / "value_of_ramping.py"))["main"]
        main([str(tmp_path / "case.json"), *flags])
        return capsys.readouterr().out

    return run


def test_the_table_is_as_worked_on_paper(run):
    lines = [line.split() for line in run(json.dumps(CASE)).partition("Table I")[2].splitlines()]
    # The base buys 26 - 4 MWh, and 28.6 - 3.2 with the errors. There are 4 hours, and 3 peak hours.
    assert ["0", "220.00", "220.00", "254.00", "254.00"] in lines
    assert ["4", "300.00", "280.00", "334.00", "314.00"] in lines
    assert ["4.5", *["infeasible"] * 4] in lines


def test_the_cases_alone(run):
    found = json.loads(run(json.dumps(CASE), "--no-table", "--json"))
    assert [case["extra_cost"] for case in found["cases"].values()] == pytest.approx([80, 80, 60])
    assert [case["base"]["objective"] for case in found["cases"].values()] == pytest.approx([220, 254, 254])


def test_a_crop_of_the_synthetic_year(run):
    crop = pymgs.example_case(days=1)
    found = json.loads(run(crop.model_dump_json(), "--json", "--tolerance", "0.2"))
    assert (found["status"], found["violations"]) == ("optimal", 0)
    assert [len(curve["points"]) for curve in found["curves"].values()] == [10] * 4


def test_a_case_without_ramping_needs_a_reserve(run, capsys):
    with pytest.raises(SystemExit):
        run(json.dumps({key: section for key, section in CASE.items() if key != "ramping"}))
    assert "--reserve" in capsys.readouterr().err
