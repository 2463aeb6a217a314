"""Flexible loads: their windows on the local clock, their energy and their runs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pymgs.case import Case, FlexibleLoad
from pymgs.results.checker.record import Flags, Record, Violations
from pymgs.results.checker.runs import short_runs
from pymgs.results.checker.violation import Violation

_DAY = pd.Timedelta(days=1)
_SECOND = pd.Timedelta(seconds=1)


@dataclass(frozen=True)
class _Windows:
    """One window for each local day, from the day before the horizon to the day after."""

    of_step: NDArray[np.int64]
    """The window that opened last before each step."""
    inside: Flags
    """By step: whether that window is still open."""
    opens: pd.DatetimeIndex
    whole: Flags
    overruns: Flags
    """Whether the window closes after the horizon."""
    shortened: Flags


def _windows(case: Case, load: FlexibleLoad) -> _Windows:
    start, end = (pd.Timedelta(minutes=minutes) for minutes in load.window_minutes)
    length = end - start if end > start else end - start + _DAY
    clock, zone = case.index.tz_localize(None), case.index.tz
    days = pd.date_range(clock.min().normalize() - _DAY, clock.max().normalize() + _DAY) + start
    since = clock - days[0]
    # Of a time that the clock shows twice, a window opens at the first and closes at the second.
    summer = np.ones(len(days), dtype=bool)
    opens = days.tz_localize(zone, ambiguous=summer, nonexistent="shift_forward")
    last_second = days + length - _SECOND
    closes = last_second.tz_localize(zone, ambiguous=~summer, nonexistent="shift_backward")
    closes = closes.tz_convert("UTC").floor("s") + _SECOND
    overruns = closes > case.index[-1] + pd.Timedelta(seconds=round(case.step_hours * 3600))
    return _Windows(
        of_step=np.asarray(since // _DAY),
        inside=since % _DAY < length,
        opens=opens,
        whole=(opens >= case.index[0]) & ~overruns,
        overruns=overruns,
        shortened=closes - opens.tz_convert("UTC") < length,
    )


def flexible_load_violations(record: Record) -> Violations:
    """The rules of `flexible_loads`."""
    for load in record.case.flexible_loads:
        name, windows = load.name, _windows(record.case, load)
        drawn, on = -record.power(name), record.state(name) > 0.5
        allowed = windows.inside & windows.whole[windows.of_step]
        yield from record.states(name, (0, 1))
        yield from record.excess(name, "window", np.where(on, record.hours, 0.0), ~allowed, tolerance=0.0)
        yield from record.excess(name, "power while off", np.abs(drawn), ~on)
        yield from record.excess(name, "min_power", load.min_power - drawn, on)
        yield from record.excess(name, "max_power", drawn - load.max_power, on)
        yield from _energy(record, load, windows)
        may_end = _may_end(windows)
        yield from short_runs(record, name, "min_up_hours", on, load.min_up_hours, may_end=may_end)


def _may_end(windows: _Windows) -> Flags:
    """The steps that follow a shortened window, and those of a last window that is left out."""
    window = np.where(windows.inside, windows.of_step, -1)
    short = windows.inside & windows.shortened[windows.of_step]
    after_short = np.concatenate([[False], short[:-1] & (window[1:] != window[:-1])])
    return after_short | (windows.inside & windows.overruns[windows.of_step])


def _energy(record: Record, load: FlexibleLoad, windows: _Windows) -> Violations:
    count, members = len(windows.opens), windows.of_step[windows.inside]
    hours = np.bincount(members, minlength=count) * record.hours
    due = np.where(windows.shortened, np.minimum(load.energy, load.max_power * hours), load.energy)
    for scenario, power in enumerate(record.power(load.name)):
        taken = np.bincount(members, -power[windows.inside] * record.hours, minlength=count)
        error = np.abs(taken - due)
        for window in np.flatnonzero(windows.whole & (error > record.tolerance * np.maximum(hours, 1))):
            several = record.shape[0] > 1
            yield Violation(
                load.name,
                "energy",
                windows.opens[window],
                float(error[window]),
                scenario if several else None,
            )
