import zipfile

import pandas as pd
import pytest

from pymgs import read_case
from pymgs.errors import CaseError
from pymgs.series import read_series


def day(date, value, spelling="%Y-%m-%d %H:%M", step="h", heading="kW"):
    times = pd.date_range(date, pd.Timestamp(date) + pd.DateOffset(days=1), freq=step, inclusive="left")
    return "\n".join([f"time,{heading}", *(f"{time:{spelling}},{value}" for time in times)])


def test_a_pattern_in_a_case_and_overlaps_that_agree(tmp_path):
    folder = tmp_path / "site [2]"
    folder.mkdir()
    for name, date in (("b", "2024-01-02"), ("a", "2024-01-03"), ("c", "2024-01-02 12:00")):
        (folder / f"{name}.csv").write_text(day(date, 5))
    (folder / "case.yaml").write_text(
        "power_unit: kW\ngrid: {price: 1, import_limit: 9}\nloads: [{name: site, demand: {file: '*.csv'}}]"
    )
    case = read_case(folder / "case.yaml")
    assert case.loads[0].demand == (5,) * 48
    assert any("Merged 24 rows" in note for note in case.notes)


@pytest.mark.parametrize("fill", [None, "linear"])
def test_overlaps_that_differ_are_named(write, fill):
    files = [write(day("2024-01-02", 5), "a.csv"), write(day("2024-01-02 22:00", 6), "b.csv")]
    with pytest.raises(
        CaseError, match=r"2024-01-02 22:00, row 24 of a\.csv has 5 and row 2 of b\.csv has 6"
    ):
        read_series(files, fill=fill)


def test_a_missing_day_names_its_neighbours(write):
    with pytest.raises(CaseError, match=r"between rows 25 of a\.csv and 2 of b\.csv"):
        read_series([write(day("2024-01-02", 5), "a.csv"), write(day("2024-01-04", 6), "b.csv")])


def test_the_files_together_settle_the_order_of_dates(write):
    files = [write(day(f"2024-02-0{at}", at, "%m/%d/%Y %H:%M"), f"{at}.csv") for at in (1, 2, 3)]
    assert list(read_series(files).index) == list(pd.date_range("2024-02-01", periods=72, freq="h"))


def test_files_of_two_steps_in_a_zip_archive(tmp_path):
    with zipfile.ZipFile(tmp_path / "month.zip", "w") as archive:
        archive.writestr("a.csv", day("2025-09-30", 8, heading="kWh"))
        archive.writestr("b.csv", day("2025-10-01", 3, step="15min", heading="kWh"))
    assert read_series(tmp_path / "month.zip").tolist() == [2] * 96 + [3] * 96


def test_a_running_total_counts_on_from_file_to_file(write):
    one = write("time,kWh\n2024-01-02 22:00,10\n2024-01-02 23:00,11", "a.csv")
    other = write("time,kWh\n2024-01-03 00:00,13\n2024-01-03 01:00,16", "b.csv")
    assert read_series([other, one], cumulative=True).tolist() == [1, 2, 3]


def test_files_that_cannot_be_joined(write, tmp_path):
    first = write(day("2024-01-02", 5), "a.csv")
    for other, message in (
        (day("2024-01-03", 5, heading="MW"), r"a\.csv is in kW, but b\.csv is in MW"),
        (day("2024-01-03", 5, "%Y-%m-%dT%H:%MZ"), r"a\.csv has times without a zone"),
        ("1\n2\n3", r"b\.csv: it has no dates"),
    ):
        with pytest.raises(CaseError, match=message):
            read_series([first, write(other, "b.csv")])
    with pytest.raises(CaseError, match="no file fits"):
        read_series(tmp_path / "*.xlsx")
