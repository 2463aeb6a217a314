"""Times as whole microseconds since 1970, which mean the same under every version of pandas."""

from datetime import tzinfo

import numpy as np
import pandas as pd

SECOND = 1_000_000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
NO_TIME = np.iinfo(np.int64).min

# A typical year has no year of its own. Marking it in the index survives arithmetic and saving.
TYPICAL_YEAR = 1900
TYPICAL_LEAP_YEAR = 1904


def to_ticks(index: pd.DatetimeIndex) -> np.ndarray:
    """Instants for an index with a zone, and clock readings for one without."""
    return index.as_unit("us").asi8


def to_tick(time: pd.Timestamp | pd.Timedelta) -> int:
    return int(time.as_unit("us").asm8.view("int64"))


def to_index(ticks: np.ndarray, zone: tzinfo | None = None) -> pd.DatetimeIndex:
    index = pd.DatetimeIndex(np.asarray(ticks, dtype=np.int64).view("datetime64[us]"))
    return index if zone is None else index.tz_localize("UTC").tz_convert(zone)


def clock_readings(ticks: np.ndarray, zone: tzinfo | None) -> np.ndarray:
    """What the clocks of `zone` show at these instants."""
    if zone is None:
        return ticks
    offsets, near = steady_offsets(ticks, zone)
    readings = ticks + offsets
    readings[near] = _ask_clock(ticks[near], zone)
    return readings


def _ask_clock(ticks: np.ndarray, zone: tzinfo) -> np.ndarray:
    return to_ticks(to_index(ticks, zone).tz_localize(None))


def steady_offsets(ticks: np.ndarray, zone: tzinfo) -> tuple[np.ndarray, np.ndarray]:
    """The zone's offset on the day of each time, and the positions too near a clock change to rely on it.

    pandas asks a zone about every single time, which takes longer than reading the whole file.
    """
    days = ticks // DAY
    if not ticks.size or np.ptp(days) >= ticks.size:
        return np.zeros_like(ticks), np.arange(ticks.size)
    midnights = np.arange(days.min() - 1, days.max() + 3) * DAY
    offsets = _ask_clock(midnights, zone) - midnights
    changing = np.ptp(np.lib.stride_tricks.sliding_window_view(offsets, 4), axis=1) > 0
    days -= days.min()
    return offsets[days], np.flatnonzero(changing[days])


def new_year(year: int) -> int:
    return to_tick(pd.Timestamp(year, 1, 1))


def is_typical(tick: int) -> bool:
    """Whether a series that starts here is a typical year. The margin allows for its zone."""
    return new_year(TYPICAL_YEAR) - DAY <= tick < new_year(TYPICAL_LEAP_YEAR + 1)


def show_time(tick: int, zone: tzinfo | None = None) -> str:
    time = to_index(np.array([tick]), zone)[0]
    if is_typical(tick):
        return f"{time.day} {time:%B %H:%M}"
    return time.isoformat(sep=" ", timespec="seconds" if time.second else "minutes")


def show_step(step: int) -> str:
    for size, unit in ((HOUR, "h"), (MINUTE, "min")):
        if step % size == 0:
            return f"{step // size} {unit}"
    return f"{step / SECOND:g} s"
