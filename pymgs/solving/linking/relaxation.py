"""The loose relaxation: the whole horizon as one small LP, with its links and its sums.

It leaves out the *switches*, which are the modes of stores and flexible loads and whatever else only keeps a
minimum power or time. That makes it several times smaller than the model's own relaxation. Its duals price
the links and the sums for either method, and on a site with no generator its optimum is nearly a schedule.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pymgs.engines.contract import Mask, Program, Solution, Task, Vector
from pymgs.problem.components.flexible_loads import FlexibleLoad
from pymgs.problem.components.generators import Generator
from pymgs.problem.components.storage import Storage
from pymgs.solving import machine_code, parameters
from pymgs.solving.matrix import programs
from pymgs.solving.matrix.layout import Layout
from pymgs.solving.matrix.presolve import shrink
from pymgs.solving.matrix.timeline import Places, row_steps
from pymgs.solving.memory import kept, release_freed_memory
from pymgs.solving.tasks import StoppedError
from pymgs.solving.workers import Workers


@dataclass(frozen=True)
class Optimum:
    """Of an LP. Its bound is infinite if it is infeasible."""

    values: Vector | None
    duals: Vector | None
    bound: float


class LooseRelaxation:
    """Nothing is worked out until it is needed.

    If it serves the recursion, it leaves the generators' ramps to that too. They would triple its time.
    """

    def __init__(self, layout: Layout, workers: Workers, serves_recursion: bool) -> None:
        self.layout, self.workers, self._serves_recursion = layout, workers, serves_recursion

    @cached_property
    def switches(self) -> Mask:
        """By column."""
        of_loads = tuple(f"{load.key}/" for load in self.layout.problem.of(FlexibleLoad))
        names = (
            name
            for name in self.layout.model.variables
            if name.rstrip("0123456789").endswith(("charging", "charge_start", "/lot", "/called"))
            or (name.startswith(of_loads) and not name.endswith("/power"))
        )
        return self.layout.named(*names) & ~self.layout.links

    @property
    def program(self) -> Program:
        """It has the model's columns, with the bounds that presolve gives them."""
        return self._parts[0]

    @property
    def rows(self) -> Places:
        """Which row of the model each of its own is, or -1."""
        return self._parts[1]

    @property
    def in_lp(self) -> Mask:
        """Its rows that the LP has, which are those that can bind and are not left to the recursion."""
        return self._parts[2]

    def root(self) -> Optimum:
        """Its optimum with nothing held."""
        runs = any(unit.may_run.any() for unit in self.layout.problem.of(Generator))
        gap = parameters.GUIDING_GAP if runs else parameters.DISPATCH_GAP
        return self._with_bounds(self.program, gap, math.inf, surely=True)

    def with_links(self, held: Mask, links: Vector, gap: float, cutoff: float) -> Optimum:
        """Its optimum with some links held. Once the bound passes the `cutoff`, only duals may come back."""
        columns = np.flatnonzero(self.layout.links)[held]
        lower, upper = self.program.lower.copy(), self.program.upper.copy()
        lower[columns] = upper[columns] = links[held]
        return self._with_bounds(replace(self.program, lower=lower, upper=upper), gap, cutoff)

    def dispatch(self, point: Vector, held: Mask, soft: Mask | None = None) -> Vector | None:
        """The cheapest point of the model with some columns held, less the rules of the other switches.

        The `soft` rows may be missed, at a high price.
        """
        program = self.layout.model.program
        rows = ~(self._implied | programs.having(program, self.switches & ~held))
        rows &= programs.having(program, ~held)
        program = programs.fixed(programs.with_rows(program, rows), held, point)
        if soft is not None:
            # A miss must cost more than it could save, whether at a spike of the price or at a peak.
            price = parameters.MISS_PRICES * self.layout.usual_price
            saved = self.layout.named("grid/net") | self.layout.links & ~held
            price += 2 * np.abs(program.cost[saved]).max(initial=0.0)
            program = programs.elastic(program, np.flatnonzero(soft[rows]), price, 1e3)
        shrunk = shrink(program)
        del program
        values = self._solve(shrunk.program, shrunk.open, parameters.DISPATCH_GAP, math.inf, False).values
        return None if values is None else shrunk.expand(values)[: len(point)]

    @cached_property
    def _implied(self) -> Mask:
        """The model's rows that only tighten the rules of a store, or that the recursion has no use for."""
        layout, keys = self.layout, [store.key for store in self.layout.problem.of(Storage)]
        program = layout.model.program
        rows = layout.rows_of(*keys) & (program.row_lower < program.row_upper)
        for names in (("charge", "discharge"), ("energy",)):
            rows &= programs.having(
                program, layout.named(*(f"{key}/{name}" for key in keys for name in names))
            )
        return rows | (layout.rows_of("own_supply") & self._serves_recursion)

    @kept
    def _parts(self) -> tuple[Program, Places, Mask]:
        layout, units = self.layout, self.layout.problem.of(Generator)
        program, span = layout.model.program, layout.row_last - layout.row_first
        stays = ~(self._implied | programs.having(program, self.switches))
        ramps, caps = np.zeros(len(stays), bool), programs.with_row_range(program, slice(0, 0))
        if units:
            of_units = layout.rows_of(*(unit.key for unit in units))
            blocks = layout.named(
                *(f"{unit.key}/block{n}" for unit in units for n in range(len(unit.blocks)))
            )
            first, last = row_steps(program, layout.last, ~blocks)
            stays &= ~(of_units & (last < 0) & (span > 1))
            if self._serves_recursion:
                ramps, caps = of_units & (first < last), _output_caps(layout)
                stays &= ~(of_units & (first == last) & (span > 0))
        loose = programs.stacked(programs.with_rows(program, stays), caps)
        rows, shrunk = np.append(np.flatnonzero(stays), np.full(len(caps.row_lower), -1)), shrink(loose)
        in_lp = np.zeros(len(rows), bool)
        in_lp[shrunk.rows] = True
        lower, upper = shrunk.expand(shrunk.program.lower), shrunk.expand(shrunk.program.upper)
        del shrunk
        release_freed_memory()
        return replace(loose, lower=lower, upper=upper), rows, in_lp & ~np.append(ramps, False)[rows]

    def _with_bounds(self, program: Program, gap: float, cutoff: float, surely: bool = False) -> Optimum:
        """No row becomes a bound here, so that the duals also tell what other links would cost."""
        program = programs.with_rows(program, self.in_lp)
        # A column that is in no row goes to its better bound.
        used = np.bincount(program.entry_column, minlength=len(program.cost)) > 0
        program = programs.fixed(program, ~used, np.where(program.cost < 0, program.upper, program.lower))
        free = program.lower < program.upper
        if programs.broken_rows(program, program.lower)[~(rows := programs.having(program, free))].any():
            return Optimum(None, None, math.inf)
        offset = float((program.cost * program.lower)[~free].sum())
        settled, program = (
            program.lower,
            replace(programs.restricted(program, free, program.lower), offset=offset),
        )
        solution, values, duals = self._solve(program, free, gap, cutoff, surely), None, None
        if solution.values is not None:
            values = settled.copy()
            values[free] = solution.values
        if solution.duals is not None:
            duals = np.zeros(len(self.rows))
            duals[np.flatnonzero(self.in_lp)[rows]] = solution.duals
        return Optimum(values, duals, math.inf if solution.status == "infeasible" else solution.bound)

    def _solve(self, program: Program, columns: Mask, gap: float, cutoff: float, surely: bool) -> Solution:
        """By the interior point method. HiGHS takes an LP that is small, or that `surely` needs an answer."""
        program, workers = programs.relaxed(program), self.workers
        if (np.diff(program.row_start) == 0).any():
            return Solution("infeasible")
        solution = Solution("failed")
        if len(program.row_lower) > parameters.MOST_SIMPLEX_ROWS and machine_code.load("interior", workers):
            from pymgs.solving.interior.solver import solve

            # An elastic row's columns come last, and belong to no step.
            more = 0, len(columns) - len(self.layout.links)
            first, last = (
                np.pad(steps, more, constant_values=-1)[columns]
                for steps in (self.layout.first, self.layout.last)
            )
            solution = workers.run(lambda: solve(program, first, last, gap, cutoff, workers.stop))
            release_freed_memory()
        if solution.status == "failed" and solution.values is None and (surely or solution.duals is None):
            solution = workers.run(lambda: workers.solve_surely(Task(program)))
        if solution.status == "stopped":
            raise StoppedError
        return solution


def _output_caps(layout: Layout) -> Program:
    """That a unit gives nothing while it is off, where the model says so only in the rows of its tapers."""
    model, pairs = layout.model, [np.zeros((0, 2), np.int32)]
    for unit in layout.problem.of(Generator):
        if len(unit.blocks) == 1 and any(taper.after_start or taper.before_stop for taper in unit.tapers):
            block, on = (model.variables[f"{unit.key}/{name}"][0] for name in ("block0", "on"))
            pairs.append(np.column_stack([block, on])[block >= 0])
    columns = np.concatenate(pairs)
    values = np.column_stack([np.ones(len(columns)), -model.program.upper[columns[:, 0]]])
    return replace(
        model.program,
        row_lower=np.full(len(columns), -np.inf),
        row_upper=np.zeros(len(columns)),
        row_start=np.arange(0, columns.size + 1, 2, dtype=np.int32),
        entry_column=columns.ravel(),
        entry_value=values.ravel(),
    )
