"""Branch and bound on warm-started LPs: dive to an incumbent, then from the node with the best bound."""

import heapq
import math
import threading
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import highspy
import numpy as np

from pymgs.engines.contract import Dive, Mask, Solution, Task, Vector
from pymgs.engines.portable.solver.highs import load, run, set_options
from pymgs.engines.simple_rounding import INTEGRALITY_TOLERANCE, SimpleRounding

# A warm start costs about as much as this many iterations.
_WORK_OF_A_PROBE = 3
_COST_OF_A_FRACTION = 0.6
"""What a whole unit of fractions is expected to cost, as a share of a branching's mean rise in the bound."""


@dataclass(order=True)
class _Node:
    """Some binaries fixed, and a bound for all schedules with those values."""

    bound: float
    number: int
    lower: Vector = field(compare=False)
    upper: Vector = field(compare=False)


class _Probe(NamedTuple):
    """An LP's bound, and its optimal point if it has one."""

    bound: float
    point: Vector | None


class _Tree:
    def __init__(self, task: Task, dive: Dive, stop: threading.Event) -> None:
        program, self.dive, self.stop = task.program, dive, stop
        self.highs = load(replace(program, integer=np.zeros_like(program.integer)))
        set_options(self.highs, task)
        self.rounding = SimpleRounding(program)
        self.binaries = self.rounding.binaries
        self.costly = program.cost[self.binaries] != 0
        self.troublesome = self.costly.copy()
        """The binaries whose fractions count: those with a cost, and those that simple rounding has left."""
        self.open = [_Node(-math.inf, 0, program.lower[self.binaries], program.upper[self.binaries])]
        self.values = task.start
        self.incumbent_cost = (
            math.inf if task.start is None else float((program.cost * task.start).sum()) + program.offset
        )
        self.pruned_bound = math.inf
        """The least bound of the nodes that were pruned or left unsolved."""
        self.probes = self.work = self.branchings = 0
        self.rises = 0.0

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
            place = self._branching_place(point, upper > lower)
            if place is None:
                self.incumbent_cost, self.values = bound, point
                return
            column = int(self.binaries[place])
            state = float(point[column] >= 0.1)
            self.highs.changeColBounds(column, state, state)
            taken, other = self._probe(bound), _Probe(bound, None)
            if taken.point is None or taken.bound > bound + INTEGRALITY_TOLERANCE:
                self.highs.changeColBounds(column, 1 - state, 1 - state)
                other = self._probe(bound)
                if self._is_better(other, taken, bound):
                    state, taken, other = 1 - state, other, taken
                self.highs.changeColBounds(column, state, state)
            lower[place] = upper[place] = 1 - state
            if other.bound < math.inf:
                heapq.heappush(self.open, _Node(other.bound, self.probes, lower.copy(), upper.copy()))
            lower[place] = upper[place] = state
            bound, point = taken
        self.pruned_bound = min(self.pruned_bound, bound)

    def _branching_place(self, point: Vector, free: Mask) -> int | None:
        """Which binary to branch on. If none needs it, the point is made whole in place."""
        states = point[self.binaries]
        distance = np.abs(states - np.round(states)) * free
        whole, stuck = self.rounding.round(point)
        stuck &= distance > 0
        if not stuck.any():
            point[self.binaries] = whole
            return None
        self.troublesome |= stuck
        # A binary with a cost, such as a generator's, tends to decide the others, as does a 1.
        score = distance * (1 + 2 * states) + 4 * (self.costly & (distance > INTEGRALITY_TOLERANCE))
        return int(np.argmax(score * stuck))

    def _is_better(self, one: _Probe, other: _Probe, parent: float) -> bool:
        """Compare two children by the best-estimate rule: the bound, and the likely cost of their fractions.

        By the bound alone, a dive turns off each unit that runs in part, until only dear ones are left.
        """
        if one.point is None or other.point is None:
            return one.point is not None
        self.rises += (one.bound + other.bound) / 2 - parent
        self.branchings += 1
        price = _COST_OF_A_FRACTION * self.rises / self.branchings
        return one.bound + price * self._fractions(one.point) < other.bound + price * self._fractions(
            other.point
        )

    def _fractions(self, point: Vector) -> float:
        states = point[self.binaries[self.troublesome]]
        return float(np.abs(states - np.round(states)).sum())

    def _probe(self, known: float) -> _Probe:
        """The LP's optimum as it stands. Where HiGHS cannot tell, the known bound still holds."""
        highs = self.highs
        run(highs)
        self.probes += 1
        self.work += _WORK_OF_A_PROBE + int(highs.getInfoValue("simplex_iteration_count")[1])
        status = highs.getModelStatus()
        if status == highspy.HighsModelStatus.kOptimal:
            return _Probe(highs.getObjectiveValue(), np.array(highs.getSolution().col_value))
        return _Probe(math.inf if status == highspy.HighsModelStatus.kInfeasible else known, None)


def run_dive(task: Task, dive: Dive, stop: threading.Event) -> Solution:
    """Solve a small MILP, all of whose integers are binaries, as far as the probes go."""
    tree = _Tree(task, dive, stop)
    try:
        return tree.search()
    finally:
        tree.highs.clear()
