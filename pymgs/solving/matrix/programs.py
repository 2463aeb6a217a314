"""Arithmetic on programs: their rows' values, and smaller programs cut from them."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from pymgs.engines.contract import Indices, Mask, Model, Program, Vector

TOLERANCE = 2e-6
"""How far a row or an integer may be off. HiGHS allows itself half of this."""
_BATCH_ROWS = 30_000


def entry_rows(program: Program) -> Indices:
    """The row of each entry of the matrix."""
    return np.repeat(np.arange(len(program.row_lower), dtype=np.int32), np.diff(program.row_start))


def row_sums(program: Program, entries: NDArray) -> Vector:
    """Add up a number for each entry, row by row."""
    sums = np.add.reduceat(np.append(entries, 0.0), program.row_start[:-1])
    return np.where(np.diff(program.row_start) > 0, sums, 0.0)


def batches(program: Program) -> Iterator[tuple[slice, Program]]:
    """The rows, some at a time. A number for each of a year's entries would take far more time and memory."""
    count = len(program.row_lower)
    for first in range(0, max(count, 1), _BATCH_ROWS):
        rows = slice(first, min(first + _BATCH_ROWS, count))
        yield rows, with_row_range(program, rows)


def by_row(program: Program, entries: Callable[[Program], NDArray], join: np.ufunc, empty: float) -> NDArray:
    """Join a number for each entry, row by row. A row with none gets the `empty`, which changes no other."""
    joined = []
    for _, part in batches(program):
        numbers, starts = entries(part), part.row_start[:-1]
        neutral = numbers.dtype.type(empty)
        joined.append(
            np.where(starts < part.row_start[1:], join.reduceat(np.append(numbers, neutral), starts), neutral)
        )
    return np.concatenate(joined)


def activity(program: Program, values: Vector) -> Vector:
    """The value of each row at a point."""
    return by_row(program, lambda part: part.entry_value * values[part.entry_column], np.add, 0.0)


def counted(program: Program, columns: Mask) -> NDArray:
    """How many entries each row has in some columns."""
    return by_row(program, lambda part: columns[part.entry_column].astype(np.int32), np.add, 0)


def having(program: Program, columns: Mask) -> Mask:
    """The rows that have an entry in any of some columns."""
    return by_row(program, lambda part: columns[part.entry_column], np.logical_or, False)


def broken_rows(program: Program, values: Vector) -> Mask:
    """The rows that a point does not keep."""
    rows = activity(program, values)
    return (rows < program.row_lower - TOLERANCE) | (rows > program.row_upper + TOLERANCE)


def fractional(program: Program, values: Vector) -> Mask:
    """The integer columns that are not whole at a point."""
    return program.integer & (np.abs(values - np.round(values)) > TOLERANCE)


def snapped(program: Program, values: Vector) -> Vector:
    """A point with its nearly whole integers made whole. Beside a huge coefficient, that can break a row."""
    return np.where(program.integer & ~fractional(program, values), np.round(values), values)


def objective(program: Program, values: Vector) -> float:
    """The cost of a point."""
    # A dot product would wake the threads of BLAS, whose sum also depends on their number.
    return float((program.cost * values).sum() + program.offset)


def relaxed(program: Program) -> Program:
    """The LP relaxation."""
    return replace(program, integer=np.zeros_like(program.integer))


def fixed(program: Program, columns: Mask, values: Vector) -> Program:
    """The program with some columns held at a point's values."""
    held = np.where(program.integer, np.round(values), values)
    return replace(
        program,
        lower=np.where(columns, held, program.lower),
        upper=np.where(columns, held, program.upper),
        integer=program.integer & ~columns,
    )


def column_fields(program: Program, columns: NDArray | slice) -> tuple[Vector, Vector, Vector, Mask]:
    """The first four fields of a program that has only some of these columns."""
    return program.cost[columns], program.lower[columns], program.upper[columns], program.integer[columns]


def with_rows(program: Program, rows: Mask) -> Program:
    """The program with only some of its rows."""
    lengths = np.diff(program.row_start)
    entries = np.repeat(rows, lengths)
    return replace(
        program,
        row_lower=program.row_lower[rows],
        row_upper=program.row_upper[rows],
        row_start=np.append(0, np.cumsum(lengths[rows])).astype(np.int32),
        entry_column=program.entry_column[entries],
        entry_value=program.entry_value[entries],
    )


def with_row_range(program: Program, rows: slice) -> Program:
    """The program with only some neighbouring rows. The matrix is not copied."""
    starts = program.row_start[rows.start : rows.stop + 1]
    entries = slice(starts[0], starts[-1])
    return replace(
        program,
        row_lower=program.row_lower[rows],
        row_upper=program.row_upper[rows],
        row_start=starts - starts[0],
        entry_column=program.entry_column[entries],
        entry_value=program.entry_value[entries],
    )


def with_entries_held(program: Program, held: Mask, values: Vector) -> Program:
    """The program with some entries moved into the rows' limits, and without the rows that this empties."""
    entries, count = np.flatnonzero(held), len(program.row_lower)
    rows = np.searchsorted(program.row_start, entries, "right") - 1
    given = np.bincount(rows, program.entry_value[entries] * values[program.entry_column[entries]], count)
    lengths = np.diff(program.row_start) - np.bincount(rows, minlength=count)
    kept = lengths > 0
    return replace(
        program,
        row_lower=(program.row_lower - given)[kept],
        row_upper=(program.row_upper - given)[kept],
        row_start=np.append(0, np.cumsum(lengths[kept])).astype(np.int32),
        entry_column=program.entry_column[~held],
        entry_value=program.entry_value[~held],
    )


