"""One run of HiGHS through highspy."""

import threading
from dataclasses import replace
from typing import Any, Literal

import highspy
import numpy as np

from pymgs.engines.contract import Indices, Program, Solution, Task
from pymgs.engines.options import log_rejected
from pymgs.errors import EngineError

_Status = highspy.HighsModelStatus
_STATUSES: dict[Any, Literal["optimal", "stopped", "infeasible"]] = {
    _Status.kOptimal: "optimal",
    _Status.kInfeasible: "infeasible",
    # No model here is unbounded.
    _Status.kUnboundedOrInfeasible: "infeasible",
    _Status.kTimeLimit: "stopped",
    _Status.kIterationLimit: "stopped",
    _Status.kSolutionLimit: "stopped",
    _Status.kObjectiveTarget: "stopped",
    _Status.kInterrupt: "stopped",
}
_AT_LOWER, _BASIC, _AT_UPPER, _AT_ZERO = range(4)
_BASIS_STATUSES = np.array([highspy.HighsBasisStatus(code) for code in range(5)], object)
# An LP asks whether to stop at every iteration, which costs too much for one that ends in a moment anyway.
_ROWS_WORTH_INTERRUPTING = 100_000


def load(program: Program) -> highspy.Highs:
    """A silent solver on one thread, holding the program."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    status = highs.passModel(
        len(program.cost),
        len(program.row_lower),
        len(program.entry_value),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        program.offset,
        program.cost,
        program.lower,
        program.upper,
        program.row_lower,
        program.row_upper,
        program.row_start,
        program.entry_column,
        program.entry_value,
        program.integer.astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise EngineError("HiGHS refused the model. Look for very large or very small numbers in the case.")
    return highs


def set_options(highs: highspy.Highs, task: Task) -> None:
    """Give the solver a task's options, and log those that it rejects."""
    for option, setting in task.options.items():
        if highs.setOptionValue(option, setting) == highspy.HighsStatus.kError:
            log_rejected(option, setting, highs.version())


def run(highs: highspy.Highs) -> None:
    """Run a loaded solver, even in a thread where other code has run HiGHS, as on a Dask worker."""
    if highs.run() == highspy.HighsStatus.kError and highs.getModelStatus() == _Status.kNotset:
        # A thread keeps the pool of its first run, and HiGHS refuses another size. Zero accepts any.
        highs.setOptionValue("threads", 0)
        highs.run()


def run_highs(task: Task, stop: threading.Event) -> Solution:
    """Solve a task, or as much of it as there is time for."""
    highs, is_mixed = load(task.program), bool(task.program.integer.any())
    set_options(highs, task)
    if task.start is not None and is_mixed:
        highs.setSolution(len(task.start), np.arange(len(task.start), dtype=np.int32), task.start)
    if task.basis is not None and not is_mixed:
        _set_basis(highs, task.program, task.basis)

    def interrupt(kind: Any, message: str, output: Any, answer: Any, context: Any) -> None:
        answer.user_interrupt = stop.is_set()

    highs.setCallback(interrupt, None)
    if is_mixed:
        highs.startCallback(highspy.cb.HighsCallbackType.kCallbackMipInterrupt)
    elif len(task.program.row_lower) > _ROWS_WORTH_INTERRUPTING:
        highs.startCallback(highspy.cb.HighsCallbackType.kCallbackSimplexInterrupt)
    try:
        run(highs)
        solution = _read(highs, is_mixed)
        if task.wants_basis and solution.duals is not None:
            return replace(solution, basis=_read_basis(highs, task.program))
        return solution
    finally:
        # The solver is part of a reference cycle, so its memory would wait for the garbage collector.
        highs.clear()


def _read(highs: highspy.Highs, is_mixed: bool) -> Solution:
    status, facts = _STATUSES.get(highs.getModelStatus()), highs.getInfo()
    work = max(facts.simplex_iteration_count, 0)
    if status is None or status == "infeasible":
        return Solution(status or "failed", work=work)
    point = highs.getSolution()
    feasible = status == "optimal" or facts.primal_solution_status == int(highspy.kSolutionStatusFeasible)
    values = np.array(point.col_value) if feasible else None
    if is_mixed:
        return Solution(status, values, facts.mip_dual_bound, work=work)
    if status == "optimal":
        return Solution(status, values, facts.objective_function_value, np.array(point.row_dual), work)
    return Solution(status, values, work=work)


def _set_basis(highs: highspy.Highs, program: Program, codes: Indices) -> None:
    columns = len(program.cost)
    if len(codes) != columns + len(program.row_lower):
        raise EngineError("The basis does not have a status for each column and row.")
    basis, statuses = highspy.HighsBasis(), _BASIS_STATUSES[codes]
    basis.col_status, basis.row_status = statuses[:columns].tolist(), statuses[columns:].tolist()
    basis.alien = True
    highs.setBasis(basis)


def _read_basis(highs: highspy.Highs, program: Program) -> Indices:
    """Worked out from the point, since highspy's own basis is a list with a new object for each status."""
    point = highs.getSolution()
    values = np.concatenate([point.col_value, point.row_value])
    lower = np.concatenate([program.lower, program.row_lower])
    upper = np.concatenate([program.upper, program.row_upper])
    codes = np.where(upper - values < values - lower, _AT_UPPER, _AT_LOWER).astype(np.int32)
    codes[np.isinf(lower) & np.isinf(upper)] = _AT_ZERO
    # HiGHS numbers a basic row from -1 downwards.
    basic = highs.getBasicVariables()[1]  # type: ignore[attr-defined]
    codes[np.where(basic >= 0, basic, len(program.cost) - 1 - basic)] = _BASIC
    return codes
