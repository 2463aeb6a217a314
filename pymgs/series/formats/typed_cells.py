"""For formats whose cells have types: each is spelt out as text that cannot be misread."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, time, timedelta

import numpy as np
import pandas as pd

from pymgs.errors import CaseError, PymgsError
from pymgs.series.cells.table import Known, Table, check_size, quote


@contextmanager
def library_errors(kind: str) -> Iterator[None]:
    # These libraries raise nearly any kind of error on a damaged file, and warn of styles that do not matter.
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except PymgsError:
        raise
    except Exception as error:
        raise CaseError(f"it is not a readable {kind} file ({quote(error)}). Save it again.") from None


def spell(value: object) -> str:
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, float):
        text = repr(float(value)).removesuffix(".0")
        return text + "0" if text[-4:-3] == "." and "e" not in text else text  # 1.234 could be thousands
    if isinstance(value, datetime) and value.date().isoformat() in ("1899-12-31", "1900-01-01"):
        value = value - datetime(1899, 12, 31)  # how a workbook holds 24:00
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return value.isoformat() if isinstance(value, datetime | time) else str(value).replace("\0", " ")


def spell_instant(unix_time: float) -> str:
    return (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=unix_time)).isoformat()


def from_records(records: list[dict[str, str]], known: Known) -> Table:
    """A table with a row for each record, and a column for each key that any of them has."""
    names = list(dict.fromkeys(key for record in records for key in record))
    check_size(len(records), len(names))
    columns = [np.array([record.get(name, "") for record in records], dtype=object) for name in names]
    return Table(names, columns, 1 + np.arange(len(records)), separator=",", known=known)
