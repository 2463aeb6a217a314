"""The LP relaxation of a long horizon, solved in blocks.

A small LP around each seam gives the duals of the rows that cross it. With those rows priced, each block is
an LP of its own. This is several times quicker than one large LP, and runs on all cores. Duals that are a
little off only weaken the Lagrangian bound a little; they never make it wrong.
"""

from dataclasses import dataclass, replace

import numpy as np

from pymgs.engines.contract import Mask, Solution, Vector
from pymgs.solving.matrix import programs
from pymgs.solving.matrix.timeline import Places, Span, Timeline
from pymgs.solving.tasks import InfeasibleSpanError, StoppedError, linear_task
from pymgs.solving.workers import Workers

BLOCK_MARGINS = 10
"""A block's length, as a multiple of the distance over which a decision is felt."""


@dataclass(frozen=True)
class Relaxation:
    """Duals of all rows, and a point that keeps every row but those that cross a seam."""

    duals: Vector
    values: Vector
    seams: tuple[int, ...]


def relax(timeline: Timeline, margin: int, workers: Workers) -> Relaxation:
    """Solve the relaxation, taking what happens `margin` steps from a seam to have no bearing on it."""
    spans = timeline.split(Span(0, timeline.steps), BLOCK_MARGINS * margin)
    seams = tuple(span.start for span in spans[1:])
    duals, values = np.zeros(len(timeline.row_last)), np.zeros(len(timeline.column_step))

    def price_seam(seam: int) -> None:
        program, rows = timeline.alone(timeline.widened(Span(seam, seam), margin))
        across = crossing(timeline, rows, seam)
        duals[rows[across]] = solved(workers.solve(linear_task(program)))[1][across]

    workers.map(price_seam, seams)
    cost = timeline.program.cost - programs.row_prices(timeline.program, duals)

    def solve_block(span: Span) -> None:
        program, rows = timeline.alone(span)
        columns = timeline.columns(span)
        values[columns], duals[rows] = solved(
            workers.solve(linear_task(replace(program, cost=cost[columns])))
        )

    workers.map(solve_block, spans)
    return Relaxation(duals, values, seams)


def crossing(timeline: Timeline, rows: Places, seam: int) -> Mask:
    """Which of some rows hold columns from both sides of a seam."""
    return (timeline.row_first[rows] < seam) & (timeline.row_last[rows] >= seam)


def solved(solution: Solution) -> tuple[Vector, Vector]:
    """The point and the duals of a relaxation's LP."""
    if solution.status == "infeasible":
        raise InfeasibleSpanError
    if solution.values is None or solution.duals is None:
        raise StoppedError
    return solution.values, solution.duals
