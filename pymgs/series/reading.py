"""Reading one series from a file."""

import pandas as pd

from pymgs.errors import CaseError
from pymgs.series.zones import find_zone


def read_series(file, column=None, *, zone=None, **keys):
    return load_series(file, column, default_zone=None, cache={}, zone=zone, **keys)


def load_series(file, column=None, *, default_zone, cache, zone=None, **keys):
    try:
        table = pd.read_csv(file, index_col=0)
        series = table[column or table.columns[0]].astype(float)
        aware = pd.Timestamp(series.index[0]).tzinfo is not None
        series.index = pd.to_datetime(series.index, utc=aware)
    except (OSError, KeyError, ValueError) as error:
        raise CaseError(f"{file}: {error}") from None
    if aware and (zone or default_zone):
        series = series.tz_convert(find_zone(zone or default_zone))
    series.attrs["notes"] = []
    return series
