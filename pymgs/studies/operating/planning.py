"""One window's plan on the forecasts, and the last resort where it has none."""

from dataclasses import replace

import numpy as np

from pymgs.case import Case
from pymgs.engines.contract import Program, Vector
from pymgs.errors import InfeasibleError
from pymgs.problem.components.products import Products
from pymgs.problem.components.storage import Storage
from pymgs.solving.matrix import programs
from pymgs.solving.tasks import Effort
from pymgs.solving.workers import Workers
from pymgs.studies.operating.elastic import Elastic
from pymgs.studies.operating.outlook import Window
from pymgs.studies.operating.plan import DIVE, Built, Plan, solve, solve_under_peaks
from pymgs.studies.operating.shortfalls import Leeway
from pymgs.studies.operating.steering import Steering
from pymgs.studies.running.outages.search import cuts_at, with_cuts

_MOST_ROUNDS_OF_CUTS = 20
_WORTH_OF_READINESS = 1e-4
"""Among plans that cost the same, this picks the one whose stores are fullest, in case a forecast errs."""


class Planner:
    """Solves one window."""

    def __init__(self, workers: Workers, steering: Steering, window: Window) -> None:
        self.workers, self.steering, self.window = workers, steering, window

    def plan(self, case: Case) -> Plan:
        """The best that can be done on the forecasts."""
        try:
            built = Built.of(case, self.workers)
        except InfeasibleError:
            pass
        else:
            rounds = _MOST_ROUNDS_OF_CUTS
            while (values := solve_under_peaks(self.workers, built, self.program(built))) is not None:
                if not (rounds and (cuts := cuts_at(built.problem, built.model, values))):
                    return Plan(built, values)
                problem, rounds = with_cuts(built.problem, cuts), rounds - 1
                built = Built(case, problem, self.workers.engine.build(problem, self.workers.stop))
        elastic = Elastic.make(case)
        return elastic.plan(self.missing_least(elastic, self.program(elastic), DIVE))

    def program(self, built: Built) -> Program:
        """The model, with its late binaries relaxed, no sale of what is not known, and the steering."""
        program, variables = built.program, built.model.variables
        upper, integer = program.upper.copy(), program.integer.copy()
        for products in built.problem.of(Products):
            for product in products.products:
                columns = variables[product.variable][
                    0, max(self.window.unsold_from.get(product.name, 10**9), 0) :
                ]
                upper[columns[columns >= 0]] = program.lower[columns[columns >= 0]]
        integer[np.flatnonzero(built.first_steps >= self.window.whole)] = False
        cost = program.cost.copy()
        for store in built.problem.of(Storage) if self.window.forecasts else ():
            cost[variables[f"{store.key}/energy"]] -= _WORTH_OF_READINESS
        program = replace(program, cost=cost, upper=upper, integer=integer)
        return self.steering.steered(self.window, built, program)

    def solve_rest(self, program: Program, effort: Effort) -> Vector | None:
        """A good point of a program whose past is fixed. The rows of the past alone are not judged again."""
        is_open = program.upper > program.lower
        rest = programs.restricted(program, is_open, program.lower)
        settled = ~programs.having(program, is_open)
        if (programs.broken_rows(program, program.lower) & settled).any():
            return None
        if (values := solve(self.workers, rest, effort)) is None:
            return None
        point = program.lower.copy()
        point[is_open] = np.where(rest.integer, values.round(), values)
        return point

    def missing_least(self, elastic: Elastic, program: Program, effort: Effort) -> Vector:
        """A point that misses what it must. The site's own rules give way only if there is none otherwise."""
        for leeway in (Leeway.SERVICE, Leeway.ALL):
            if (values := self.solve_rest(elastic.within(leeway, program), effort)) is not None:
                return values
        raise InfeasibleError("No schedule was found for it, even with all that can be missed.")
