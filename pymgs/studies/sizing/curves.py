"""The total cost against each size, with the other sizes and the schedule chosen anew at each value."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from pymgs.case import SizeCosts, SizeRange
from pymgs.engines.contract import Program, Task
from pymgs.results.design import SizePoint, size_bounds
from pymgs.solving.matrix import programs
from pymgs.solving.tasks import Effort, InfeasibleSpanError, StoppedError, UndecidedError
from pymgs.studies.running.job import Job

if TYPE_CHECKING:
    from pymgs.solving.bounds.benders import Benders

Held = tuple[int, float]
"""A column, and the value at which it is held."""
Bounds = tuple[float, float | None]

_FACTORS = (0.0, 0.5, 0.75, 1.25, 1.5, 2.0)
"""Of a chosen size. The range itself may be far wider than anything worth building."""
_SHARES = (0.02, 0.1, 0.3, 1.0)
"""Of the range, for a size that is 0."""
_EFFORT = Effort(nodes=30, absolute_gap=0.0, relative_gap=1e-4)
_ROOT_EFFORT = Effort(nodes=1, absolute_gap=0.0, relative_gap=1e-3)
_MOST_MILP_ROWS, _MOST_ROOT_ROWS = 2000, 15_000
_MOST_PASSES, _CLOSE_ENOUGH = 3, 0.15
"""At each value, cuts are added until the bound has all but this share of the relaxation's rise."""


def size_points(job: Job, sizes: dict[str, float]) -> Iterator[SizePoint]:
    """A few values around each chosen size. A stop leaves out those that have no bound of their own."""
    search, money = job.search, job.problem.money_base
    asked = {
        (size.name, value): (int(search.model.variables[size.variable][0, -1]), value / size.unit)
        for size in job.problem.sizes
        for value in _values(job.case.open_sizes[size.name], sizes[size.name])
    }
    if benders := getattr(getattr(search, "proof", None), "benders", None):
        found = _from_cuts(benders, list(asked.values()))
    else:
        found = search.workers.map(lambda held: _solved(job, held), asked.values())
    for (name, value), (lower, upper) in zip(asked, found, strict=True):
        if lower > -math.inf:
            lower = min(max(lower, search.lower), math.inf if upper is None else upper)
            yield SizePoint(name, value, lower * money, upper and upper * money)


def _values(choice: SizeCosts, chosen: float) -> list[float]:
    low, high = size_bounds(choice)
    values = chosen * np.array(_FACTORS) if chosen else high * np.array(_SHARES)
    if step := choice.step if isinstance(choice, SizeRange) else 1.0:
        values = np.append(
            np.round(values / step) * step, [chosen - step, chosen + step] * (chosen < 4 * step)
        )
    else:
        values = np.array([float(f"{value:.3g}") for value in values])
    return [float(value) for value in np.unique(values.clip(low, high)) if not math.isclose(value, chosen)]


def _holding(program: Program, held: Held) -> Program:
    column, value = held
    count = len(program.cost)
    return programs.fixed(program, np.arange(count) == column, np.full(count, value))


def _solved(job: Job, held: Held) -> Bounds:
    """A small model is solved as a MILP, a larger one at its root node, and the largest as a relaxation.

    With outages the relaxation lies so far below the optimum that its curve would be flat.
    """
    model, workers = job.search.model, job.search.workers
    program = _holding(model.program, held)
    rows = len(program.row_lower)
    whole = rows <= _MOST_MILP_ROWS
    if whole:
        task = _EFFORT.task(program)
    elif rows <= _MOST_ROOT_ROWS:
        task = _ROOT_EFFORT.task(program)
    else:
        task = Task(programs.relaxed(program))
    solution = workers.solve_surely(task)
    if solution.status == "infeasible":
        return math.inf, None
    point = workers.polish(program, solution.values) if whole and solution.values is not None else None
    return solution.bound, None if point is None else programs.objective(program, point)


def _from_cuts(benders: "Benders", asked: list[Held]) -> list[Bounds]:
    """Every cut holds at any sizes, so the master with one size held bounds all designs that have it.

    The search leaves few cuts far from its optimum, where they would make the curve too flat. So each value
    gets a few passes over the blocks first.
    """
    # SciPy takes a while to load, and only a long horizon needs it.
    from pymgs.solving.bounds.master import solve_master, with_cuts

    parts, workers = benders.parts, benders.workers
    places = {int(column): place for place, column in enumerate(parts.timeline.column_order[parts.links])}
    masters = [_holding(parts.master, (places[column], value)) for column, value in asked]
    bounds = [-math.inf] * len(asked)

    def propose(number: int) -> np.ndarray | None:
        master = masters[number]
        model = with_cuts(
            replace(master, integer=np.zeros_like(master.integer)), len(parts.blocks), benders.cuts
        )
        solution = solve_master(workers, model)
        bounds[number] = math.inf if solution.values is None else max(bounds[number], solution.bound)
        return None if solution.values is None else solution.values[: len(master.cost)]

    with contextlib.suppress(StoppedError, UndecidedError, InfeasibleSpanError):
        for number in range(len(asked)):
            propose(number)
        for number in range(len(asked)):
            for _ in range(_MOST_PASSES):
                if (proposal := propose(number)) is None:
                    break
                cost = benders.evaluate(proposal)
                propose(number)
                if cost - bounds[number] <= _CLOSE_ENOUGH * (cost - benders.lower):
                    break
        for number, master in enumerate(masters):
            solution = solve_master(workers, with_cuts(master, len(parts.blocks), benders.cuts))
            bounds[number] = math.inf if solution.values is None else max(bounds[number], solution.bound)
    return [(bound, None) for bound in bounds]
