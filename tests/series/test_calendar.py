import pickle

import numpy as np
import pandas as pd
import pytest

from pymgs import Case
from pymgs.case.schema.periods import billing_periods
from pymgs.errors import CaseError


def site(price=1, start="2025-07-03", end="2025-07-07", **time):
    time = {"zone": "America/New_York", "start": start, "end": end, **time}
    return Case(time=time, grid={"price": price, "import_limit": 10}, loads=[{"name": "site", "demand": 1}])


def hours_at(case, value):
    return list(case.index[case.array(case.grid.price) == value].strftime("%d %H:%M"))


RATES = {
    "periods": [
        {"value": 30, "months": [6, 7, 8], "days": "weekdays", "hours": ["16:00", "21:00"]},
        {"value": 5, "hours": ["22:00", "06:00"]},
    ],
    "otherwise": 10,
    "add": 1,
}


@pytest.mark.parametrize(("holidays", "cost"), [(["2025-07-04"], 996), (["07-04"], 996), ([], 1096)])
def test_a_rate_sheet_with_a_holiday(holidays, cost):
    case = site(RATES, holidays=holidays)
    assert sum(case.grid.price) == cost
    assert not case.reading_notes
    assert Case.model_validate_json(case.model_dump_json()) == case
    assert pickle.loads(pickle.dumps(case)) == case


def test_hours_that_pass_midnight_are_tested_on_the_steps_own_date():
    case = site({"periods": [{"value": 1, "days": ["fri"], "hours": ["23:00", "01:00"]}]})
    assert hours_at(case, 1) == ["04 00:00", "04 23:00"]


@pytest.mark.parametrize(
    ("start", "end", "held"),
    [
        ("2025-03-09", "2025-03-10", ["09 01:00"]),
        ("2025-11-02", "2025-11-03", ["02 01:00", "02 01:00", "02 02:00"]),
    ],
)
def test_hours_follow_the_clock_when_it_changes(start, end, held):
    assert hours_at(site({"periods": [{"value": 1, "hours": ["01:00", "03:00"]}]}, start, end), 1) == held


@pytest.mark.parametrize(
    ("dates", "days"),
    [
        (["02-28", "03-01"], 3),
        (["02-29", "02-29"], 1),
        (["12-30", "01-02"], 4),
        (["2024-06-01", "2024-06-30"], 30),
    ],
)
def test_dates_in_a_leap_year(dates, days):
    case = site({"periods": [{"value": 1, "dates": dates}]}, "2024-01-01", "2025-01-01")
    assert sum(case.grid.price) == 24 * days


def test_any_series_is_added_after_scale(write):
    fee = {"file": write("time,fee\n2025-07-03 00:00,1\n2025-07-03 01:00,2"), "add": [100, 200]}
    calendar = {"periods": [{"value": 7, "hours": ["01:00", "02:00"]}], "add": fee}
    case = site({"values": [10, 20], "scale": 0.5, "add": calendar}, end="2025-07-03 02:00")
    assert case.grid.price == (5 + 1 + 100, 10 + 7 + 2 + 200)


@pytest.mark.parametrize(
    ("periods", "note"),
    [
        ([{"value": 1, "months": [1]}], "starts in periods[0]. If one should, check"),
        ([{"value": 1}, {"value": 2, "days": "weekends"}], "periods[1] is hidden by periods[0]"),
        ([{"value": 1, "hours": ["16:30", "18:00"]}], "changes at 16:30, inside a step of 1 h"),
    ],
)
def test_a_period_that_does_not_act_as_written_gets_a_note(periods, note):
    (found,) = site({"periods": periods}).reading_notes
    assert found.startswith("grid.price: ")
    assert note in found


