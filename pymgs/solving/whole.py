"""Solving a short horizon, or one whose steps are all tied together, as one MILP."""

import math

from pymgs.engines.contract import Model, Program, Task, Vector
from pymgs.solving import programs
from pymgs.solving.search import Search
from pymgs.solving.workers import Workers

_FIRST_NODES = 500
_GROWTH = 5


class WholeSearch(Search):
    """Each round gives HiGHS more nodes, and the best schedule so far to start from."""

    def __init__(self, model: Model, workers: Workers) -> None:
        super().__init__(model, workers)
        self._nodes = _FIRST_NODES
        self._slow_rounds = 0
        # The switches that keep costs exact are many, and seldom change the optimum. They come in last.
        self._exact = not model.exact_cost.any()

    def advance(self, relative_gap: float, allowed: float = 0.0) -> None:
        """Do one round."""
        before = self.gap
        self.workers.run(lambda: self._round(relative_gap, allowed))
        slow = math.isfinite(before) and self.gap > 0.8 * before
        self._slow_rounds = self._slow_rounds + 1 if slow else 0
        self.stalled = self._slow_rounds >= 2 or (self.values is not None and self._nodes > 100_000)

    def _round(self, relative_gap: float, allowed: float) -> None:
        whole = self.model.program
        program = whole if self._exact else programs.without_columns(whole, self.model.exact_cost)
        start = None if self.values is None else self.values.clip(program.lower, program.upper)
        # HiGHS measures its gap against the objective, as pymgs does; the margin covers the polish.
        options = {"mip_rel_gap": relative_gap * 0.999, "mip_abs_gap": max(allowed * 0.999, 1e-8)}
        solution = self.workers.solve_surely(Task(program, options | {"mip_max_nodes": self._nodes}, start))
        if solution.status == "infeasible":
            self.infeasible = self.values is None
            self._slow_rounds = 2
            return
        self.lower = max(self.lower, solution.bound)
        if solution.values is not None and self._exact:
            self._offer(whole, solution.values)
        elif solution.values is not None:
            self._make_exact(programs.objective(program, solution.values), solution.values)
        if solution.status != "optimal":
            self._nodes *= _GROWTH
        elif not self.within(relative_gap) and self.gap > allowed:
            self.solved, self._exact = self._exact, True

    def _make_exact(self, cost: float, values: Vector) -> None:
        """Find true costs for a point of the relaxation: as it stands, or else with its commitment alone."""
        whole, switches = self.model.program, self.model.exact_cost
        options = {
            "objective_target": cost + 1e-7 * abs(cost),
            "mip_rel_gap": 1e-7,
            "mip_max_nodes": self._nodes,
        }
        for held in (~switches, whole.integer & ~switches):
            solution = self.workers.finish(Task(programs.fixed(whole, held, values), dict(options)))
            if solution.values is not None:
                self._offer(whole, solution.values)
                return

    def _offer(self, program: Program, values: Vector) -> None:
        values = self.workers.polish(program, values) if program.integer.any() else values
        if (cost := programs.objective(program, values)) < self.upper:
            self.values, self.upper = values, cost
