import pandas as pd
import pytest

from pymgs.errors import CaseError
from pymgs.series import Source, align


def lines(times, values, heading="value"):
    return [f"time,{heading}", *(f"{time},{value}" for time, value in zip(times, values, strict=True))]


def quarters(count, start="2024-01-02"):
    return list(pd.date_range(start, periods=count, freq="15min"))


HOURS_THEN_QUARTERS = [*pd.date_range("2025-09-30", periods=24, freq="h"), *quarters(9, "2025-10-01")]


@pytest.mark.parametrize("fill", [None, "linear", 0])
@pytest.mark.parametrize(("heading", "last_hour"), [("EUR/MWh", [24] * 4), ("kWh", [6] * 4)])
@pytest.mark.parametrize("labels", ["start", "end"])
def test_hours_that_become_quarter_hours(read, labels, heading, last_hour, fill):
    times = HOURS_THEN_QUARTERS[1:] if labels == "end" else HOURS_THEN_QUARTERS[:-1]
    series = read(lines(times, range(1, 33), heading), labels=labels, fill=fill)
    assert list(series.index) == quarters(104, "2025-09-30")
    assert series.tolist()[92:98] == [*last_hour, 25, 26]


def test_a_missing_hour_among_the_hours_is_still_a_gap(read):
    times = HOURS_THEN_QUARTERS[:5] + HOURS_THEN_QUARTERS[6:]
    with pytest.raises(CaseError, match="gap from 2025-09-30 05:00 to 2025-09-30 06:00"):
        read(lines(times, [1] * 32))


def test_numbered_hours_that_become_quarter_hours(read):
    rows = [f"2025-09-30,{at},{at}" for at in range(1, 25)] + [f"2025-10-01,{at},0.5" for at in range(1, 97)]
    series = read(["date,period,price", *rows])
    assert list(series.index) == quarters(192, "2025-09-30")
    assert series.tolist()[91:97] == [23, 24, 24, 24, 24, 0.5]


def test_a_series_with_two_steps_and_offsets_as_text():
    times = [*pd.date_range("2024-03-30 12:00", periods=20, freq="h", tz="Europe/Berlin")]
    times += [*pd.date_range(times[-1] + pd.Timedelta(hours=1), periods=4, freq="15min")]
    aligned = align([Source("price", pd.Series(range(24), [time.isoformat() for time in times]))])
    assert str(aligned.index.tz) == "Europe/Berlin"
    assert aligned.values[0].tolist() == [*(hour for hour in range(20) for _ in range(4)), 20, 21, 22, 23]


@pytest.mark.parametrize(
    ("heading", "labels", "values"),
    [
        ("kW", "start", [3, 5, 3]),
        ("kWh", "start", [3, 9, 3]),
        ("kW", "end", [3, 3, 4]),
        ("kWh", "end", [3, 3, 9]),
    ],
)
def test_a_row_between_the_steps_counts_for_its_time(read, heading, labels, values):
    series = read([*lines(quarters(8), [3] * 8, heading), "2024-01-02 00:20:00,6"], labels=labels)
    assert series.tolist() == pytest.approx(values + [3] * 5)


def test_a_loggers_late_stamps_are_rounded(read):
    times = [
        time + pd.Timedelta(seconds=late) for time, late in zip(quarters(6), [2, 0, 5, -1, 3, 9], strict=True)
    ]
    assert list(read(lines(times, range(6))).index) == quarters(6)


def test_a_wrong_time_is_no_row_between_the_steps(read):
    times = [*quarters(3), "2024-01-02 00:52:00", *quarters(4, "2024-01-02 01:00")]
    with pytest.raises(CaseError, match=r"row 5 .* Correct its time"):
        read(lines(times, range(8)))
    assert read(lines(times, range(8)), fill="linear").tolist() == list(range(8))


@pytest.mark.parametrize(("day", "hours"), [("3/31/2024", 3), ("10/27/2024", 5)])
def test_blocks_of_hours_named_in_a_product_follow_the_clock(read, day, hours):
    rows = [f"{day},{way}_{at:02}_{at + 4:02},{at + 1}" for way in ("POS", "NEG") for at in range(0, 24, 4)]
    with pytest.raises(CaseError, match=r"as in \{'PRODUCT': 'POS'\}"):
        read(["DATE_FROM,PRODUCT,PRICE", *rows], zone="Europe/Berlin")
    series = read(["DATE_FROM,PRODUCT,PRICE", *rows], where={"PRODUCT": "POS"}, zone="Europe/Berlin")
    assert series.tolist() == [1] * hours + [price for price in (5, 9, 13, 17, 21) for _ in range(4)]


@pytest.mark.parametrize(
    ("totals", "keys", "use"),
    [
        ([500, 502, 505, 1, 3], {}, [2, 3, 1, 2]),
        ([99_996, 99_998, 1, 3, 5], {}, [2, 3, 2, 2]),
        ([500, 502, 90, 92, 94], {}, [2, 2, 2, 2]),
        ([500.1, 500.3, 500.2, 500.6, 500.6], {}, [0.2, -0.1, 0.4, 0]),
        ([500, 502, "", 508, 509], {"fill": 0}, [2, 3, 3, 1]),
        ([500, 502, 0, 508, 509], {"fill": "previous"}, [2, 3, 3, 1]),
        ([500, 502, 505, 506, 508], {"labels": "end"}, [2, 3, 1, 2]),
    ],
)
def test_a_running_total_survives_resets_and_gaps(read, totals, keys, use):
    series = read(lines(quarters(5), totals), cumulative=True, **keys)
    assert (list(series.index), series.tolist()) == (quarters(4), use)


def test_a_total_that_is_logged_at_no_step_is_interpolated(read):
    seconds = [at * 600 + at * 97 % 300 for at in range(20)]
    times = [pd.Timestamp("2024-01-02") + pd.Timedelta(seconds=late) for late in seconds]
    series = read(lines(times, [f"{1000 + late / 100:.2f}" for late in seconds]), cumulative=True)
    assert (list(series.index), series.tolist()) == (quarters(12), [9] * 12)


def test_a_register_that_mostly_stands_still_is_still_seen_as_a_total(read):
    totals = [7000 + min(max(at - 40, 0), 8) for at in range(96)]
    assert "cumulative: true" in read(lines(quarters(96), totals)).attrs["notes"][0]


def test_a_total_that_drops_out_is_no_reset(read):
    with pytest.raises(CaseError, match=r"row 4 .* far below the totals before and after"):
        read(lines(quarters(5), [500, 502, 0, 508, 509]), cumulative=True)


def test_zeros_in_a_dark_skipped_hour_are_not_taken_for_padding(read):
    solar = lines(pd.date_range("2024-03-31", periods=12, freq="h"), [0] * 7 + [1, 2, 3, 4, 5])
    with pytest.raises(CaseError, match=r"set zone to UTC\+01:00.*empty their cells"):
        read(solar, zone="Europe/Berlin")
