import numpy as np
import pandas as pd
import pytest

from pymgs.errors import CaseError
from pymgs.series import find_zone
from pymgs.series.time.ticks import clock_readings, to_ticks
from pymgs.series.time.zones import possible_instants


# Changes at midnight, of half an hour, twice in five weeks, and across the date line.
@pytest.mark.parametrize(
    "name", ["America/Santiago", "Australia/Lord_Howe", "Africa/Casablanca", "Pacific/Apia"]
)
def test_offsets_by_day_agree_with_pandas_at_every_time(name):
    zone = find_zone(name)
    index = pd.date_range("2011-08-01", "2012-10-01", freq="30min", tz="UTC")
    readings = to_ticks(index.tz_convert(zone).tz_localize(None))
    assert np.array_equal(clock_readings(to_ticks(index), zone), readings)
    instants = pd.Series(to_ticks(index)).groupby(readings)
    first, last = possible_instants(readings, zone)
    assert np.array_equal(first, instants.transform("min"))
    assert np.array_equal(last, instants.transform("max"))


def test_zones_by_name_or_offset():
    assert str(find_zone("america/new york")) == "America/New_York"
    assert str(find_zone("UTC-3:30")) == "UTC-03:30"
    with pytest.raises(CaseError, match="Did you mean Europe/Berlin"):
        find_zone("Berlin")
