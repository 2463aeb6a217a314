"""Arithmetic on a matrix that takes several batches, against the dense matrix."""

import numpy as np
import pytest

from pymgs.engines.contract import Program, Task
from pymgs.solving.matrix import programs
from pymgs.solving.matrix.presolve import shrink
from pymgs.solving.matrix.timeline import row_steps


@pytest.fixture(params=range(10))
def drawn(request, monkeypatch):
    """A feasible LP with empty rows, rows of one entry and fixed columns, its matrix, and a point of it."""
    monkeypatch.setattr(programs, "_BATCH_ROWS", 7)
    draw = np.random.default_rng(request.param)
    dense = draw.integers(-3, 4, (40, 30)) * (draw.random((40, 30)) < 0.08)
    point, (row, column) = draw.integers(0, 3, 30).astype(float), np.nonzero(dense)
    program = Program(
        draw.normal(size=30),
        point - draw.integers(0, 3, 30),
        point + draw.integers(0, 3, 30),
        np.zeros(30, bool),
        dense @ point - draw.choice([0, 2, np.inf], 40),
        dense @ point + draw.choice([0, 2, np.inf], 40),
        np.searchsorted(row, np.arange(41)).astype(np.int32),
        column.astype(np.int32),
        dense[row, column].astype(float),
    )
    return program, dense, point


def test_sums_by_row_and_by_column(drawn):
    program, dense, point = drawn
    duals, steps = np.arange(40.0), np.arange(30, dtype=np.int32)
    assert programs.activity(program, point) == pytest.approx(dense @ point)
    assert programs.row_prices(program, duals) == pytest.approx(duals @ dense)
    assert (programs.counted(program, point > 0) == (dense != 0) @ (point > 0).astype(int)).all()
    assert (programs.having(program, point > 0) == (dense != 0) @ (point > 0)).all()
    ends = [(min(own, default=0), max(own, default=-1)) for own in map(np.flatnonzero, dense * (point > 0))]
    assert list(zip(*row_steps(program, steps, point == 0), strict=True)) == ends


def test_presolve_keeps_the_optimum(drawn, portable_workers):
    program = drawn[0]
    shrunk, truth = shrink(program), portable_workers.solve(Task(program))
    values = shrunk.expand(portable_workers.solve(Task(shrunk.program)).values)
    assert len(shrunk.rows) < 30
    assert not programs.broken_rows(program, values).any()
    assert programs.objective(program, values) == pytest.approx(truth.bound)
