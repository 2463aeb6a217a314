"""One window: the plan on the forecasts, and then the dispatch on what happens."""

from dataclasses import replace

import numpy as np

from pymgs.case import Case
from pymgs.engines.contract import Program
from pymgs.errors import InfeasibleError
from pymgs.problem.components.generators import Generator
from pymgs.problem.components.products import Products
from pymgs.problem.frame import Floats
from pymgs.problem.protocol import Table
from pymgs.problem.protocol.tables import SHED
from pymgs.solving.workers import Workers
from pymgs.studies.operating.outlook import Window
from pymgs.studies.operating.plan import Built, Plan, solve, solve_under_peaks
from pymgs.studies.operating.shortfalls import Elastic
from pymgs.studies.operating.steering import Steering
from pymgs.studies.tables.reading import unit_of

_RELUCTANCE = 5.0
"""An unplanned step on costs this many times the model's dearest price, so only need starts a unit."""


class Planner:
    """Solves one window."""

    def __init__(self, workers: Workers, steering: Steering, window: Window) -> None:
        self.workers, self.steering, self.window = workers, steering, window

    def kept(self) -> Plan:
        """What is done in the kept hours."""
        window = self.window
        case = self.steering.with_month_ahead(window, window.expected)
        built = self._built(case)
        plan = (built and self._solved(built, self._program(built))) or self._last_resort(case, None)
        return plan if window.actual is window.expected else self._dispatched_again(plan)

    def _dispatched_again(self, plan: Plan) -> Plan:
        case = self.steering.with_month_ahead(self.window, self.window.actual)
        if built := self._built(case):
            program = self._program(built)
            held = self._solved(built, self._as_planned(built, program, plan))
            if held and self._shed(held) <= self._shed(plan) + 1e-6 * built.problem.power_base:
                return held
            # Shedding has a price of its own, against which a start is weighed as it is.
            reluctance = 0.0 if held else _RELUCTANCE
            if found := self._solved(built, self._as_planned(built, program, plan, reluctance)) or held:
                return found
        return self._last_resort(case, plan)

    def _last_resort(self, case: Case, plan: Plan | None) -> Plan:
        elastic = Elastic.of(case)
        built = elastic.built
        program = self._program(built)
        if plan:
            program = self._as_planned(built, program, plan, _RELUCTANCE, may_stop=True)
        values = solve(self.workers, elastic.loosened(program, self.window.kept))
        if values is None:
            from pymgs.solving.explaining import explain

            raise InfeasibleError(explain(case, built.problem, self.workers))
        return Plan(built, values, elastic.missing(values))

    def _built(self, case: Case) -> Built | None:
        try:
            return Built.of(case, self.workers)
        except InfeasibleError:
            return None

    def _solved(self, built: Built, program: Program) -> Plan | None:
        values = solve_under_peaks(self.workers, built, program)
        return None if values is None else Plan(built, values)

    def _shed(self, plan: Plan) -> float:
        return sum(float(shed[: self.window.kept].sum()) for shed in plan.tables[SHED].values())

    def _program(self, built: Built) -> Program:
        """The model, with its late binaries relaxed, no sale of what is not known, and the steering."""
        program, variables = built.model.program, built.model.variables
        upper = program.upper.copy()
        for products in built.problem.of(Products):
            for product in products.products:
                columns = variables[product.variable][
                    0, max(self.window.unsold_from.get(product.name, 10**9), 0) :
                ]
                upper[columns[columns >= 0]] = program.lower[columns[columns >= 0]]
        integer = program.integer & (built.first_steps < self.window.whole)
        return self.steering.steered(self.window, built, replace(program, upper=upper, integer=integer))

    def _as_planned(
        self,
        built: Built,
        program: Program,
        plan: Plan,
        reluctance: float | None = None,
        may_stop: bool = False,
    ) -> Program:
        """Hold the kept hours' sales and on states. With a `reluctance`, units may start at that price."""
        lower, upper, cost = program.lower.copy(), program.upper.copy(), program.cost.copy()
        penalty = (reluctance or 0.0) * max(np.abs(built.model.program.cost).max(), 1.0)

        def read(table: Table, name: str) -> Floats:
            return plan.tables[table][name][None, :] / unit_of(table, built.problem)

        for component in (*built.problem.of(Generator), *built.problem.of(Products)):
            for variable, decided in component.decisions(read).items():
                columns = built.model.variables[f"{component.key}/{variable}"][0, : self.window.kept]
                columns, planned = columns[columns >= 0], decided[0, : self.window.kept][columns >= 0]
                if isinstance(component, Products) or reluctance is None:
                    lower[columns] = upper[columns] = planned.clip(lower[columns], upper[columns])
                    continue
                cost[columns] += penalty * (1 - 3 * planned * may_stop - planned * (not may_stop))
                if not may_stop:
                    lower[columns] = planned.clip(lower[columns], upper[columns])
        return replace(program, lower=lower, upper=upper, cost=cost)
