import numpy as np
import pandas as pd
import pytest

from pymgs.series import SeriesError, Source, align, load_series, read_series

HOUR = pd.Timedelta(hours=1)


def timed(values, start="2024-01-02", step="h", zone="UTC"):
    return pd.Series(values, pd.date_range(start, periods=len(values), freq=step, tz=zone))


def test_longer_steps_are_repeated_on_the_shortest():
    aligned = align([Source("price", timed([10, 20])), Source("load", timed([1, 2, 3, 4], step="30min"))])
    assert [values.tolist() for values in aligned.values] == [[10, 10, 20, 20], [1, 2, 3, 4]]
    assert "price: Repeated its values from steps of 1 h to steps of 30 min." in aligned.notes


def test_energy_becomes_power_before_it_is_averaged():
    aligned = align([Source("load", timed([1, 2, 3, 4], step="15min"), energy=True)], step=HOUR)
    assert aligned.values[0].tolist() == [10]
    assert any("into power" in note for note in aligned.notes)
    assert any("Averaged" in note for note in aligned.notes)


def test_a_day_of_energy_is_spread_over_its_own_hours():
    days = timed([48, 46, 24], "2024-03-30", "D", "Europe/Berlin")
    aligned = align([Source("load", days, energy=True)], step=HOUR)
    assert aligned.values[0].tolist() == [2] * 47 + [1] * 24


def test_zones_are_matched_by_instant_and_the_shared_span_is_kept():
    sources = [Source("price", timed([1, 2, 3])), Source("load", timed([4, 5, 6], zone="Europe/Berlin"))]
    aligned = align(sources)
    assert aligned.index[0].isoformat() == "2024-01-02T01:00:00+01:00"
    assert [values.tolist() for values in aligned.values] == [[1, 2], [5, 6]]
    assert any("Kept the whole steps" in note for note in aligned.notes)
    assert "price: Converted its times from UTC to Europe/Berlin." in aligned.notes


def test_steps_half_an_hour_apart_are_averaged():
    sources = [
        Source("price", timed([10, 20, 40])),
        Source("load", timed([1, 1], "2024-01-02 06:00", zone="Asia/Kolkata")),
    ]
    assert align(sources).values[0].tolist() == [15, 30]


def test_a_typical_year_keeps_standard_time_and_repeats_28_february(write):
    typical = read_series(write("\n".join(map(str, range(8760)))))
    aligned = align([Source("sun", typical)], zone="Europe/Berlin", start=pd.Timestamp("2024-01-01"))
    laid = pd.Series(aligned.values[0], aligned.index)
    assert len(laid) == 8784
    assert laid["2024-02-29 12:00"] == laid["2024-02-28 12:00"] == 58 * 24 + 12
    assert laid["2024-07-01 13:00"] == 181 * 24 + 12
    assert any("29 February repeats" in note for note in aligned.notes)


def test_a_file_takes_the_zone_of_its_case_unless_it_states_one(write):
    for heading, first in (("time", "2024-01-02T00:00:00+01:00"), ("time UTC", "2024-01-02T00:00:00+00:00")):
        path = write(f"{heading},v\n2024-01-02 00:00,1\n2024-01-02 01:00,2")
        assert load_series(path, default_zone="Europe/Berlin", cache={}).index[0].isoformat() == first


def test_one_row_with_a_range_keeps_its_length(write):
    series = read_series(write("t,v\n2024-01-02 00:00 - 2024-01-02 00:15,1"))
    assert align([Source("load", series)]).step == pd.Timedelta(minutes=15)


def test_columns_of_one_file_do_not_share_notes(write):
    path, cache = write("t,a,b\n2024-01-02 00:00,1,2\n2024-01-02 01:00,,3"), {}
    assert load_series(path, "a", default_zone=None, cache=cache, fill=0).attrs["notes"]
    assert not load_series(path, "b", default_zone=None, cache=cache).attrs["notes"]


@pytest.mark.parametrize(
    ("series", "message"),
    [
        (timed([1, np.nan, 3]), r"row 2 \(2024-01-02 01:00\+00:00\) holds 'nan'"),
        (timed([1, "x", 3]), "row 2 .* holds 'x'"),
        (timed([1, "1e3000000000", 3]), "row 2 .* holds '1e3"),
        (timed([1, 2, 3, 4]).iloc[[0, 1, 3]], "gap from 2024-01-02 02:00"),
        (timed([1, 2, 3]).iloc[[0, 1, 1, 2]], "rows 2 and 3 are both for 2024-01-02 01:00"),
        (timed([1, 2, 3], zone=None), "Set time.zone"),
        (timed([1, 2, 3], "2025-01-01"), "share no time"),
        (np.ones(2), "2 values, but the case has 3 steps"),
        (pd.Series([1, 2, 3], ["a", "b", "c"]), "not a timestamp"),
    ],
)
def test_a_pandas_series_is_held_to_the_rules_of_a_file(series, message):
    with pytest.raises(SeriesError, match=message):
        align([Source("price", timed([1, 2, 3])), Source("load", series)])


def test_a_pandas_series_is_filled_on_request_and_left_unchanged():
    series = timed([1, np.nan, 3])
    assert align([Source("load", series, fill="linear")]).values[0].tolist() == [1, 2, 3]
    assert series.isna().sum() == 1


def test_all_faulty_series_are_reported_at_once():
    with pytest.raises(SeriesError) as caught:
        align([Source(place, timed([1, np.nan])) for place in ("price", "load")])
    assert [place for place, _ in caught.value.problems] == ["price", "load"]


def test_too_many_steps_are_refused():
    with pytest.raises(SeriesError, match="limit"):
        align([], start=pd.Timestamp("2000"), end=pd.Timestamp("2100"), step=pd.Timedelta(seconds=1))
