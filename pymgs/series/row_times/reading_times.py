"""Times at which a meter was read, which close the step whose use stands beside them."""

from dataclasses import replace

import numpy as np

from pymgs.series.aligning.gaps import usual_step
from pymgs.series.cells.table import to_floats
from pymgs.series.row_times.wall_clock import Moments
from pymgs.series.time.ticks import DAY
from pymgs.series.time.vocabulary import READING_TIME, words

_SAMPLE = 200


def settle_reading_times(
    moments: Moments, values: np.ndarray, others: list[np.ndarray], heading: str, notes: list[str]
) -> Moments:
    """The moments with their edge, if the rows show it. `others` are the cells of the other numbers."""
    clock = moments.clock
    if moments.settled or moments.edge is not None or clock.size < 3:
        return moments
    first, last = clock.argmin(), clock.argmax()
    opening = np.isnan(values[first]) and clock[first] % DAY == 0 == clock[last] % DAY and moments.time.any()
    edge = _edge_by_register(clock[:_SAMPLE], values[:_SAMPLE], others)
    if edge is None and opening and np.count_nonzero(np.isnan(values)) < values.size / 2:
        edge = "end"
    if edge is None and READING_TIME.search(" ".join(words(heading))) and moments.time.any():
        step = usual_step(clock) or DAY
        as_starts = not clock[first] % DAY and not (clock[last] + step) % DAY
        as_ends = not clock[last] % DAY and clock[first] % DAY == step
        if as_ends or (not as_starts and "ablese" in heading.lower()):
            edge = "end"
        elif not as_starts:
            notes.append(
                f"Took {heading.strip()!r} as the starts of steps. If each value is the use up to its "
                "time, as a meter's is, set labels to end."
            )
    return replace(moments, edge=edge)


def _edge_by_register(clock: np.ndarray, values: np.ndarray, others: list[np.ndarray]) -> str | None:
    """A running total beside the use shows whether each use came before its time or after it."""
    order = np.argsort(clock, kind="stable")
    values = values[order]
    for cells in others:
        moves = np.diff(to_floats(cells[: clock.size])[order])
        before, after = (
            np.isclose(moves, use, rtol=0.01, atol=1e-9) & (use > 0) for use in (values[1:], values[:-1])
        )
        if (
            min(before.mean(), after.mean()) < 0.3
            and max(before.mean(), after.mean()) > 0.6
            and moves.size > 5
        ):
            return "end" if before.mean() > after.mean() else "start"
    return None
