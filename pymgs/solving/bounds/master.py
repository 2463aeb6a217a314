"""The master of Benders' decomposition: the linking columns, and what is known of each block's cost."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pymgs.engines.contract import Program, Solution, Task, Vector
from pymgs.solving.matrix import sparse
from pymgs.solving.matrix.timeline import Places
from pymgs.solving.tasks import QUICK_OPTIONS, Options, StoppedError, UndecidedError
from pymgs.solving.workers import Workers

_NODES = 2000


@dataclass(frozen=True)
class Cut:
    """Some `blocks` together cost at least `constant` plus `gradient` times the master's `columns`."""

    blocks: tuple[int, ...]
    constant: float
    columns: Places
    gradient: Vector

    def at(self, point: Vector) -> float:
        """The least cost at a point of the master."""
        return self.constant + float(self.gradient @ point[self.columns])


def with_cuts(master: Program, blocks: int, cuts: Sequence[Cut]) -> Program:
    """The master with a last column for each block's cost, and a last row for each cut."""
    first = len(master.cost)
    columns = [np.append(cut.columns, first + np.array(cut.blocks)) for cut in cuts]
    values = [np.append(-cut.gradient, np.ones(len(cut.blocks))) for cut in cuts]
    starts = np.cumsum([0, *map(len, columns)])
    matrix = sparse.Matrix(
        (np.concatenate(values), np.concatenate(columns), starts), (len(cuts), first + blocks)
    )
    rows = sparse.Rows(matrix, np.array([cut.constant for cut in cuts]), np.full(len(cuts), np.inf))
    costs = sparse.continuous(np.ones(blocks), -np.inf, np.inf)
    program = sparse.assembled([sparse.columns_of(master), costs], [sparse.rows_of(master), rows])
    return replace(program, offset=master.offset)


def solve_master(
    workers: Workers, program: Program, absolute_gap: float = 1e-7, finishing: bool = False
) -> Solution:
    """A master's best point and its bound, or that it has none. A stop waits if it is `finishing`."""
    limits: Options = {"mip_rel_gap": 0.0, "mip_abs_gap": absolute_gap, "mip_max_nodes": _NODES}
    task = Task(program, QUICK_OPTIONS | limits)
    solution = workers.run(lambda: (workers.finish if finishing else workers.solve_surely)(task))
    if solution.values is None and solution.status != "infeasible":
        raise (StoppedError if workers.stop.is_set() else UndecidedError)
    return solution
