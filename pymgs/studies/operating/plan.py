"""A plan's model and its solution, and how a model is solved quickly."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pymgs.case import Case
from pymgs.engines.contract import Indices, Model, Program, Vector
from pymgs.problem import Problem, make_problem
from pymgs.problem.components.generators import Generator
from pymgs.problem.components.supplies import Supply
from pymgs.problem.frame import Floats
from pymgs.problem.protocol import Column, Component, Table
from pymgs.problem.protocol.tables import ALWAYS, DISPATCH
from pymgs.results.operation import UNHELD
from pymgs.solving.matrix import programs
from pymgs.solving.schedules.windows import branch_and_cut, dive
from pymgs.solving.searches.committing import commitment, suits_recursion
from pymgs.solving.tasks import Effort, StoppedError, linear_task
from pymgs.solving.workers import Workers
from pymgs.studies.tables.reading import Reading, unit_of

DIVE = Effort(nodes=40, absolute_gap=0.0, relative_gap=2e-5)
FIRST_DIVE = Effort(nodes=1, absolute_gap=0.0, relative_gap=1e-3)
_BRANCH_AND_CUT = Effort(nodes=5000, absolute_gap=0.0, relative_gap=1e-4)
_FEW_CUTS = Effort(nodes=100, absolute_gap=0.0, relative_gap=1e-3)
_SAME_PEAK = 1e-6
_RISES = (1e-6, 0.03, 0.1, 0.25)
"""By how much the peaks are tried above the relaxation's, as shares of the highest."""
LAST_RESORT = 100.0
"""How many times a model's dearest price it costs to miss a rule, for each unit of the rule's firmness."""
NO_LIMIT = 1e15
Columns = dict[Table, dict[str, Floats]]
"""Tables as plain arrays by step, in the case's units."""


@dataclass(frozen=True)
class Built:
    """A window's case with its model."""

    case: Case
    problem: Problem
    model: Model

    @classmethod
    def of(cls, case: Case, workers: Workers) -> "Built":
        """Build in the calling thread, so that a plan never waits behind the search for the bound."""
        problem = make_problem(case)
        return cls(case, problem, workers.engine.build(problem, workers.stop))

    @property
    def program(self) -> Program:
        """What is solved."""
        return self.model.program

    @cached_property
    def dearest(self) -> float:
        """The highest price in the model."""
        return max(float(np.abs(self.model.program.cost).max(initial=0.0)), 1.0)

    @cached_property
    def shedding(self) -> Indices:
        """The columns of the load that is shed at a price."""
        keys = [supply.key for supply in self.problem.of(Supply) if supply.reduces == supply.name]
        columns = np.array([self.model.variables[f"{key}/block0"] for key in keys], np.int32)
        return columns[columns >= 0]

    @cached_property
    def first_steps(self) -> NDArray[np.intp]:
        """The first step of each column."""
        # The last place takes the writes of the column -1.
        steps = np.zeros(len(self.model.money) + 1, np.intp)
        for columns in self.model.variables.values():
            steps[columns[0, ::-1]] = np.arange(self.problem.steps)[::-1]
        return steps[:-1]

    def peak_columns(self, position: int) -> Indices:
        """In each step, the column of a demand charge's peak."""
        return self.model.variables[f"tariff/demand{position}_peak"][0]

    def decided(self, kind: type[Component], plan: "Plan") -> tuple[Indices, Vector]:
        """The columns of what one kind of component decides ahead, and their values in a plan, by step."""

        def read(table: Table, name: str) -> Floats:
            return plan.tables[table][name][None, :] / unit_of(table, self.problem)

        columns, values = [np.zeros((0, self.problem.steps), np.int32)], [np.zeros((0, self.problem.steps))]
        for component in self.problem.of(kind):
            for variable, decided in component.decisions(read).items():
                columns.append(self.model.variables[f"{component.key}/{variable}"])
                values.append(decided)
        return np.concatenate(columns), np.concatenate(values)

    @cached_property
    def lasting_peaks(self) -> Indices:
        """The columns of the peaks of months and years."""
        charges = self.case.tariff.demand_charges if self.case.tariff else ()
        each = [self.peak_columns(place) for place, charge in enumerate(charges) if charge.period != "day"]
        columns = np.unique(np.array(each, np.int32))
        return columns[columns >= 0]


