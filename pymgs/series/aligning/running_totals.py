"""A meter's running total: telling one from use, and turning it into use."""

from dataclasses import replace

import numpy as np

from pymgs.errors import CaseError
from pymgs.series.aligning.gaps import Fill, Readings, Unbroken, make_unbroken, usual_step
from pymgs.series.aligning.steps import Measure, Timed, even_out, round_times
from pymgs.series.cells.table import check_size
from pymgs.series.time.ticks import HOUR, MINUTE, NO_TIME, show_step

RUNNING_TOTAL_NOTE = (
    "Its values only rise, or fall back to start again, like a meter's running total. If they are one, set "
    "cumulative: true, which takes the differences. If not, set cumulative: false."
)
_FEWEST = 12


def looks_cumulative(values: np.ndarray) -> bool:
    """Whether values rise at many steps, and hardly ever fall but to start again."""
    values = values[~np.isnan(values)]
    if values.size < _FEWEST or values.min() < 0:
        return False
    moves = np.diff(values)
    rises, falls = np.count_nonzero(moves > 0), np.count_nonzero(moves < 0)
    resets = np.count_nonzero(values[1:] < values[:-1] / 2)
    # A register of one tariff, or of exports, stands still for most of the time.
    resting = not falls and rises >= _FEWEST / 2 and values[0] > 100 * moves.max()
    return bool(resting) or bool(
        rises >= max(moves.size / 5, 8 * falls) and falls - resets <= moves.size / 200
    )


def surely_cumulative(values: np.ndarray) -> bool:
    """Whether energies that look like a running total cannot well be a rising use."""
    if not looks_cumulative(values):
        return False
    moves = np.diff(values)
    rises = moves[moves > 0]
    few_falls = np.count_nonzero(moves < 0) <= 1 + moves.size / 500
    return bool(few_falls and (values[0] > 100 * rises.mean() or (values.size > 48 and np.ptp(rises) > 1e-6)))


def complete(rows: Timed, measure: Measure, fill: Fill) -> Unbroken:
    """The rows without gaps. For a total, `rows.ticks` are when it was read, and the result is the use."""
    if measure != "total":
        rows = even_out(rows, measure, fill)
        return make_unbroken(rows.ticks, rows.zone, rows.readings, fill, rows.step)
    order = np.argsort(rows.ticks, kind="stable")
    rows = rows.take(order[rows.ticks[order] != NO_TIME])
    rows = replace(rows, readings=without_resets(rows.readings), lengths=None, step=None)
    # The meter counted on through a gap, so the only true fill shares out what it counted.
    fill = None if fill is None else "linear"
    rows = _on_round_steps(rows) if _is_irregular(rows) else even_out(rows, measure, fill)
    totals = make_unbroken(rows.ticks, rows.zone, rows.readings, fill, rows.step)
    gaps = [(max(start - 1, 0), length + (start > 0)) for start, length in totals.gaps]
    return Unbroken(totals.edges[:-1], differences(totals.values, rows.readings.notes), totals.step, gaps)


def _is_irregular(rows: Timed) -> bool:
    ticks = round_times(rows.ticks[~np.isnan(rows.readings.values)], [])
    distances = np.diff(np.unique(ticks))
    if distances.size < _FEWEST or np.median(distances) > HOUR:
        return False
    return bool(
        np.mean(distances % MINUTE > 0) > 0.5 and np.mean(distances % (usual_step(ticks) or HOUR) > 0) > 0.1
    )


def _on_round_steps(rows: Timed) -> Timed:
    """A logger that writes whenever the total changes keeps no step, so the total is interpolated."""
    rows = rows.take(np.flatnonzero(~np.isnan(rows.readings.values)))
    step = HOUR if np.median(np.diff(rows.ticks)) > 20 * MINUTE else 15 * MINUTE
    first, last = rows.ticks[0] + -rows.ticks[0] % step, rows.ticks[-1]
    check_size(int(last - first) // step, 1)
    ticks = np.arange(first, last + 1, step)
    readings = rows.readings.take(np.searchsorted(rows.ticks, ticks))
    readings.values = np.interp(ticks, rows.ticks, rows.readings.values)
    readings.notes.append(
        f"Its rows keep no step, and lie up to {show_step(int(np.diff(rows.ticks).max()))} apart. "
        f"Interpolated the total to steps of {show_step(step)}."
    )
    return Timed(ticks, rows.zone, readings, step)


def differences(totals: np.ndarray, notes: list[str]) -> np.ndarray:
    if totals.size < 2:
        raise CaseError("a running total needs two readings to give a use, but there is one.")
    notes.append("Took the differences of a running total as the energy of each step.")
    # Subtracting large readings leaves noise in digits that no meter has.
    return np.round(np.diff(totals), 13 - int(np.log10(max(np.abs(totals).max(), 1))))


def without_resets(readings: Readings) -> Readings:
    """Readings in order of time, counting on through each reset. One that drops out and returns is NaN."""
    values = readings.values.copy()
    moves = np.diff(values[~np.isnan(values)])
    if not (moves < 0).any():
        return readings
    usual = float(np.median(moves[moves > 0])) if (moves > 0).any() else 0.0
    values[_dropouts(values, usual)] = np.nan
    known = np.flatnonzero(~np.isnan(values))
    totals = values[known]
    moves = np.diff(totals)
    resets = np.flatnonzero((moves < 0) & (totals[1:] < totals[:-1] / 2))
    most = 2 * moves.max(initial=0)
    backward = np.setdiff1d(np.flatnonzero(moves < 0), resets)
    # A fall that no use could make is another meter, whatever it starts from.
    resets = np.union1d(resets, backward[moves[backward] < -10 * most])
    for at in resets:
        to_roll_over = 10 ** np.ceil(np.log10(max(totals[at], 1))) - totals[at]
        if totals[at + 1] > most:
            moves[at] = usual  # a new meter that does not start from zero hides this step's use
        else:
            moves[at] = totals[at + 1] + (to_roll_over if to_roll_over <= most < totals[at] / 1000 else 0)
    if resets.size:
        readings.notes.append(
            f"The total starts again at row {readings.rows[known[resets[0] + 1]]} ({resets.size:,} times in "
            "all). Such a step takes what was counted since, or the median use if the new total is too large."
        )
    if (falls := np.flatnonzero(moves < 0)).size:
        readings.notes.append(
            f"The total runs backwards at row {readings.rows[known[falls[0] + 1]]} ({falls.size:,} times in "
            "all), which gives a negative use."
        )
    values[known] = totals[0] + np.append(0, np.cumsum(moves))

    def describe(at: int) -> str:
        if np.isnan(readings.values[at]):
            return readings.describe(at)
        return f"holds {readings.values[at]:g}, far below the totals before and after it"

    return replace(readings, values=values, describe=describe)


def _dropouts(values: np.ndarray, usual: float) -> np.ndarray:
    """The positions at which a logger wrote 0, or nearly, and then went on from the old total."""
    known = np.flatnonzero(~np.isnan(values))
    totals, out = values[known], np.zeros(known.size, dtype=bool)
    jumps = np.flatnonzero(totals[1:] > 2 * totals[:-1] + 50 * usual) + 1
    for fall in np.flatnonzero((totals[1:] < totals[:-1] / 2) & (totals[:-1] > 50 * usual)):
        following = np.searchsorted(jumps, fall + 1)
        if following < jumps.size and totals[jumps[following]] >= totals[fall]:
            out[fall + 1 : jumps[following]] = True
    return known[out]
