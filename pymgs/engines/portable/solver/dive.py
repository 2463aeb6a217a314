"""Branch and bound on warm-started LPs: dive to an incumbent, then from the node with the best bound."""

import heapq
import math
import threading
from dataclasses import dataclass, field, replace

import highspy
import numpy as np

from pymgs.engines.contract import Dive, Solution, Task, Vector
from pymgs.engines.portable.solver.highs import load, run, set_options

_INTEGRALITY_TOLERANCE = 1e-6
# A warm start costs about as much as this many iterations.
_WORK_OF_A_PROBE = 3


@dataclass(order=True)
class _Node:
    """Some binaries fixed, and a bound for all schedules with those values."""

    bound: float
    number: int
    lower: Vector = field(compare=False)
    upper: Vector = field(compare=False)


class _Tree:
    def __init__(self, task: Task, dive: Dive, stop: threading.Event) -> None:
        program, self.dive, self.stop = task.program, dive, stop
        self.highs = load(replace(program, integer=np.zeros_like(program.integer)))
        set_options(self.highs, task)
        self.binaries = np.flatnonzero(program.integer).astype(np.int32)
        self.costly = program.cost[self.binaries] != 0
        self.open = [_Node(-math.inf, 0, program.lower[self.binaries], program.upper[self.binaries])]
        self.values = task.start
        self.incumbent_cost = (
            math.inf if task.start is None else float((program.cost * task.start).sum()) + program.offset
        )
        self.pruned_bound = math.inf
        """The least bound of the nodes that were pruned or left unsolved."""
        self.probes = self.work = 0

    @property
    def cutoff(self) -> float:
        """A node with a bound above this is pruned."""
        if self.values is None:
            return math.inf
        return self.incumbent_cost - max(
            self.dive.absolute_gap, self.dive.relative_gap * abs(self.incumbent_cost)
        )

    def search(self) -> Solution:
        while self.open and self.open[0].bound < self.cutoff and not self.stop.is_set():
            if self.probes >= self.dive.probes:
                break
            self._descend(heapq.heappop(self.open))
        bound = min(self.incumbent_cost, self.pruned_bound, self.open[0].bound if self.open else math.inf)
        if bound == math.inf:
            return Solution("infeasible", work=self.work)
        return Solution("optimal" if bound >= self.cutoff else "stopped", self.values, bound, work=self.work)

    def _descend(self, node: _Node) -> None:
        lower, upper = node.lower.copy(), node.upper.copy()
        self.highs.changeColsBounds(len(lower), self.binaries, lower, upper)
        bound, point = self._probe(node.bound)
        while point is not None and bound < self.cutoff and not self.stop.is_set():
            states = point[self.binaries]
            distance = np.abs(states - np.round(states))
            if distance.max() <= _INTEGRALITY_TOLERANCE:
                self.incumbent_cost, self.values = bound, point
                return
            # A binary with a cost, such as a generator's, tends to decide the others, as does a 1.
            score = distance * (1 + 2 * states) + 4 * self.costly
            place = int(np.argmax(score * (distance > _INTEGRALITY_TOLERANCE)))
            column, state = int(self.binaries[place]), float(states[place] >= 0.5)
            self.highs.changeColBounds(column, state, state)
            taken = self._probe(bound)
            other: tuple[float, Vector | None] = bound, None
            if taken[1] is None or taken[0] > bound + _INTEGRALITY_TOLERANCE:
                self.highs.changeColBounds(column, 1 - state, 1 - state)
                other = self._probe(bound)
                if other[1] is not None and (taken[1] is None or other[0] < taken[0]):
                    state, taken, other = 1 - state, other, taken
                self.highs.changeColBounds(column, state, state)
            lower[place] = upper[place] = 1 - state
            if other[0] < math.inf:
                heapq.heappush(self.open, _Node(other[0], self.probes, lower.copy(), upper.copy()))
            lower[place] = upper[place] = state
            bound, point = taken
        self.pruned_bound = min(self.pruned_bound, bound)

    def _probe(self, known: float) -> tuple[float, Vector | None]:
        """The LP's optimum as it stands. Where HiGHS cannot tell, the known bound still holds."""
        highs = self.highs
        run(highs)
        self.probes += 1
        self.work += _WORK_OF_A_PROBE + int(highs.getInfoValue("simplex_iteration_count")[1])
        status = highs.getModelStatus()
        if status == highspy.HighsModelStatus.kOptimal:
            return highs.getObjectiveValue(), np.array(highs.getSolution().col_value)
        return math.inf if status == highspy.HighsModelStatus.kInfeasible else known, None


def run_dive(task: Task, dive: Dive, stop: threading.Event) -> Solution:
    """Solve a small MILP, all of whose integers are binaries, as far as the probes go."""
    tree = _Tree(task, dive, stop)
    try:
        return tree.search()
    finally:
        tree.highs.clear()
