"""Branching on warm-started LPs: descend to a schedule, then again from the most promising open node."""

import heapq
import math
import threading
from dataclasses import dataclass, field, replace

import highspy
import numpy as np

from pymgs.engines.contract import Dive, Solution, Task, Vector
from pymgs.engines.portable.solver.highs import load, run

_WHOLE = 1e-6
# A warm start costs about as much as this many iterations.
_WORK_OF_A_PROBE = 3


@dataclass(order=True)
class _Node:
    """Some switches held, and a bound for all schedules that hold them so."""

    bound: float
    number: int
    lower: Vector = field(compare=False)
    upper: Vector = field(compare=False)


class _Tree:
    def __init__(self, task: Task, dive: Dive, stop: threading.Event) -> None:
        program, self.dive, self.stop = task.program, dive, stop
        self.highs = load(replace(program, integer=np.zeros_like(program.integer)))
        for option, setting in task.options.items():
            self.highs.setOptionValue(option, setting)
        self.switches = np.flatnonzero(program.integer).astype(np.int32)
        self.costly = program.cost[self.switches] != 0
        self.open = [_Node(-math.inf, 0, program.lower[self.switches], program.upper[self.switches])]
        self.values = task.start
        self.best = (
            math.inf if task.start is None else float((program.cost * task.start).sum()) + program.offset
        )
        self.given_up = math.inf
        """The least bound of the nodes that were closed without being solved."""
        self.probes = self.work = 0

    @property
    def cutoff(self) -> float:
        """A node with a bound above this is not worth a look."""
        if self.values is None:
            return math.inf
        return self.best - max(self.dive.absolute_gap, self.dive.relative_gap * abs(self.best))

    def search(self) -> Solution:
        while self.open and self.open[0].bound < self.cutoff and not self.stop.is_set():
            if self.probes >= self.dive.probes:
                break
            self._descend(heapq.heappop(self.open))
        bound = min(self.best, self.given_up, self.open[0].bound if self.open else math.inf)
        if bound == math.inf:
            return Solution("infeasible", work=self.work)
        return Solution("optimal" if bound >= self.cutoff else "stopped", self.values, bound, work=self.work)

    def _descend(self, node: _Node) -> None:
        lower, upper = node.lower.copy(), node.upper.copy()
        self.highs.changeColsBounds(len(lower), self.switches, lower, upper)
        bound, point = self._probe(node.bound)
        while point is not None and bound < self.cutoff and not self.stop.is_set():
            states = point[self.switches]
            distance = np.abs(states - np.round(states))
            if distance.max() <= _WHOLE:
                self.best, self.values = bound, point
                return
            # A switch with a cost, such as a generator's, tends to settle the others, as does a 1.
            score = distance * (1 + 2 * states) + 4 * self.costly
            place = int(np.argmax(score * (distance > _WHOLE)))
            column, state = int(self.switches[place]), float(states[place] >= 0.5)
            self.highs.changeColBounds(column, state, state)
            taken = self._probe(bound)
            other: tuple[float, Vector | None] = bound, None
            if taken[1] is None or taken[0] > bound + _WHOLE:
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
        self.given_up = min(self.given_up, bound)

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
    """Solve a small MILP, all of whose integers are switches, as far as the probes go."""
    tree = _Tree(task, dive, stop)
    try:
        return tree.search()
    finally:
        tree.highs.clear()
