"""The LP relaxation of a long horizon, solved in blocks.

A small LP around each cut prices the rows that cross it. Each block is then an LP of its own. This is
several times quicker than one large LP, and runs on all cores. Prices that are a little off only weaken
the bound a little; they never make it wrong.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from pymgs.engines.contract import Program, Solution, Task, Vector
from pymgs.solving.matrix import programs
from pymgs.solving.matrix.timeline import Span, Timeline
from pymgs.solving.workers import Workers

_BLOCK_MARGINS = 10


class InfeasibleSpanError(Exception):
    """Some steps have no schedule, whatever happens before and after them."""


class StoppedError(Exception):
    """The run was stopped before this stage had a result."""


@dataclass(frozen=True)
class Relaxation:
    """Prices on all rows, and a point that keeps every row but those that cross a cut."""

    duals: Vector
    values: Vector
    cuts: tuple[int, ...]


def linear_task(program: Program) -> Task:
    """A block's LP. On these, presolve takes twice as long as the simplex method does without it."""
    options: dict[str, bool | int | float | str] = {"presolve": "off", "simplex_dual_edge_weight_strategy": 1}
    return Task(programs.relaxed(program), options)


def relax(timeline: Timeline, margin: int, workers: Workers) -> Relaxation:
    """Solve the relaxation, taking what happens `margin` steps from a cut to have no bearing on it."""
    count = max(round(timeline.steps / (_BLOCK_MARGINS * margin)), 1)
    cuts = tuple(
        _thinnest(timeline, timeline.steps * number // count, margin // 2) for number in range(1, count)
    )
    duals, values = np.zeros(len(timeline.row_last)), np.zeros(len(timeline.column_step))

    def price_cut(cut: int) -> None:
        program, rows = timeline.alone(timeline.widened(Span(cut, cut), margin))
        crossing = (timeline.row_first[rows] < cut) & (timeline.row_last[rows] >= cut)
        duals[rows[crossing]] = _solve(program, workers)[1][crossing]

    workers.map(price_cut, cuts)
    cost = timeline.program.cost - programs.row_prices(timeline.program, duals)

    def solve_block(span: Span) -> None:
        program, rows = timeline.alone(span)
        columns = timeline.columns(span)
        values[columns], duals[rows] = _solve(replace(program, cost=cost[columns]), workers)

    workers.map(solve_block, [Span(*ends) for ends in pairwise((0, *cuts, timeline.steps))])
    return Relaxation(duals, values, cuts)


def _thinnest(timeline: Timeline, step: int, reach: int) -> int:
    """The cut near a step that the fewest rows cross."""
    near = np.arange(step - reach, step + reach + 1)
    return int(near[np.lexsort((np.abs(near - step), timeline.crossings[near]))[0]])


def _solve(program: Program, workers: Workers) -> tuple[Vector, Vector]:
    solution: Solution = workers.solve(linear_task(program))
    if solution.status == "infeasible":
        raise InfeasibleSpanError
    if solution.values is None or solution.duals is None:
        raise StoppedError
    return solution.values, solution.duals
