"""Arithmetic on programs: their rows' values, and smaller programs cut from them."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from pymgs.engines.contract import Indices, Mask, Model, Program, Vector

TOLERANCE = 2e-6
"""How far a row or an integer may be off. HiGHS allows itself half of this."""


def entry_rows(program: Program) -> Indices:
    """The row of each entry of the matrix."""
    return np.repeat(np.arange(len(program.row_lower), dtype=np.int32), np.diff(program.row_start))


def row_sums(program: Program, entries: NDArray) -> Vector:
    """Add up a number for each entry, row by row."""
    sums = np.add.reduceat(np.append(entries, 0.0), program.row_start[:-1])
    return np.where(np.diff(program.row_start) > 0, sums, 0.0)


def activity(program: Program, values: Vector) -> Vector:
    """The value of each row at a point."""
    return row_sums(program, program.entry_value * values[program.entry_column])


def broken_rows(program: Program, values: Vector) -> Mask:
    """The rows that a point does not keep."""
    rows = activity(program, values)
    return (rows < program.row_lower - TOLERANCE) | (rows > program.row_upper + TOLERANCE)


def fractional(program: Program, values: Vector) -> Mask:
    """The integer columns that are not whole at a point."""
    return program.integer & (np.abs(values - np.round(values)) > TOLERANCE)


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


def without_columns(program: Program, columns: Mask) -> Program:
    """A relaxation in which some costless columns are zero, and the rows that hold them are gone."""
    rest = with_rows(program, row_sums(program, columns[program.entry_column]) == 0)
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
    return Model(leading, model.money[:columns], variables, model.exact_cost[:columns], columns, rows)


def row_prices(program: Program, duals: Vector) -> Vector:
    """What duals on the rows add up to for each column."""
    weights = np.repeat(duals, np.diff(program.row_start)) * program.entry_value
    return np.bincount(program.entry_column, weights, len(program.cost)).astype(float, copy=False)
