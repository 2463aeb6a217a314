"""Moving values on to other steps, and a typical year on to real ones."""

import calendar
from datetime import tzinfo

import numpy as np

from pymgs.errors import CaseError
from pymgs.series.aligning.gaps import Unbroken
from pymgs.series.time.ticks import DAY, TYPICAL_LEAP_YEAR, TYPICAL_YEAR, clock_readings, new_year, to_index
from pymgs.series.time.zones import standard_offset

_LEAP_DAY = 59  # days before 29 February


def resample(series: Unbroken, edges: np.ndarray) -> np.ndarray:
    """The series' mean over each of the steps between `edges`, which it must cover."""
    first = np.searchsorted(series.edges, edges[:-1], side="right") - 1
    last = np.searchsorted(series.edges, edges[1:], side="left") - 1
    if np.array_equal(first, last):
        return series.values[first]
    cuts = np.union1d(series.edges[first[0] + 1 : last[-1] + 1], edges)
    pieces = series.values[np.searchsorted(series.edges, cuts[:-1], side="right") - 1]
    starts = np.searchsorted(cuts, edges[:-1])
    means = np.add.reduceat(pieces * (np.diff(cuts) / (edges[1] - edges[0])), starts)
    # Rounding must not carry a mean outside its parts: an availability of 1 stays exactly 1.
    return np.clip(means, np.minimum.reduceat(pieces, starts), np.maximum.reduceat(pieces, starts))


def lay_over_years(
    series: Unbroken, own_zone: tzinfo | None, zone: tzinfo, edges: np.ndarray
) -> tuple[Unbroken, str]:
    """A typical year repeated by date over the years of `edges`, in standard time, and a note of it."""
    own_edges = clock_readings(series.edges, own_zone)
    origin, days = int(own_edges[0]), (own_edges[-1] - own_edges[0]) / DAY
    whole = (origin, days) in ((new_year(TYPICAL_YEAR), 365), (new_year(TYPICAL_LEAP_YEAR), 366))
    if not whole or DAY % (series.step or DAY):
        raise CaseError(
            "its times have no year, so it must be a whole typical year from 1 January to 31 December. "
            "Complete it, or add the year to its times."
        )
    step = series.step or DAY
    # A monthly series is spread over its days, so that every day has the same number of values.
    values = resample(series, series.edges[0] + np.arange(0, int(days) * DAY + 1, step))
    by_day = values.reshape(int(days), -1)
    first_year = to_index(edges[:1], zone)[0].year
    offset = standard_offset(own_zone or zone, first_year)
    span = to_index(np.array([edges[0], edges[-1] - 1]) + offset)
    years = range(span[0].year, span[1].year + 1)
    laid = np.concatenate([_fit_year(by_day, year).ravel() for year in years])
    laid_edges = new_year(years[0]) - offset + step * np.arange(laid.size + 1)
    note = f"Laid a typical year over the case's dates, in the standard time of {own_zone or zone}"
    if days == 365 and any(_covers_leap_day(edges + offset, year) for year in years):
        note += "; 29 February repeats 28 February"
    elif days == 366 and not all(map(calendar.isleap, years)):
        note += "; its 29 February is left out"
    return Unbroken(laid_edges, laid, series.step, []), note + "."


def _fit_year(by_day: np.ndarray, year: int) -> np.ndarray:
    if len(by_day) == 365 + calendar.isleap(year):
        return by_day
    if calendar.isleap(year):
        return np.insert(by_day, _LEAP_DAY, by_day[_LEAP_DAY - 1], axis=0)
    return np.delete(by_day, _LEAP_DAY, axis=0)


def _covers_leap_day(edges: np.ndarray, year: int) -> bool:
    start = new_year(year) + _LEAP_DAY * DAY
    return calendar.isleap(year) and edges[0] < start + DAY and edges[-1] > start
