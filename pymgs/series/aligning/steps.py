"""Rows that do not keep one step: late stamps, rows between the steps, and steps of several lengths."""

from dataclasses import dataclass, replace
from datetime import tzinfo
from typing import Literal

import numpy as np

from pymgs import limits
from pymgs.errors import CaseError
from pymgs.series.aligning.gaps import Fill, Readings, usual_step
from pymgs.series.time.ticks import DAY, HOUR, MINUTE, NO_TIME, clock_readings, show_step, show_time

Measure = Literal["level", "energy", "total"]
"""A level, such as a power or a price, holds through its step. Energy is shared out. A total runs on."""

_STRETCH = 12  # so many equal distances in a row are a step, and fewer are gaps
_ROUND_STEPS = MINUTE * np.array([1, 5, 10, 15, 30, 60])
_MOST_BETWEEN = 0.3


@dataclass(frozen=True)
class Timed:
    """Readings with the start of each one's step, in any order. NO_TIME marks one that stands for no time."""

    ticks: np.ndarray
    zone: tzinfo | None
    readings: Readings
    step: int | None = None  # where the source states it
    lengths: np.ndarray | None = None  # of each row, where the source states them, with 0 for unknown
    shift: int = 0  # the source gave ends, and this much was taken off each

    def take(self, kept: np.ndarray) -> "Timed":
        lengths = None if self.lengths is None else self.lengths[kept]
        return replace(self, ticks=self.ticks[kept], readings=self.readings.take(kept), lengths=lengths)


def even_out(rows: Timed, measure: Measure, fill: Fill) -> Timed:
    """The rows on their shortest step. Gaps, duplicates and what fits no step are left to be reported."""
    if rows.ticks.size < 2 or not np.ptp(np.diff(rows.ticks)):
        return rows
    rows = rows.take(np.flatnonzero(rows.ticks != NO_TIME))
    distances = np.diff(np.unique(rows.ticks))
    if not distances.size or not np.ptp(distances) or np.median(distances) >= DAY - HOUR:
        return rows
    # An end closes the time before it as a start opens the time after it, so ends are worked on backwards.
    sign = -1 if rows.shift else 1
    marked = replace(rows, ticks=sign * round_times(rows.ticks + rows.shift, rows.readings.notes))
    if (step := _stated_step(marked, sign)) is not None:
        marked = replace(marked, lengths=_stated_lengths(marked, sign))
    else:
        step = shortest_step(marked.ticks)
        if (on_steps := _merge_between(marked, step, sign, measure, fill)) is None:
            return rows
        times, positions = np.unique(on_steps.ticks, return_inverse=True)
        marked = replace(on_steps, lengths=_implied_lengths(times, step)[positions])
    split = split_rows(marked, step, measure)
    return replace(split, ticks=split.ticks if sign > 0 else -split.ticks - step, shift=0)


def shortest_step(ticks: np.ndarray) -> int:
    """The commonest distance, or a part of it that the times keep for a while."""
    usual = usual_step(ticks) or HOUR
    sizes, counts = _runs(np.diff(np.unique(ticks)))
    kept = sizes[(counts >= 3) & (counts * sizes >= min(usual, HOUR) - sizes) & (usual % sizes == 0)]
    return int(kept.min(initial=usual))


