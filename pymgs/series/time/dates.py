"""Days from their numbers: which is the day and which the month, and whether the year is a typical one."""

import numpy as np

from pymgs.errors import CaseError
from pymgs.series.cells.table import quote
from pymgs.series.time.ticks import DAY, NO_TIME, TYPICAL_LEAP_YEAR, TYPICAL_YEAR, to_index
from pymgs.series.time.timestamps import ABSENT, Stamps

DATE_ORDERS = ("day_first", "month_first", "year_first")


class DateOrderError(CaseError):
    """The dates fit several orders."""


def midnights(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """The start of each date, or NO_TIME if there is none. Dates without years are in a typical one."""
    dated = (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    year = np.where((year >= 0) & (year < 100), year + np.where(year < 70, 2000, 1900), year)
    if (year[dated] == ABSENT).all() or _mixes_years(year[dated], month[dated] * 32 + day[dated]):
        leap = ((month == 2) & (day == 29)).any()
        year = np.full(year.size, TYPICAL_LEAP_YEAR if leap else TYPICAL_YEAR)
    dated &= (year >= TYPICAL_YEAR) & (year <= 2200)
    months = np.where(dated, (year - TYPICAL_YEAR) * 12 + month - 1, 0)
    starts = (np.datetime64(f"{TYPICAL_YEAR}-01") + np.arange(months.max(initial=0) + 2)).astype(
        "datetime64[us]"
    )
    ticks = starts.view(np.int64)[months] + (np.where(dated, day, 1) - 1) * DAY
    return np.where(dated & (ticks < starts.view(np.int64)[months + 1]), ticks, NO_TIME)


def _mixes_years(year: np.ndarray, date: np.ndarray) -> bool:
    """Whether each date of the calendar comes once, with months from various years, as in weather files."""
    if np.ptp(year) < 3:
        return False
    year_of = np.zeros(13 * 32, dtype=np.int64)
    year_of[date] = year
    whole = np.count_nonzero(year_of) >= 365 and np.unique(year_of).size > 4
    return bool(whole and (year_of[date] == year).all())


def read_dates(
    stamps: Stamps, cells: np.ndarray, order: str | None, notes: list[str], *, daily: bool
) -> np.ndarray:
    """The midnight of each cell's date. `daily` says that no other column gives a time of day."""
    unsure = stamps.first != ABSENT
    if order is not None or not unsure.any():
        return _in_order(stamps, order or "day_first")
    short_years = ((stamps.year[unsure] >= 0) & (stamps.year[unsure] < 100)).all()
    readings = {name: _in_order(stamps, name) for name in DATE_ORDERS[: 3 if short_years else 2]}
    faults = {name: np.count_nonzero(days == NO_TIME) for name, days in readings.items()}
    readings = {name: days for name, days in readings.items() if faults[name] == min(faults.values())}
    chosen = next(iter(readings))
    differ = np.flatnonzero(np.any([days != readings[chosen] for days in readings.values()], axis=0))
    if not differ.size:
        return readings[chosen]
    hourly = not daily or (stamps.time > 0).any()
    fitting = [name for name, days in readings.items() if _is_unbroken(days, monthly=not hourly)]
    if stamps.dotted[unsure].all() and "day_first" in (fitting or readings):
        return readings["day_first"]  # no country writes the month first with dots
    if len(fitting) == 1:
        notes.append(
            f"Read dates such as {quote(cells[differ[0]])} {fitting[0].replace('_', ' ')}, as only then do "
            "the days follow one another. Set date_order to choose."
        )
        return readings[fitting[0]]
    dates = [to_index(days[differ[:1]])[0] for days in readings.values() if days[differ[0]] != NO_TIME]
    meanings = " or ".join(dict.fromkeys(f"{date.day} {date:%B %Y}" for date in dates))
    raise DateOrderError(
        f"{quote(cells[differ[0]])} may be {meanings}. Set date_order to {' or '.join(readings)}."
    )


def _in_order(stamps: Stamps, order: str) -> np.ndarray:
    numbers = {
        "day_first": (stamps.year, stamps.second, stamps.first),
        "month_first": (stamps.year, stamps.first, stamps.second),
        "year_first": (stamps.first, stamps.second, stamps.year),
    }[order]
    known = (stamps.year, stamps.month, stamps.day)
    return midnights(*(np.where(stamps.first != ABSENT, *pair) for pair in zip(numbers, known, strict=True)))


def _is_unbroken(days: np.ndarray, *, monthly: bool) -> bool:
    distances = np.diff(np.unique(days[days != NO_TIME])) // DAY
    by_month = monthly and ((distances >= 28) & (distances <= 31)).all()
    # A few missing days are for the check of gaps to report. The wrong order leaves weeks missing.
    return bool(by_month or (distances < 10).all())