@pytest.mark.parametrize(
    ("price", "message"),
    [
        ({"periods": [{"value": 1, "months": [13]}]}, r"periods\[0\].months\[0\]: must be a month"),
        ({"periods": [{"value": 1, "days": "workdays"}]}, r"periods\[0\].days: must be weekdays"),
        ({"periods": [{"value": 1, "hours": [16, 21]}]}, r"hours\[0\]: must be a time"),
        ({"periods": [{"value": 1, "dates": ["02-30", "03-01"]}]}, r"dates\[0\]: must be a date"),
        ({"periods": [{"value": 1, "dates": ["2025-03-01", "04-01"]}]}, "year in one date only"),
        ({"periods": [{"value": 1, "dates": ["2025-03-01", "2025-02-01"]}]}, "Swap"),
        ({"periods": [{"value": 1, "month": [1]}]}, "Did you mean 'months'"),
        ({"periods": [{"months": [1]}]}, "value: is missing"),
        ({"periods": [], "file": "a.csv"}, "write add"),
        ({"periods": [], "energy": True}, "energy: applies only"),
        ({"values": [1], "otherwise": 2}, "otherwise: applies only"),
        ({"periods": [], "add": [1, 2]}, r"grid.price.add: it has 2 values"),
        ({"periods": [], "add": {"file": "absent.csv"}}, r"grid.price.add: .*no such file"),
        ({"outages": [["2025-07-04", "2025-07-04"]]}, r"outages\[0\]: ends at .* next day's date"),
        ({"outages": [["2025-03-09 02:30", "2025-07-04"]]}, r"outages\[0\]: the clocks skip"),
    ],
)
def test_a_fault_is_named_with_its_place(price, message):
    with pytest.raises(CaseError, match=message):
        site(price)


def test_an_outage_takes_every_step_that_it_touches():
    outages = [
        {"start": "2025-07-03 22:00", "end": "2025-07-04 01:00"},
        ["2025-07-05 08:30", "2025-07-05 09:15"],
    ]
    case = site({"outages": outages})
    assert hours_at(case, 0) == ["03 22:00", "03 23:00", "04 00:00", "05 08:00", "05 09:00"]
    assert sum(case.grid.price) == 96 - 5
    assert "Widened outages[1]" in case.reading_notes[0]


def test_a_calendar_is_kept_for_a_change_of_time():
    spot = pd.Series(2.0, pd.date_range("2025-07-03", periods=96, freq="h", tz="America/New_York"))
    written = site({"values": spot, "add": RATES}).grid.price.calendar
    assert sum(site(written, holidays=["07-04"]).grid.price) == 996 + 2 * 96


def periods_of(length, start, end, **time):
    case = site(1, start, end, **time)
    return billing_periods(case.index, case.time, length)


def dates(times):
    return list(times.strftime("%Y-%m-%d"))


def test_a_horizon_that_starts_in_the_middle_of_a_leap_february():
    months = periods_of("month", "2024-02-15", "2024-04-11")
    assert dates(months.starts) == ["2024-02-01", "2024-03-01", "2024-04-01"]
    assert list(np.bincount(months.of_step)) == [15 * 24, 31 * 24 - 1, 10 * 24]
    assert list(months.shares) == [15 / 29, 1, 10 / 30]
    assert list(months.days) == [29, 31, 30]
    assert list(months.first_steps) == [0, 360, 1103]


def test_days_on_which_the_clocks_change_are_whole_and_no_stubs():
    days = periods_of("day", "2025-03-09", "2025-11-03")
    assert list(np.bincount(days.of_step)[[0, 1, -1]]) == [23, 24, 25]
    assert (days.shares == 1).all()
    assert np.bincount(periods_of("day", "2025-01-01", "2025-03-10").of_step)[-1] == 23


@pytest.mark.parametrize(
    ("zone", "steps", "shares"),
    [("America/New_York", [749, 739], [1, 739 / 744]), ("Europe/Berlin", [743, 745], [743 / 744, 1])],
)
def test_a_year_in_utc_gets_twelve_bills(zone, steps, shares):
    year = {"start": "2025-01-01T00:00Z", "end": "2026-01-01T00:00Z", "zone": zone}
    months = periods_of("month", **year)
    assert dates(months.starts) == [f"2025-{month:02}-01" for month in range(1, 13)]
    assert list(np.bincount(months.of_step)[[0, -1]]) == steps
    assert list(months.shares[[0, -1]]) == shares
    assert len(periods_of("year", **year)) == 1


def test_a_stub_stands_alone_in_a_short_horizon_or_if_it_is_a_day_long():
    assert len(periods_of("month", "2025-05-31 20:00", "2025-07-01")) == 2
    assert len(periods_of("month", "2025-05-31", "2025-09-02")) == 5


def test_billing_day_and_year_starts():
    months = periods_of("month", "2024-01-10", "2024-04-10", billing_day=31)
    assert dates(months.starts) == ["2023-12-31", "2024-01-31", "2024-02-29", "2024-03-31"]
    years = periods_of("year", "2024-01-01", "2025-01-01", year_starts=7, billing_day=15)
    assert dates(years.ends) == ["2024-07-01", "2025-07-01"]
    assert list(years.days) == [366, 365]