@dataclass(frozen=True)
class Plan:
    """A solved window."""

    built: Built
    values: Vector
    """Those of the model's columns, and then of any that were added."""
    missing: Mapping[str, Floats] = field(default_factory=dict)

    @cached_property
    def tables(self) -> Columns:
        """Every table's columns."""
        case, problem, model = self.built.case, self.built.problem, self.built.model
        reading = Reading(case, problem, model, self.values[: len(model.money)])
        found: Columns = {table: {} for table in ALWAYS}
        for component in problem.components:
            found |= {table: {} for table in component.tables if table not in found}
        for component in problem.components:
            powers = [Column(DISPATCH, *entry) for entry in component.power(reading).items()]
            for table, name, values in (*powers, *component.columns(reading)):
                total = found[table].get(name, np.zeros(case.steps))
                found[table][name] = total + np.ravel(values) * unit_of(table, problem)
        if case.products:
            found[UNHELD] = {product.name: np.zeros(case.steps) for product in case.products}
        return found


def solve_under_peaks(workers: Workers, built: Built, program: Program) -> Vector | None:
    """As `solve`, but a peak above the relaxation's is kept only if a harder search finds nothing cheaper.

    A dive that ends early may round a unit off at the price of a peak, which the whole period then pays. So
    where it can, the recursion chooses the units.
    """
    if (values := _committed(workers, built, program)) is not None:
        return values
    values, peaks = solve(workers, program), built.lasting_peaks
    if values is None or not (values[peaks] > program.lower[peaks] + _SAME_PEAK).any():
        return values
    relaxed = workers.solve(linear_task(program)).values
    if relaxed is None:
        return values
    upper = program.upper.copy()
    upper[peaks] = np.clip(relaxed[peaks], program.lower[peaks], upper[peaks])
    if (values[peaks] > upper[peaks] + _SAME_PEAK).any():
        values = _cheaper(program, values, _dived(workers, replace(program, upper=upper))[0])
    if (values[peaks] > upper[peaks] + _SAME_PEAK).any():
        values = _cheaper(program, values, _with_cuts(workers, program, _FEW_CUTS, values))
    return values


def _committed(workers: Workers, built: Built, program: Program) -> Vector | None:
    """The cheapest point with the units as the recursion runs them, under higher peaks while that pays."""
    if not suits_recursion(built.problem, built.model):
        return None
    if (relaxed := workers.solve(linear_task(program)).values) is None:
        return None
    best, count = None, len(built.program.cost)
    names = [f"{unit.key}/on" for unit in built.problem.of(Generator)]
    charges = built.case.tariff.demand_charges if built.case.tariff else ()
    running = np.isin(np.arange(len(relaxed)), [built.model.variables[name] for name in names])
    peaks = np.isin(np.arange(len(relaxed)), [built.peak_columns(place) for place in range(len(charges))])
    for rise in _RISES[: None if peaks.any() else 1]:
        held = programs.fixed(
            program, peaks, (relaxed + rise * relaxed[peaks].max(initial=1.0)).clip(max=program.upper)
        )
        cost, lower, upper, _ = programs.column_fields(held, slice(count))
        model = replace(built.model, program=replace(built.program, cost=cost, lower=lower, upper=upper))
        try:
            path = commitment(built.problem, model, workers, relaxed[:count])
        except StoppedError:
            raise InterruptedError from None
        if path is not None:
            values = _dived(workers, programs.fixed(program, running, np.resize(path, len(running))))[0]
            if best is not None and _cheaper(program, best, values) is best:
                break
            best = values
    return best


def _cheaper(program: Program, values: Vector, other: Vector | None) -> Vector:
    return values if other is None or program.cost @ values <= program.cost @ other else other


def solve(workers: Workers, program: Program, effort: Effort = DIVE) -> Vector | None:
    """A good point, or None if there is none. Raises `InterruptedError` once the run is stopped."""
    values, is_infeasible = _dived(workers, program, effort)
    return _with_cuts(workers, program, _BRANCH_AND_CUT) if values is None and not is_infeasible else values


def _with_cuts(
    workers: Workers, program: Program, effort: Effort, start: Vector | None = None
) -> Vector | None:
    values = branch_and_cut(workers, program, effort, start).values
    values = None if values is None else workers.polish(program, values)
    if workers.stop.is_set():
        raise InterruptedError
    return values


def _dived(workers: Workers, program: Program, effort: Effort = DIVE) -> tuple[Vector | None, bool]:
    """A dive's point, if it finds one, and whether there is proven to be none."""
    solution = dive(workers, program, effort)
    values = solution.values
    if values is not None and programs.broken_rows(program, _rounded(program, values)).any():
        values = workers.polish(program, values)
    if workers.stop.is_set():
        raise InterruptedError
    return values, solution.status == "infeasible"


def _rounded(program: Program, values: Vector) -> Vector:
    return np.where(program.integer, np.round(values), values)
