"""The kept hours, step by step. Each knows the actual values up to itself, and the forecasts of the rest.

The model on the forecasts and the model on what happens have one shape. Before each step, the numbers of
that step are copied from the second into the first. Its LP is solved again from the last basis, and the
step's columns are then fixed. So any linear rule of the model is kept, whichever component adds it.

While that LP does as well as the plan, the plan's binaries are held. Otherwise more is freed, in this order:
the other binaries, the units' starts, and last their stops and the shortfalls.
"""

import copy
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from pymgs.case import Case
from pymgs.engines.contract import Indices, Mask, Program, Vector
from pymgs.problem.components.generators import Generator
from pymgs.problem.components.products import Products
from pymgs.solving.matrix import programs
from pymgs.studies.operating.elastic import Elastic
from pymgs.studies.operating.live import Live
from pymgs.studies.operating.news import ByStep, News
from pymgs.studies.operating.plan import FIRST_DIVE, Built, Plan
from pymgs.studies.operating.planning import Planner
from pymgs.studies.operating.shortfalls import Leeway

_RELUCTANCE = 5.0
"""An unplanned step on costs this many times the model's dearest price, so only need starts a unit."""
_TIE_BREAK = 1e-5
"""The cost of a column that has none, so that no step fixes a start or an import that it does not need."""
_LEAST_REACH_HOURS = 24
"""To save time, the steps after so long stay as planned, unless something would be lacking."""
_WORSE = 1e-6
_NONE = np.zeros(0, np.int32)


