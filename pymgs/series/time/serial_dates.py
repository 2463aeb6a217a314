"""Times that are written as plain numbers: 20240131, Unix time and a spreadsheet's count of days."""

import numpy as np
import pandas as pd

from pymgs.series.cells.table import to_floats
from pymgs.series.time.ticks import DAY, SECOND

_COMPACT = r"(19|20|21)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])(([01]\d|2[0-4])([0-5]\d){0,2})?"
_UNIX_SECONDS = (3e8, 4e9)  # 1979 to 2096
_SPREADSHEET_DAYS = (29_000, 73_000)  # 1979 to 2099
_SPREADSHEET_1970 = 25_569


def spell_serials(cells: np.ndarray, *, expected: bool) -> np.ndarray | None:
    """The cells as dates in text, or None if they are other numbers.

    Unless a heading or the user says that times are `expected`, only what cannot be chance is taken as times.
    """
    text = pd.Series(cells, dtype=object).str.strip()
    numbers = to_floats(cells)
    known = np.isfinite(numbers)
    if not known.any():
        return None
    if numbers[known].min() > 19e6 and text[known].str.fullmatch(_COMPACT).mean() > 0.9:
        return cells
    least, middle = np.quantile(numbers[known], [0.02, 0.5])
    for per_second in (1, 1e3, 1e6, 1e9):
        if _UNIX_SECONDS[0] < middle / per_second < _UNIX_SECONDS[1]:
            seconds = numbers / per_second
            return _spell(cells, seconds, utc=True) if expected or not (seconds[known] % 60).any() else None
    if expected and _SPREADSHEET_DAYS[0] < least <= middle < _SPREADSHEET_DAYS[1]:
        # Five decimals of a day, as spreadsheets often save, are good to a second at best.
        minutes = (np.clip(numbers, 0, 1e9) - _SPREADSHEET_1970) * (DAY / SECOND / 60)
        return _spell(cells, np.round(minutes) * 60, utc=False)
    return None


def _spell(cells: np.ndarray, seconds: np.ndarray, *, utc: bool) -> np.ndarray:
    known = np.abs(seconds) < 1e10
    times = np.round(seconds[known]).astype(np.int64).view("datetime64[s]")
    spelt = cells.copy()
    spelt[known] = np.datetime_as_string(times, timezone="UTC" if utc else "naive")
    return spelt
