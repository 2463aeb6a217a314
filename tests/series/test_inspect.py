import json

import pytest
import typer
import yaml
from typer.testing import CliRunner

from pymgs import Case
from pymgs.cli.inspect import inspect
from pymgs.errors import CaseError

LONG = """time;node;[bold]price\x1b[31m;volume
02.01.2024 00:00;West;1,5;7
02.01.2024 00:00;East;9;7
02.01.2024 01:00;West;-2;7
02.01.2024 02:00;West;;7
02.01.2024 03:00;West;3,5;7
"""
PICKED = ["--where", "node=west", "--zone", "Europe/Berlin"]


@pytest.fixture
def run(write):
    app = typer.Typer()
    app.command()(inspect)
    return lambda text, *flags: CliRunner().invoke(app, [str(write(text)), *flags], catch_exceptions=False)


def test_json_gives_span_step_zone_range_and_gaps(run):
    result = run(LONG, *PICKED, "--column", "price", "--json")
    (series,) = json.loads(result.stdout)["series"]
    assert result.exit_code == 2
    assert "row 5" in series.pop("problem")
    assert series == {
        "column": "[bold]price\x1b[31m",
        "count": 4,
        "start": "2024-01-02 00:00+01:00",
        "end": "2024-01-02 04:00+01:00",
        "step_minutes": 60,
        "zone": "Europe/Berlin",
        "typical_year": False,
        "min": -2,
        "mean": pytest.approx(1),
        "max": 3.5,
        "missing": 1,
        "gaps": [{"start": "2024-01-02 02:00+01:00", "steps": 1}],
        "unit": None,
        "average_day": [1.5, -2, None, 3.5, *[None] * 20],
        "case_keys": None,
        "notes": [],
    }


def test_every_column_is_shown_with_its_name_as_plain_text(run):
    result = run(LONG, *PICKED, "--fill", "0")
    assert result.exit_code == 0
    assert "\x1b" not in result.stdout
    for text in (
        "Column   [bold]price",
        "Column   volume",
        "Step     1 h",
        "-2 to 3.5",
        "1 from 2024-01-02 02:00",
    ):
        assert text in result.stdout
    assert result.stdout.count("Zone ") == 1


def test_columns_without_dates(run):
    assert "3 values without times" in run("1\n2\n3").stdout
    assert "1 January 00:00 to 31 December 24:00, 8,760 steps of a typical year" in run("1\n" * 8760).stdout


@pytest.mark.parametrize(("flags", "message"), [([], "Set where"), (["--where", "West"], "COLUMN=VALUE")])
def test_a_file_that_cannot_be_read_raises(run, flags, message):
    with pytest.raises(CaseError, match=message):
        run(LONG, *flags)


def test_the_lines_to_paste_give_the_right_load_and_the_picture_shows_its_day(run):
    totals = [5000 + hour + 3 * max(min(hour, 18) - 6, 0) for hour in range(24)]
    rows = [f"2024-01-02 {hour:02}:00,{total}" for hour, total in enumerate(totals)]
    text = "\n".join(["time,Import: total (kWh)", *rows, "2024-01-03 00:00,5060"])
    shown = run(text, "--zone", "Europe/Paris").stdout
    case = Case(**yaml.safe_load(shown[shown.index("# To paste") :]), grid={"price": 1, "import_limit": 1})
    assert case.loads[0].demand == (0.001,) * 6 + (0.004,) * 12 + (0.001,) * 6
    assert "▁" * 12 + "█" * 24 + "▁" * 12 + "  1 to 4" in run(text, "--cumulative").stdout
