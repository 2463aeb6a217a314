"""Flexible loads: their windows on the local clock, their energy and their minimum up times."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pymgs.case import Case, FlexibleLoad
from pymgs.results.checker.equipment.runs import minimum_time_violations
from pymgs.results.checker.record import Flags, Record, Violations
from pymgs.results.checker.violation import Violation

_DAY = pd.Timedelta(days=1)
_SECOND = pd.Timedelta(seconds=1)


@dataclass(frozen=True)
class _Windows:
    """One window for each local day, from before the horizon to after it."""

    of_step: NDArray[np.int64]
    """The window that opened last before each step."""
    inside: Flags
    """By step: whether that window is still open."""
    opens: pd.DatetimeIndex
    whole: Flags
    shortened: Flags
    touch: bool
    resumed: Flags
    """The window that was open before the horizon, if what it has taken is known."""
    hours_beyond: NDArray[np.float64]
    """What is left of each after the horizon, within the longer one that it is part of."""


def _local_clock(case: Case) -> pd.DatetimeIndex:
    """What the clock shows at each step, with one more step at each end."""
    step = pd.Timedelta(seconds=round(case.step_hours * 3600))
    return (
        case.index.insert(0, case.index[0] - step)
        .insert(case.steps + 1, case.index[-1] + step)
        .tz_localize(None)
    )


def _windows(case: Case, load: FlexibleLoad, clock: pd.DatetimeIndex) -> _Windows:
    start, end = (pd.Timedelta(minutes=minutes) for minutes in load.window_minutes)
    length = end - start if end > start else end - start + _DAY
    days = pd.date_range(clock.min().normalize() - _DAY, clock.max().normalize() + _DAY) + start
    since = clock - days[0]
    window, inside = np.asarray(since // _DAY), since % _DAY < length
    # Of a time that the clock shows twice, a window opens at the first and closes at the second.
    summer = np.ones(len(days), dtype=bool)
    opens = days.tz_localize(case.index.tz, ambiguous=summer, nonexistent="shift_forward")
    last = (days + length - _SECOND).tz_localize(
        case.index.tz, ambiguous=~summer, nonexistent="shift_backward"
    )
    step = pd.Timedelta(seconds=round(case.step_hours * 3600))
    begun, fits = (days > clock[0]) & (days <= clock[-1]), np.ones(len(days), dtype=bool)
    begun[window[0]] &= not inside[0]
    resumed = np.zeros(len(days), dtype=bool)
    resumed[window[1]] = load.initial is not None and load.initial.taken is not None and not begun[window[1]]
    resumed[window[1]] &= inside[1]
    steps_beyond = np.ceil(np.asarray((last + _SECOND - case.index[-1] - step) / step)).clip(0)
    if inside[-1]:
        goes_on = last[window[-1]] < case.time.whole(case.index)[1]
        fits[window[-1]] = goes_on and window[-1] in window[1:-1][inside[1:-1]]
    whole = (begun | resumed) & fits
    shortened = last - opens + _SECOND < length
    return _Windows(
        window[1:-1],
        inside[1:-1],
        opens,
        whole,
        shortened,
        length == _DAY,
        resumed,
        steps_beyond * case.step_hours,
    )


def flexible_load_violations(record: Record) -> Violations:
    """The rules of `flexible_loads`."""
    if not record.case.flexible_loads:
        return
    clock = _local_clock(record.case)
    for load in record.case.flexible_loads:
        name, windows = load.name, _windows(record.case, load, clock)
        drawn, on = -record.power(name), record.state(name) > 0.5
        allowed = windows.inside & windows.whole[windows.of_step]
        yield from record.states(name, (0, 1))
        yield from record.excess(name, "window", np.where(on, record.hours, 0.0), ~allowed, tolerance=0.0)
        yield from record.excess(name, "power while off", np.abs(drawn), ~on)
        yield from record.excess(name, "min_power", load.min_power - drawn, on)
        yield from record.excess(name, "max_power", drawn - load.max_power, on)
        yield from _energy(record, load, windows)
        may_end = _after_filled(windows, on)
        so_far = None
        if load.initial and load.initial.running:
            so_far = np.inf if load.initial.hours is None else load.initial.hours
            may_end[allowed.argmin()] |= not allowed.all() and on[: allowed.argmin()].all()
        yield from minimum_time_violations(
            record, name, "min_up_hours", on, load.min_up_hours, so_far, may_end
        )


def _after_filled(windows: _Windows, on: Flags) -> Flags:
    """The steps after a run that fills a shortened window, and has no next window to go on in."""
    after = np.zeros(len(on) + 1, dtype=bool)
    for window in np.flatnonzero(windows.shortened & windows.whole):
        steps = np.flatnonzero(windows.inside & (windows.of_step == window))
        if steps.size and on[steps].all() and not (windows.touch and windows.whole[window + 1]):
            after[steps[-1] + 1] = True
    return after[:-1]


def _energy(record: Record, load: FlexibleLoad, windows: _Windows) -> Violations:
    count, members = len(windows.opens), windows.of_step[windows.inside]
    hours = np.bincount(members, minlength=count) * record.hours
    due = load.energy - windows.resumed * ((load.initial and load.initial.taken) or 0.0)
    fitting = np.minimum(due, load.max_power * (hours + windows.hours_beyond))
    due = np.where(windows.shortened | windows.resumed, fitting, due)
    for scenario, power in enumerate(record.power(load.name)):
        taken = np.bincount(members, -power[windows.inside] * record.hours, minlength=count)
        error = np.maximum(taken - due, due - load.max_power * windows.hours_beyond - taken)
        for window in np.flatnonzero(windows.whole & (error > record.tolerance * np.maximum(hours, 1))):
            several = record.shape[0] > 1
            yield Violation(
                load.name,
                "energy",
                windows.opens[window],
                float(error[window]),
                scenario if several else None,
            )
