"""Programs that are put together from blocks of a matrix. Only linked models load SciPy for it."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from pymgs.engines.contract import Mask, Program, Vector

Matrix: TypeAlias = sparse.csr_array


class Columns(NamedTuple):
    """Some columns, without their entries."""

    cost: Vector
    lower: Vector
    upper: Vector
    integer: Mask


class Rows(NamedTuple):
    """Some rows. The matrix may lack the last columns, in which they have no entries."""

    matrix: Matrix
    lower: Vector
    upper: Vector


def continuous(cost: Vector, lower: Vector | float, upper: Vector | float) -> Columns:
    """Columns that need not be whole."""
    return Columns(cost, lower + np.zeros_like(cost), upper + np.zeros_like(cost), np.zeros(len(cost), bool))


def columns_of(program: Program) -> Columns:
    """A program's columns."""
    return Columns(program.cost, program.lower, program.upper, program.integer)


def rows_of(program: Program) -> Rows:
    """A program's rows."""
    shape = len(program.row_lower), len(program.cost)
    matrix = Matrix((program.entry_value, program.entry_column, program.row_start), shape)
    return Rows(matrix, program.row_lower, program.row_upper)


def identity(size: int) -> Matrix:
    """The identity matrix."""
    return Matrix(sparse.eye_array(size))


def beside(*matrices: Matrix) -> Matrix:
    """Matrices side by side."""
    return Matrix(sparse.hstack(matrices, format="csr"))


def stacked(rows: Sequence[Rows], width: int) -> Rows:
    """Rows below one another, all as wide."""
    wide = [Matrix((m.data, m.indices, m.indptr), (m.shape[0], width)) for m, _, _ in rows]
    lower, upper = (np.concatenate([part[side] for part in rows]) for side in (1, 2))
    return Rows(Matrix(sparse.vstack(wide, format="csr")), lower, upper)


def assembled(columns: Sequence[Columns], rows: Sequence[Rows]) -> Program:
    """The program with these columns and rows, each in order."""
    cost, lower, upper, integer = (np.concatenate(field) for field in zip(*columns, strict=True))
    matrix, row_lower, row_upper = stacked(rows, len(cost))
    starts, entry_columns = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32)
    return Program(cost, lower, upper, integer, row_lower, row_upper, starts, entry_columns, matrix.data)
