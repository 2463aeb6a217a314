"""Bills whose figures are worked on paper."""

import json

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from pymgs.case import Case
from pymgs.cli.app import app
from pymgs.errors import CaseError
from pymgs.results.derived.billing import monthly_bill
from pymgs.studies.bill import bill


def site(start, end, tariff=None, demand=1, price=0, **time):
    return Case(
        time={"zone": "America/New_York", "start": start, "end": end, **time},
        grid={"price": price, "import_limit": 100},
        loads=[{"name": "site", "demand": demand}],
        tariff=tariff,
    )


def charge(prorate=False, **keys):
    return {"demand_charges": [{"name": "peak", "price": 10, **keys}], "prorate": prorate}


def spikes(**values):
    """A load of 1 but on some dates, which are written as m01d31."""
    dates = {f"{day[1:3]}-{day[4:]}": value for day, value in values.items()}
    return {
        "periods": [{"value": value, "dates": [day, day]} for day, value in dates.items()],
        "otherwise": 1,
    }


def test_without_a_tariff_the_bill_is_the_energy():
    result = bill(site("2025-01-31", "2025-02-03", price=2))
    assert result.summary()["bill"] == {"energy": 144, "demand": 0, "fixed": 0, "minimum": 0, "total": 144}
    assert result.table["total"].to_dict() == {pd.Period("2025-01"): 48, pd.Period("2025-02"): 96}


def test_the_months_with_a_change_of_the_clock_have_an_hour_less_and_more():
    tariff = {
        "daily_charge": 2,
        "tiers_per": "day",
        "energy_tiers": [{"up_to": 10, "price": 3}, {"price": 1}],
    }
    table = bill(site("2025-03-01", "2025-12-01", tariff)).table.loc[["2025-03", "2025-11"]]
    assert list(table["imported"]) == [743, 721]
    assert list(table["energy"]) == [310 * 3 + 433, 300 * 3 + 421]
    assert list(table["fixed"]) == [62, 60]


def test_the_repeated_hour_has_intervals_of_its_own():
    # The two half-hours after the second 01:00 average 6. By the clock alone, four would average 4.
    demand = [1, 1, 2, 2, 5, 7, 1, 1]
    case = site("2025-11-02", "2025-11-02 03:00", charge(interval_minutes=60), demand, step="30min")
    row = bill(case).table.iloc[0]
    assert (row["demand"], row["peak_time: peak"].isoformat()) == (60, "2025-11-02T01:00:00-05:00")


def test_a_daily_charge_follows_the_short_day():
    # 9 March has 23 hours, so the 24th step is the next day's.
    table = bill(site("2025-03-09", "2025-03-10 01:00", charge(period="day"), [1] * 22 + [3, 5])).table
    assert (table["demand"].item(), table["peak: peak"].item()) == (80, 5)


def test_a_leap_year():
    tariff = charge(period="year") | {"daily_charge": 1, "monthly_charge": 100}
    result = bill(site("2024-01-01", "2025-01-01", tariff, spikes(m02d29=4)))
    assert result.table.loc["2024-02", ["imported", "fixed"]].tolist() == [28 * 24 + 96, 129]
    assert list(result.table["demand"]) == [0] * 11 + [40]
    assert result.table["peak_time: peak"].iloc[-1].isoformat() == "2024-02-29T00:00:00-05:00"
    assert result.total == 366 + 1200 + 40
    assert result.notes == ()


@pytest.mark.parametrize(
    ("prorate", "june"),
    [
        (False, {"energy": 360 * 2, "demand": 10, "fixed": 90, "minimum": 480, "total": 1300}),
        (True, {"energy": 200 * 2 + 160, "demand": 5, "fixed": 45, "minimum": 40, "total": 650}),
    ],
)
def test_a_start_in_the_middle_of_a_month(prorate, june):
    tariff = charge(prorate) | {"monthly_charge": 30, "daily_charge": 2, "monthly_minimum": 1300}
    tariff["energy_tiers"] = [{"up_to": 400, "price": 2}, {"price": 1}]
    result = bill(site("2025-06-16", "2025-08-01", tariff))
    assert result.table.loc["2025-06", list(june)].to_dict() == june
    assert result.table.loc["2025-07", list(june)].tolist() == [800 + 344, 10, 92, 54, 1300]
    assert "50% of the month from 2025-06-01" in result.notes[0]


