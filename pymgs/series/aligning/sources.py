"""Series as a case gives them, checked by the same rules as a file's."""

from dataclasses import dataclass
from datetime import date, tzinfo

import numpy as np
import pandas as pd

from pymgs.errors import CaseError
from pymgs.series.aligning.gaps import (
    Fill,
    Readings,
    Unbroken,
    check_fill,
    complete_list,
    make_unbroken,
    place_in_zone,
)
from pymgs.series.cells.table import to_float
from pymgs.series.time.ticks import NO_TIME, is_typical, to_tick, to_ticks


@dataclass(frozen=True)
class Source:
    """One series of a case. An array, or a Series without times, has one value a step."""

    place: str
    values: np.ndarray | pd.Series
    energy: bool = False  # the values are energy per interval, to be turned into power
    fill: Fill = None
    shapes_horizon: bool = True  # it has a say in the case's zone, step and span


@dataclass
class Track:
    """A source on its way through alignment."""

    source: Source
    index: pd.DatetimeIndex | None
    readings: Readings

    @property
    def zone(self) -> tzinfo | None:
        return None if self.index is None else self.index.tz

    @property
    def typical(self) -> bool:
        return self.index is not None and is_typical(int(to_ticks(self.index).min()))

    @property
    def dated(self) -> bool:
        return self.index is not None and not self.typical

    def complete(self, zone: tzinfo, lone_step: int) -> Unbroken | np.ndarray:
        """The values without gaps. A single value with no step of its own lasts `lone_step`."""
        if self.index is None:
            return complete_list(self.readings, self.source.fill)[0]
        ticks = to_ticks(self.index)
        if self.dated and self.zone is None:
            ticks = place_in_zone(ticks, zone, self.readings)
        step = None
        if ticks.size == 1:
            frequency = self.index.freq
            step = (
                lone_step
                if frequency is None
                else to_tick(self.index[0] + frequency) - to_tick(self.index[0])
            )
        return make_unbroken(
            ticks, self.zone or (zone if self.dated else None), self.readings, self.source.fill, step
        )


def open_source(source: Source) -> Track:
    check_fill(source.fill)
    if np.ndim(source.values) != 1 or not len(source.values):
        raise CaseError("a series must be one column with at least one value.")
    series = source.values if isinstance(source.values, pd.Series) else pd.Series(source.values)
    if series.dtype.kind in "mMc":
        raise CaseError(f"the values are of type {series.dtype}, but must be real numbers.")
    if series.dtype.kind in "biuf":
        values = series.to_numpy(dtype=float, na_value=np.nan, copy=True)
    else:
        values = np.array([to_float(cell) for cell in series.tolist()])
    values[np.isinf(values)] = np.nan
    readings = Readings(
        values,
        np.arange(1, values.size + 1),
        lambda at: f"holds {str(series.iloc[at])[:40]!r}, which is not a number",
        list(series.attrs.get("notes", ())),
    )
    return Track(source, _times_of(series.index), readings)


def _times_of(index: pd.Index) -> pd.DatetimeIndex | None:
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    elif index.dtype == object and all(isinstance(label, date) for label in index):
        aware = {getattr(label, "tzinfo", None) is not None for label in index}
        if len(aware) > 1:
            raise CaseError("some times of the index have a zone and others have none. Give all a zone.")
        index = pd.to_datetime(index, utc=aware.pop())
    if isinstance(index, pd.DatetimeIndex):
        if (missing := np.flatnonzero(to_ticks(index) == NO_TIME)).size:
            raise CaseError(f"row {missing[0] + 1} has no time in the index. Correct or remove it.")
        return index
    if index.dtype.kind in "iuf":
        return None
    raise CaseError(
        f"the index holds {str(index[0])[:40]!r}, which is not a timestamp. Convert it with "
        "pandas.to_datetime, or pass .to_numpy() for one value a step."
    )
