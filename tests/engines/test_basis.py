"""Warm starts of LPs, on both engines."""

import threading
from dataclasses import replace

import numpy as np
import pytest
from small_programs import two_units

from pymgs import example_case
from pymgs.engines.choice import choose_engine
from pymgs.engines.contract import Task
from pymgs.errors import EngineError
from pymgs.problem import make_problem

NEVER = threading.Event()


@pytest.fixture
def solver(engine):
    return choose_engine(engine, 2, NEVER, announce=False)


@pytest.fixture
def relaxation(solver):
    program = solver.build(make_problem(example_case(days=2)), NEVER).program
    return replace(program, integer=np.zeros_like(program.integer))


@pytest.mark.parametrize("presolve", ["on", "off"])
def test_the_cheap_unit_is_at_its_limit_and_the_marginal_one_is_basic(solver, presolve):
    basis = solver.solve(Task(two_units(), {"presolve": presolve}, wants_basis=True), NEVER).basis
    assert (basis.dtype, list(basis[:2])) == (np.int32, [2, 1])
    assert basis[2] in (0, 2)
    assert solver.solve(Task(two_units()), NEVER).basis is None


def test_an_optimal_basis_needs_no_iteration(solver, relaxation):
    cold = solver.solve(Task(relaxation, wants_basis=True), NEVER)
    warm = solver.solve(Task(relaxation, basis=cold.basis), NEVER)
    assert (cold.basis == 1).sum() == len(relaxation.row_lower)
    assert (warm.bound, warm.work) == (pytest.approx(cold.bound), 0)
    assert cold.work > 0


@pytest.mark.parametrize("status", [0, 1, 2])
def test_a_basis_with_a_wrong_count_is_mended(solver, relaxation, status):
    basis = np.full(len(relaxation.cost) + len(relaxation.row_lower), status, np.int32)
    warm = solver.solve(Task(relaxation, basis=basis), NEVER)
    assert warm.bound == pytest.approx(solver.solve(Task(relaxation), NEVER).bound)


def test_a_basis_of_another_size_is_refused(solver):
    with pytest.raises(EngineError, match="a status for each column and row"):
        solver.solve(Task(two_units(), basis=np.ones(2, np.int32)), NEVER)