def test_intervals_start_with_the_period_and_not_with_the_horizon():
    # The first half-hour has only its second quarter, which counts alone. The next starts unmarked.
    tariff = charge(interval_minutes=30, when=[1, 0, 1, 1, 0])
    case = site("2025-01-01 00:15", "2025-01-01 01:30", tariff, [3, 9, 9, 1, 4], step="15min")
    assert bill(case).total == 30


def test_the_meter_is_read_on_the_billing_day():
    case = site(
        "2025-01-15", "2025-03-15", charge() | {"daily_charge": 1}, spikes(m02d14=5, m02d15=3), billing_day=15
    )
    assert bill(case).table[["demand", "fixed"]].to_numpy().tolist() == [[50, 31], [30, 28]]


@pytest.mark.parametrize(
    ("ratchet", "billed"),
    [
        ({}, [1, 1, 6, 3, 3, 3, 10, 5, 5, 5, 5, 5]),
        ({"months": 2}, [1, 1, 6, 3, 3, 1, 10, 5, 5, 1, 1, 1]),
        ({"of_months": [3]}, [1, 1, 6, 3, 3, 3, 10, 3, 3, 3, 3, 3]),
        ({"months": 2, "earlier_peaks": [50, 8, 4]}, [4, 2, 6, 3, 3, 1, 10, 5, 5, 1, 1, 1]),
        ({"of_months": [11], "earlier_peaks": [8, 40]}, [4, 4, 6, 4, 4, 4, 10, 4, 4, 4, 1, 1]),
        ({"months": 7, "earlier_peaks": "cyclic"}, [5, 5, 6, 3, 3, 3, 10, 5, 5, 5, 5, 5]),
    ],
)
def test_ratchets(ratchet, billed):
    case = site(
        "2025-01-01", "2026-01-01", charge(ratchet={"share": 0.5, **ratchet}), spikes(m03d05=6, m07d05=10)
    )
    assert list(bill(case).table["billed_peak: peak"]) == billed


def test_the_initial_peak_feeds_the_ratchet_and_the_least_peak_does_not():
    tariff = charge(initial_peak=8, min_peak=3, ratchet={"share": 0.5, "months": 1})
    table = bill(site("2025-01-31", "2025-03-02", tariff)).table
    assert list(table["billed_peak: peak"]) == [8, 4, 3]
    assert list(table["peak_time: peak"].isna()) == [True, False, False]


def test_tiers_per_peak():
    tariff = {"tiers_per": "peak", "energy_tiers": [{"up_to": 2, "price": 5}, {"price": 1}]}
    assert bill(site("2025-01-01", "2025-01-01 04:00", tariff, [3, 2, 2, 2])).total == 6 * 5 + 3


def test_exports_earn_a_credit_and_lower_neither_tiers_nor_peaks():
    tariff = charge(interval_minutes=120) | {"energy_tiers": [{"price": 1}]}
    case = site("2025-01-01", "2025-01-01 02:00", tariff, price=4).replace({"grid.export_price": 3})
    row = monthly_bill(case, np.array([2.0, -20.0])).iloc[0]
    assert row[["imported", "exported", "energy", "demand", "total"]].tolist() == [2, 20, 10 - 60, 10, -40]
    assert monthly_bill(case.replace({"tariff.monthly_minimum": 0}), [2, -20])["minimum"].item() == 40


def test_a_market_bills_the_assigned_energy_and_the_excess():
    market = {"assigned_power": 2, "deviation_limit": 1, "deviation_penalty": 50}
    assert (
        bill(site("2025-01-01", "2025-01-01 02:00", None, [1, 3], 10).replace({"market": market})).total == 90
    )


def test_an_island_has_no_bill():
    with pytest.raises(CaseError, match="an island has no bill"):
        bill(Case(renewables=[{"name": "sun", "available": [1]}]))


def test_the_example_with_a_tariff_is_billed_by_the_command(tmp_path):
    run = CliRunner().invoke
    assert "Next: pymgs bill" in run(app, ["init", str(tmp_path), "--tariff", "--days", "31"]).stdout
    summary = json.loads(run(app, ["bill", str(tmp_path / "case.yaml"), "--json"]).stdout)
    peak = 100 * pd.read_csv(tmp_path / "synthetic.csv")["demand"].max()
    assert summary["months"][0]["demand: facilities"] == pytest.approx(8 * peak)
    assert summary["bill"]["fixed"] == 120
    assert f"{summary['bill']['total']:,.2f}" in run(app, ["bill", str(tmp_path / "case.yaml")]).stdout