def _runs(distances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    bounds = np.flatnonzero(np.diff(distances, prepend=0, append=0))
    return distances[bounds[:-1]], np.diff(bounds)


def round_times(ticks: np.ndarray, notes: list[str]) -> np.ndarray:
    """A logger stamps each row a few seconds off its step."""
    times, positions = np.unique(ticks, return_inverse=True)
    spacing = np.median(np.diff(times)) if times.size > 1 else 0
    step = int(_ROUND_STEPS[np.abs(_ROUND_STEPS - spacing).argmin()])
    grid = min(step, 15 * MINUTE)  # every zone's offset is a multiple of this
    errors = (times + grid // 2) % grid - grid // 2
    near = np.abs(errors) <= min(step // 10, MINUTE)
    if abs(step - spacing) > step / 10 or near.mean() < 0.8 or not np.ptp(errors):
        return ticks
    targets = np.where(near, times - errors, times)
    shared = np.isin(targets, targets[1:][np.diff(targets) == 0])
    targets = np.where(shared, times, targets)
    if moved := np.count_nonzero(targets != times):
        notes.append(f"Rounded {moved:,} times to steps of {show_step(step)}, each by a minute at most.")
    return targets[positions]


def _stated_step(rows: Timed, sign: int) -> int | None:
    """The step that divides every row, if they state their lengths or keep one on a changing clock."""
    times = np.unique(rows.ticks)
    if rows.lengths is None:
        spacing = np.abs(np.diff(clock_readings(sign * times, rows.zone)))
        if np.ptp(spacing) or spacing[0] <= HOUR:
            return None
    step = int(np.gcd.reduce(np.diff(times)))
    step = step if rows.lengths is None else int(np.gcd.reduce(rows.lengths, initial=step))
    return step if step % MINUTE == 0 and (step >= 5 * MINUTE or step == usual_step(times)) else None


def _stated_lengths(rows: Timed, sign: int) -> np.ndarray:
    """A row that reaches the next one on the clock does so in fact, though the clocks change within it."""
    times, positions = np.unique(rows.ticks, return_inverse=True)
    on_clock = np.abs(np.diff(clock_readings(sign * times, rows.zone)))
    stated = np.full(positions.size, on_clock[0]) if rows.lengths is None else rows.lengths
    room = np.append(np.diff(times), max(stated.max(), on_clock[-1]))[positions]
    stated = np.where(stated > 0, stated, np.minimum(room, rows.step or usual_step(times) or HOUR))
    return np.where(stated == np.append(on_clock, 0)[positions], room, np.minimum(stated, room))


def _implied_lengths(times: np.ndarray, step: int) -> np.ndarray:
    """Each row lasts the step of the stretch that it is in, or of the stretches on both sides of it."""
    distances = np.diff(times)
    sizes, counts = _runs(distances)
    steady = np.repeat((counts >= _STRETCH) & (sizes < DAY - HOUR), counts)
    if not (distances[steady] > step).any():
        return np.full(times.size, step)
    known = np.flatnonzero(steady)
    after = np.searchsorted(known, np.arange(distances.size))
    around = np.minimum(*(distances[known[np.clip(at, 0, known.size - 1)]] for at in (after - 1, after)))
    lengths = np.where(steady, distances, np.where(distances % around, step, around))
    return np.append(lengths, lengths[-1])


def _merge_between(rows: Timed, step: int, sign: int, measure: Measure, fill: Fill) -> Timed | None:
    """The rows on the steps, each with those that follow it within its step. None if too many are between."""
    times, first, positions = np.unique(rows.ticks, return_index=True, return_inverse=True)
    phases, counts = np.unique(times % step, return_counts=True)
    late = (times - phases[counts.argmax()]) % step
    if not late.any():
        return rows
    if (late > 0).mean() > _MOST_BETWEEN:
        return None
    notes, values = rows.readings.notes, rows.readings.values
    if (lone := np.flatnonzero(~np.isin(times - late, times))).size and fill is None:
        raise CaseError(
            f"the steps are {show_step(step)} long, but row {rows.readings.rows[first[lone[0]]]} "
            f"({show_time(sign * times[lone[0]], rows.zone)}) lies between two of them. Correct its time, or "
            "set fill to linear, previous or a number, which fills its step."
        )
    slots = np.unique(times - late, return_inverse=True)[1]
    shares = np.minimum(np.diff(times, append=times[-1] + step), step - late) / step
    if measure != "total":
        weights = shares if measure == "level" else np.ones(times.size)
        added = np.bincount(slots, np.where(late > 0, weights * values[first], 0))
        values = values * weights[positions] + added[slots[positions]]
    done = {"level": "Averaged into their steps", "energy": "Added to their steps", "total": "Left out"}
    example = rows.readings.rows[first[late > 0].min()]
    notes.append(
        f"{done[measure]} the {np.count_nonzero(late):,} rows that lie between steps of {show_step(step)}, "
        f"such as row {example}."
    )
    merged = replace(rows, readings=replace(rows.readings, values=values))
    return merged.take(np.flatnonzero(late[positions] == 0))


def split_rows(rows: Timed, step: int, measure: Measure) -> Timed:
    """Each row as a row for every `step` of its length."""
    assert rows.lengths is not None
    counts = np.maximum(rows.lengths // step, 1)
    if counts.max() == 1:
        return replace(rows, step=step, lengths=None)
    if counts.sum() > limits.SERIES_ROWS:
        raise CaseError(
            f"its rows make {counts.sum():,} steps of {show_step(step)}, and the limit is "
            f"{limits.SERIES_ROWS:,}. Check their times."
        )
    sources = np.repeat(np.arange(counts.size), counts)
    parts = np.arange(sources.size) - np.repeat(np.cumsum(counts) - counts, counts)
    ticks, readings = rows.ticks[sources] + step * parts, rows.readings.take(sources)
    if measure == "energy":
        readings.values /= counts[sources]
    elif measure == "total":
        order = np.argsort(rows.ticks)
        readings.values = np.interp(ticks, rows.ticks[order], rows.readings.values[order])
        inside = (ticks <= rows.ticks.max()) | (parts == 0)
        ticks, readings = ticks[inside], readings.take(np.flatnonzero(inside))
    done = (
        "Held the value of each longer row" if measure == "level" else "Shared the energy of each longer row"
    )
    longest = show_step(int(rows.lengths.max()))
    readings.notes.append(f"Its steps last from {show_step(step)} to {longest}. {done} over its length.")
    return Timed(ticks, rows.zone, readings, step)