def restricted(program: Program, free: Mask, values: Vector) -> Program:
    """A restriction: only some columns, with all others held at a point."""
    part = with_rows(program, having(program, free))
    part = with_entries_held(part, ~free[part.entry_column], values)
    cost, lower, upper, integer = column_fields(program, free)
    entry_column = (np.cumsum(free, dtype=np.int32) - 1)[part.entry_column]
    return replace(part, cost=cost, lower=lower, upper=upper, integer=integer, entry_column=entry_column)


def without_columns(program: Program, columns: Mask) -> Program:
    """A relaxation in which some costless columns are zero, and the rows that hold them are gone."""
    rest = with_rows(program, ~having(program, columns))
    return fixed(rest, columns, np.zeros(len(columns)))


def without_ramping(model: Model) -> Model:
    """The model of the same case with no `ramping`."""
    program, columns, rows = model.program, model.columns_before_ramping, model.rows_before_ramping
    entries = program.row_start[rows]
    leading = Program(
        *column_fields(program, slice(columns)),
        program.row_lower[:rows],
        program.row_upper[:rows],
        program.row_start[: rows + 1],
        program.entry_column[:entries],
        program.entry_value[:entries],
    )
    variables = {name: index for name, index in model.variables.items() if "/ramping_" not in name}
    ranges = {key: ends for key, ends in model.row_ranges.items() if ends[1] <= rows}
    return Model(leading, model.money[:columns], variables, model.exact_cost[:columns], columns, rows, ranges)


def row_prices(program: Program, duals: Vector) -> Vector:
    """What duals on the rows add up to for each column."""
    prices = np.zeros(len(program.cost))
    for rows, part in batches(program):
        np.add.at(
            prices, part.entry_column, np.repeat(duals[rows], np.diff(part.row_start)) * part.entry_value
        )
    return prices


def stacked(program: Program, more: Program) -> Program:
    """A program with another's rows below its own."""
    return replace(
        program,
        row_lower=np.append(program.row_lower, more.row_lower),
        row_upper=np.append(program.row_upper, more.row_upper),
        row_start=np.append(program.row_start, program.row_start[-1] + more.row_start[1:]),
        entry_column=np.append(program.entry_column, more.entry_column),
        entry_value=np.append(program.entry_value, more.entry_value),
    )


def elastic(program: Program, rows: NDArray, price: Vector | float, most: Vector | float = np.inf) -> Program:
    """The program in which some rows may be missed at a price, by two last columns for each.

    The first makes up for a row that is too low, and the second for one that is too high. `price` and `most`
    broadcast to the rows and those two.
    """
    count, shape = len(program.cost), (len(rows), 2)
    places, added = np.repeat(program.row_start[rows + 1], 2), np.zeros(len(program.row_start), np.int32)
    added[rows + 1] = 2
    return replace(
        program,
        cost=np.append(program.cost, np.broadcast_to(price, shape)),
        lower=np.append(program.lower, np.zeros(shape)),
        upper=np.append(program.upper, np.broadcast_to(most, shape)),
        integer=np.append(program.integer, np.zeros(shape, bool)),
        row_start=program.row_start + np.cumsum(added, dtype=np.int32),
        entry_column=np.insert(program.entry_column, places, count + np.arange(2 * len(rows))),
        entry_value=np.insert(program.entry_value, places, np.tile([1.0, -1.0], len(rows))),
    )


def implied_bounds(program: Program, lower: Vector, upper: Vector) -> tuple[Vector, Vector]:
    """Some bounds, tightened by what each row implies of one column while the others keep theirs."""
    row, column, value = entry_rows(program), program.entry_column, program.entry_value
    least, most = (np.where(sign * value > 0, lower[column], upper[column]) * value for sign in (1, -1))
    ends = (
        (program.row_lower[row] - row_sums(program, most)[row] + most) / value,
        (program.row_upper[row] - row_sums(program, least)[row] + least) / value,
    )
    lower, upper = lower.copy(), upper.copy()
    np.maximum.at(lower, column, np.minimum(*ends))
    np.minimum.at(upper, column, np.maximum(*ends))
    return lower, upper


def signed(program: Program, duals: Vector) -> Vector:
    """Duals less those of the wrong sign, which a solver may give within its tolerance."""
    return np.where(np.isfinite(np.where(duals > 0, program.row_lower, program.row_upper)), duals, 0.0)


def dual_terms(program: Program, duals: Vector) -> tuple[Vector, Vector, Vector, Vector]:
    """Duals of the right sign, their reduced costs, and what each row and each column adds to the bound."""
    duals = signed(program, duals)
    limit = np.where(duals > 0, program.row_lower, np.where(duals < 0, program.row_upper, 0.0))
    reduced = program.cost - row_prices(program, duals)
    favoured = np.where(reduced > 0, program.lower, np.where(reduced < 0, program.upper, 0.0))
    return duals, reduced, duals * limit, reduced * favoured
