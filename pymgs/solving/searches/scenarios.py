"""Solving a short horizon with many scenarios, whose every LP is slow.

The relaxation mixes whole plans, such as a morning of charging and one of discharging, and each scenario
draws on whichever suits its outage. Few nodes undo that, so what counts is the cost of one. The rows of
`risk` make a node several times dearer, and the forecasts multiply its size. The search starts without both.
"""

import contextlib
from dataclasses import replace

import numpy as np

from pymgs.engines.contract import Mask, Model, Program, Task, Vector
from pymgs.problem import Problem
from pymgs.problem.averaging import averaged
from pymgs.problem.components.risk import Risk
from pymgs.solving import parameters
from pymgs.solving.matrix import programs
from pymgs.solving.searches.whole import WholeSearch
from pymgs.solving.tasks import QUICK_OPTIONS
from pymgs.solving.workers import Workers


class ScenarioSearch(WholeSearch):
    """The first rounds get a bound and a commitment from a small model, and the rest search the whole.

    The small model has the mean forecasts, and in place of `risk` a weight on each scenario's cost. Any duals
    of the rows of `risk` give weights under which its optimum is still a lower bound.
    """

    def __init__(self, problem: Problem, model: Model, workers: Workers) -> None:
        super().__init__(model, workers)
        self._options = QUICK_OPTIONS | {"mip_allow_cut_separation_at_nodes": False}
        self._problem, self._weights = problem, problem.probability
        self._small_rounds = parameters.MOST_SMALL_ROUNDS if problem.risk or averaged(problem) else 0
        self._idle_rounds, self._cost_of_cap = 0, 0.0
        self._shared = [name for name, columns in model.variables.items() if len(columns) == 1]
        self._risk = ~_columns(model, *model.variables)
        self._capless = model.exact_cost | self._risk
        if problem.risk and problem.risk.weight == 0:
            self._left_out.append(self._capless)

    def advance(self, relative_gap: float, allowed: float = 0.0) -> None:
        """Do one round."""
        if not self._small_rounds:
            super().advance(relative_gap, allowed)
            return
        self._small_rounds -= 1
        weighted = replace(self._problem.without(Risk), probability=self._weights / self._weights.sum())
        # A stop while the model is being built leaves the best schedule as it is.
        with contextlib.suppress(InterruptedError):
            small = self.workers.build(averaged(weighted) or weighted)
            self.workers.run(
                lambda: self._small_round(small, max(relative_gap / 4, parameters.CLOSEST_SMALL_GAP))
            )

    @property
    def _cap_is_out(self) -> bool:
        return bool(self._left_out) and self._left_out[-1] is self._capless

    def _share_of_gap(self, relative_gap: float, allowed: float) -> float:
        """Leave room for what the cap adds. Else the search must be done again with it, many times slower."""
        if not self._cap_is_out or self.values is None:
            return 1.0
        return max(1 - self._cost_of_cap / max(allowed, relative_gap * abs(self.upper), 1e-9), 0.1)

    def _small_round(self, small: Model, relative_gap: float) -> None:
        program = replace(small.program, integer=small.program.integer & _columns(small, *self._shared))
        options = self._options | {"mip_rel_gap": relative_gap, "mip_max_nodes": parameters.FIRST_NODES}
        before, solution, weights = self.gap, self.workers.solve(Task(program, options)), None
        if solution.values is not None:
            self.lower = max(self.lower, solution.bound * float(self._weights.sum()))
            # The last place takes the writes of the column -1.
            values = np.zeros(len(self.model.money) + 1)
            for name in self._shared:
                values[self.model.variables[name]] = solution.values[small.variables[name]]
            weights = self._follow(values[:-1])
        self._idle_rounds = self._idle_rounds + 1 if self.gap > 0.95 * before else 0
        if weights is None or self._cap_is_out or self._idle_rounds == 2:
            self._small_rounds = 0
        else:
            # A full step would swing between commitments that each suit one set of costly scenarios.
            self._weights = (self._weights + weights) / 2

    def _complete(self, values: Vector) -> None:
        if self._cap_is_out:
            self._follow(values)
        else:
            super()._complete(values)

    def _follow(self, values: Vector) -> Vector | None:
        """Dispatch every scenario under a point's commitment, and give the weights that `risk` implies."""
        model = self.model
        program = programs.without_columns(model.program, model.exact_cost)
        program = programs.fixed(program, program.integer & _columns(model, *self._shared), values)
        options = self._options | {"mip_rel_gap": 1e-4, "mip_max_nodes": parameters.FIRST_NODES}
        solution = self.workers.finish(Task(program, options))
        cost = np.inf if solution.values is None else programs.objective(program, solution.values)
        if solution.values is not None and cost < self.upper:
            self._make_exact(solution.values, polished=solution.duals is not None)
        if self._cap_is_out:
            free = self.workers.solve(Task(programs.without_columns(program, self._risk), options))
            if free.status == "optimal":
                self._cost_of_cap = cost - free.bound
                if self._cost_of_cap > parameters.NEGLIGIBLE_CAP * abs(free.bound):
                    self._left_out.pop()
        return None if solution.duals is None else self._implied_weights(program, solution.duals)

    def _implied_weights(self, program: Program, duals: Vector) -> Vector | None:
        """What each scenario's cost counts for at the margin. The first rows of `risk` add up those costs."""
        problem = self._problem
        # A penalty keeps its scenario's probability, which the small model cannot hold beside the weight.
        if problem.risk is None or any("/shortfall_" in name for name in self.model.variables):
            return None
        rows = np.flatnonzero(programs.having(program, self._risk))
        weights = (1 - problem.risk.weight) * problem.probability - duals[rows[: len(self._weights)], None]
        return weights.clip(min=0) if weights.min() > -1e-9 else None


def _columns(model: Model, *names: str) -> Mask:
    marked = np.zeros(len(model.money) + 1, bool)
    for name in names:
        marked[model.variables[name]] = True
    return marked[:-1]