class Stepper:
    """Dispatches one window's kept steps."""

    values: Vector
    """The last point. It is NaN in the columns that the plan's own model lacks."""
    _hardships: Vector
    """Two rows of weights, which give what a point sheds and what it misses."""
    _own: ByStep
    """Each step's columns."""

    def __init__(self, planner: Planner, plan: Plan, known_by: Callable[[int], Case]) -> None:
        """`known_by` gives the window's case with the actual values before a step."""
        self.planner, self.plan, self._known_by = planner, plan, known_by
        self.kept, self.step = planner.window.kept, planner.window.foreseen
        self._reach = max(planner.window.whole, round(_LEAST_REACH_HOURS / plan.built.case.step_hours))
        self._may_start = False
        """Whether the plan has fallen short. From then on, a unit may start in any step that needs it."""
        self._live: Live | None = None
        self._begin(Elastic.make(known_by(0)), plan.built, plan.values)

    def dispatched(self) -> Plan:
        """What is done in the kept steps."""
        happened = Elastic.make(self._known_by(self.kept), self.model.problem)
        all_news = News.between(self.model, happened)
        try:
            for step in range(self.step, self.kept):
                self.step, news = step, all_news
                if self.planner.workers.stop.is_set():
                    raise InterruptedError
                if news is None:
                    # Some step changes the model's shape. Which one, a model for each step shows in its turn.
                    happened = Elastic.make(self._known_by(step + 1), self.model.problem)
                    if (news := News.between(self.model, happened)) is None:
                        self._begin(happened, self.model, self.values)
                if news:
                    self._follow(*news.tell(self.program, step))
                self.values = self._decided()
                self._expected = self._hardships @ self.values
                self._fix(self._own[step])
        finally:
            self._unload()
        return self.model.plan(self.values, happened)

    def _begin(self, model: Elastic, earlier: Built, values: Vector) -> None:
        """Take a model, and as its point that of another model of the window, by the variables' names."""
        self._unload()
        # This program is changed in place from here on.
        self.model, self.program = model, copy.deepcopy(self.planner.program(model))
        program, size, count = self.program, len(self.program.cost), model.problem.steps
        program.cost[(program.cost == 0) & (program.lower >= 0)] = _TIE_BREAK
        columns, sold = model.decided(Products, self.plan)
        program.lower[columns[:, : self.kept]] = program.upper[columns[:, : self.kept]] = sold[:, : self.kept]
        self._units, self._planned = model.decided(Generator, self.plan)
        """By generator and step: the column of its on state, and the plan's value."""
        self._own_costs, self._own_lower = program.cost[self._units], program.lower[self._units]

        self.values = np.full(size, np.nan)
        for name, columns in model.model.variables.items():
            if (theirs := earlier.model.variables.get(name)) is not None:
                both = (columns >= 0) & (theirs >= 0)
                self.values[columns[both]] = values[theirs[both]]
        self.values = np.where(program.integer, self.values.round(), self.values)
        self._leeway = earlier.leeway_of(values) if isinstance(earlier, Elastic) else Leeway.NONE

        # What spans a period, such as a peak, belongs to no step and is never fixed.
        self._steps = np.full(size, count)
        self._steps[: len(model.last_steps)] = model.last_steps
        self._steps[np.flatnonzero(model.first_steps != model.model_steps)] = count
        self._own = ByStep(self._steps < count, self._steps, count)
        self._is_state = np.zeros(size, bool)
        self._is_state[self._units] = True
        self._alone, self._switches = _lone_binaries(program, self._steps, count, self._is_state)
        self._choices = ByStep(self._alone, self._steps, count)

        slacks, self._hardships = np.flatnonzero(model.leeways), np.zeros((2, size))
        self._hardships[0, model.shedding] = 1.0
        self._hardships[1, slacks] = program.cost[slacks] / model.dearest
        self._expected = self._hardships @ np.nan_to_num(self.values)
        self._fix(np.flatnonzero((self._steps < self.step) & ~np.isnan(self.values)))
        if self._may_start:
            self._allow_starts()

    def _decided(self) -> Vector:
        """A point whose binaries are whole up to this step."""
        point = self._best(_RELUCTANCE)
        if not self._may_start and self._worse(point).any():
            self._allow_starts()
            point = self._best(_RELUCTANCE)
        own = self._own[self.step]
        if self._may_start and point is not None and self._hardships[0, own] @ point[own] > _WORSE:
            # Shedding has a price of its own, against which a start is weighed as it is.
            point = self._cheaper(point, self._best(0.0))
        return self._last_resort() if point is None or self._worse(point)[1] else point

    def _worse(self, point: Vector | None) -> NDArray[np.bool_]:
        """Whether it sheds more than the last point, and whether it misses more."""
        if point is None:
            return np.ones(2, bool)
        return self._hardships @ point > self._expected * (1 + _WORSE) + _WORSE

    def _best(self, reluctance: float) -> Vector | None:
        """The LP's point. If it is worse than the last, or has a higher peak, other binaries are tried."""
        choices = self._choices[self.step]
        if self._may_start:
            units = self._units[:, self.step]
            self.program.cost[units] = self._own_costs[:, self.step] + reluctance * self.model.dearest
            self._follow(units, _NONE, _NONE)
            choices = np.append(units, choices)
        point, peaks, program = self._loaded().best(choices), self.model.lasting_peaks, self.program
        if point is not None and not (
            self._worse(point).any() or (point[peaks] > self.values[peaks] + _WORSE).any()
        ):
            return point
        held = program.integer & ~self._switches & ~self._is_state & (program.upper > program.lower)
        if not (held if point is None else held & ~self._alone & (self._steps == self.step)).any():
            return point
        self._unload()
        as_planned = self._is_state & (self._steps < self.kept) & (not self._may_start)
        return self._cheaper(point, self._dived(self._open(), as_planned))

    def _loaded(self) -> Live:
        """The LP in which the last point's binaries are held, but for those that a step may choose alone."""
        if self._live is None:
            program = self._open()
            is_free = program.upper > program.lower
            held = program.integer & is_free & ~self._switches & ~(self._is_state & self._may_start)
            if (unknown := held & np.isnan(self.values)).any():
                # The plan's own model had no need of these.
                known = held & ~unknown & ~(self._alone & (self._steps == self.step))
                if (point := self._dived(program, known)) is not None:
                    self.values = np.where(unknown, point, self.values)
            if not self._may_start:
                held |= is_free & (self._steps >= self._reach) & (self._steps < self.model.problem.steps)
            to_come = (self._steps >= self.step) & (self._steps < self.kept)
            chosen = (self._alone | (self._is_state & self._may_start)) & is_free & to_come
            self._live = Live(self.program, program.upper, held & ~np.isnan(self.values), chosen, self.values)
        return self._live

    def _dived(self, program: Program, held: Mask) -> Vector | None:
        return self.planner.solve_rest(programs.fixed(program, held, self.values), FIRST_DIVE)

    def _open(self, leeway: Leeway | None = None) -> Program:
        """The program without the slacks that are not needed, and with later steps' choices relaxed."""
        later = (self._switches | (self._is_state & self._may_start)) & (self._steps > self.step)
        program = replace(self.program, integer=self.program.integer & ~later)
        return self.model.within(self._leeway if leeway is None else leeway, program)

    def _allow_starts(self) -> None:
        self._unload()
        self._may_start, rest = True, slice(self.step, self.kept)
        self.program.lower[self._units[:, rest]] = self._planned[:, rest]

    def _last_resort(self) -> Vector:
        """Units may stop too, though less readily than others start, and what cannot be done is missed."""
        self._unload()
        program, rest = self._open(Leeway.ALL), slice(self.step, self.kept)
        units, planned = self._units[:, rest], self._planned[:, rest]
        cost, lower, penalty = program.cost.copy(), program.lower.copy(), _RELUCTANCE * self.model.dearest
        cost[units] = self._own_costs[:, rest] + penalty * (1 - 3 * planned)
        lower[units] = self._own_lower[:, rest]
        program = replace(program, cost=cost, lower=lower)
        point = self.planner.missing_least(self.model, program, FIRST_DIVE)
        self.program.lower[units] = np.minimum(planned, np.floor(point[units] + _WORSE))
        self._leeway = self.model.leeway_of(point)
        return point

    def _cheaper(self, *points: Vector | None) -> Vector | None:
        found = [point for point in points if point is not None]
        return min(found, key=lambda point: programs.objective(self.program, point), default=None)

    def _follow(self, columns: Indices, rows: Indices, entries: Indices) -> None:
        if self._live and not self._live.follow(columns, rows, entries):
            self._unload()

    def _fix(self, columns: NDArray) -> None:
        self.program.lower[columns] = self.program.upper[columns] = self.values[columns]
        if self._live and not self._live.fix(columns):
            self._unload()

    def _unload(self) -> None:
        if self._live:
            self._live.close()
        self._live = None


def _lone_binaries(program: Program, steps: NDArray[np.intp], count: int, apart: Mask) -> tuple[Mask, Mask]:
    """The binaries that bear on their own step alone, and of those the switches. `count` is no step.

    A switch only lets powers flow, as a simple store's mode does. It can be left open until its step.
    """
    rows, columns = programs.entry_rows(program), program.entry_column
    first, last = np.full(len(program.row_lower), count), np.zeros(len(program.row_lower), np.intp)
    np.minimum.at(first, rows, steps[columns])
    np.maximum.at(last, rows, steps[columns] % count)
    alone = program.integer & ~apart & (steps < count)
    alone[columns[(first < last)[rows]]] = False
    lower, upper, weight = program.row_lower[rows], program.row_upper[rows], program.entry_value
    allows_no_flow = (lower <= weight.clip(max=0)) & (weight.clip(min=0) <= upper)
    is_pair = (np.diff(program.row_start) == 2) & (programs.counted(program, alone) == 1)
    is_gate = is_pair[rows] & allows_no_flow & (np.isfinite(lower) | np.isfinite(upper))
    switches = alone.copy()
    switches[columns[~is_gate]] = False
    return alone, switches
