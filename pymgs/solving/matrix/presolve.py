"""Taking out of a window what its held binaries have already settled.

Each probe of a dive costs in proportion to the whole LP. HiGHS's own presolve cannot be used here, since it
does not keep the binaries that the dive will branch on.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pymgs.engines.contract import Mask, Program, Vector
from pymgs.solving import parameters
from pymgs.solving.matrix import programs

_TIGHT = 1e-9


@dataclass(frozen=True)
class Shrunk:
    """A program with the same feasible points and costs, in the columns that are still `open`."""

    program: Program
    open: Mask
    settled: Vector
    rows: NDArray[np.intp]
    """The rows that are left."""

    def expand(self, values: Vector) -> Vector:
        """A point of the smaller program as one of the original."""
        whole = self.settled.copy()
        whole[self.open] = values
        return whole


class _Rows(NamedTuple):
    """A batch of rows, from which entries are taken. `row` is by entry, and counts within the batch."""

    lower: Vector
    upper: Vector
    row: NDArray[np.signedinteger]
    column: NDArray[np.int32]
    value: Vector


def shrink(program: Program) -> Shrunk:
    """Drop fixed columns and rows that cannot bind, and turn rows that leave no choice into bounds."""
    lower, upper = program.lower, program.upper
    batches: Iterable[_Rows] = (
        _Rows(part.row_lower, part.row_upper, programs.entry_rows(part), part.entry_column, part.entry_value)
        for _, part in programs.batches(program)
    )
    for passes in range(parameters.PRESOLVE_PASSES + 1):
        raised, lowered = lower.copy(), upper.copy()
        batches = [_reduced(rows, lower, upper, raised, lowered) for rows in batches]
        raised = np.where(program.integer, np.ceil(raised - 1e-6), raised)
        lowered = np.where(program.integer, np.floor(lowered + 1e-6), lowered)
        # Bounds that cross are left as rows, for the solver to judge.
        changed = (raised <= lowered) & ((raised != lower) | (lowered != upper))
        if passes == parameters.PRESOLVE_PASSES or not changed.any():
            break
        lower, upper = np.where(changed, raised, lower), np.where(changed, lowered, upper)

    row_lower, row_upper, lengths, column, value = (
        np.concatenate(field)
        for field in zip(
            *(rows._replace(row=np.bincount(rows.row, minlength=len(rows.lower))) for rows in batches),
            strict=True,
        )
    )
    free, needed = upper > lower, np.flatnonzero(np.isfinite(row_lower) | np.isfinite(row_upper))
    smaller = Program(
        *programs.column_fields(replace(program, lower=lower, upper=upper), free),
        row_lower[needed],
        row_upper[needed],
        np.append(0, np.cumsum(lengths[needed])).astype(np.int32),
        (np.cumsum(free, dtype=np.int32) - 1)[column],
        value,
        program.offset + float((program.cost * lower)[~free].sum()),
    )
    return Shrunk(smaller, free, lower, needed)


def _reduced(rows: _Rows, lower: Vector, upper: Vector, raised: Vector, lowered: Vector) -> _Rows:
    """Rows without their fixed columns. One that cannot bind loses its limits and its entries.

    The bounds that the others imply are written to `raised` and `lowered`.
    """
    (row_lower, row_upper, row, column, value), count = rows, len(rows.lower)
    places = column.astype(np.intp)
    at_lower, at_upper = value * lower[places], value * upper[places]
    live = upper[places] > lower[places]
    held = np.bincount(row[~live], at_lower[~live], count)
    row_lower, row_upper = row_lower - held, row_upper - held
    least = np.bincount(row, np.where(live, np.minimum(at_lower, at_upper), 0.0), count)
    most = np.bincount(row, np.where(live, np.maximum(at_lower, at_upper), 0.0), count)
    # The solver allows the rows outside this much, so it must not count against them here.
    slack = np.where(least == most, 2e-6, _TIGHT)
    needed = (least < row_lower - slack) | (most > row_upper + slack)
    row_lower, row_upper = np.where(needed, row_lower, -np.inf), np.where(needed, row_upper, np.inf)
    kept = needed[row] & live
    row, column, value = row[kept], column[kept], value[kept]
    # A row of one entry is a bound. A row that is met only at one extreme puts every entry there.
    single = np.flatnonzero(np.bincount(row, minlength=count)[row] == 1)
    ends = row_lower[row[single]] / value[single], row_upper[row[single]] / value[single]
    np.maximum.at(raised, column[single], np.minimum(*ends))
    np.minimum.at(lowered, column[single], np.maximum(*ends))
    for extreme, limit, sign in ((least, row_upper, 1), (most, row_lower, -1)):
        pinned = np.flatnonzero((np.abs(extreme - limit) <= _TIGHT)[row])
        down, up = (column[pinned[way * sign * value[pinned] > 0]] for way in (1, -1))
        lowered[down], raised[up] = np.minimum(lowered[down], lower[down]), np.maximum(raised[up], upper[up])
    return _Rows(row_lower, row_upper, row, column, value)
