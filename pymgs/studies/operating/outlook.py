"""What a plan knows: the case over its look-ahead, with forecasts in place of what is yet to happen."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pymgs.case import Case
from pymgs.case.cutting import cut, edited, ready_to_cut, stores_of, with_named
from pymgs.case.schema.values import Values
from pymgs.case.sections.forecasts import PERSISTENCE
from pymgs.case.state import Carried, with_carried
from pymgs.problem.components.flexible_loads import FlexibleLoad
from pymgs.problem.components.products import blocks_of
from pymgs.problem.frame import Floats, make_frame
from pymgs.results.operation import forecast_targets
from pymgs.scenarios.outcomes import whole_steps

_DAY = 86400
_WHOLE_HOURS = 5
"""For so long after the kept hours, binaries stay whole. Later ones hardly bear on what is kept."""


@dataclass(frozen=True)
class Window:
    """One plan's steps. `kept`, `whole` and `known` are counts from its first step."""

    first: int
    kept: int
    whole: int
    """The steps whose binaries must be whole, so that what is begun in the kept ones can be finished."""
    known: int
    """The look-ahead. Any steps after it repeat the day before."""
    expected: Case
    actual: Case
    """The same, with the actual values in the kept steps. It is `expected` itself if they were foreseen."""
    forecasts: dict[str, Floats]
    unsold_from: dict[str, int]
    """For each product, the first step of a block that is not wholly known."""


class Outlook:
    """Cuts the windows of a case. `history` is the same case, or one that starts earlier."""

    def __init__(self, case: Case, history: Case, commit_steps: int, look_ahead_steps: int) -> None:
        self.case = edited(ready_to_cut(case), forecasts={})
        self.commit_steps, self.look_ahead_steps = commit_steps, look_ahead_steps
        self._offset, self._forecasts = history.steps - case.steps, history.forecasts
        self._targets = {name: key for name, (_, key) in forecast_targets(history).items()}
        self._actual = {
            name: history.array(getattr(part, key)) for name, (part, key) in forecast_targets(history).items()
        }
        self._given = {
            name: history.array(of) for name, of in history.forecasts.items() if not isinstance(of, str)
        }
        clock = history.index.tz_localize(None).as_unit("s").to_numpy().astype(np.int64)
        self._clock, self._rising_clock = clock, np.maximum.accumulate(clock)
        self._day_steps = round(24 / case.step_hours)
        self._windows = [load.window[0] for load in FlexibleLoad.make(make_frame(case), ())]
        self._blocks = {each.name: blocks_of(case.index, each.block_hours)[0] for each in case.products}
        self._stores = stores_of(self.case)
        hours = [load.min_up_hours for load in case.flexible_loads if load.min_power]
        hours += [max(unit.min_up_hours, unit.min_down_hours) for unit in case.generators]
        runs = [max(store.min_charge_hours, store.min_discharge_hours) for store in case.storage]
        self._whole_steps = whole_steps(max([_WHOLE_HOURS, *runs]), case.step_hours)
        self._tail_steps = whole_steps(max([0.0, *hours, *runs]), case.step_hours)
        if self._stores or case.tariff or case.budgets:
            self._tail_steps = max(self._tail_steps, min(self._day_steps, look_ahead_steps) // 2)

    def window(self, first: int, carried: Carried) -> Window:
        """The plan that is made just before a step, in a state."""
        case = self.case
        kept, known = (min(steps, case.steps - first) for steps in (self.commit_steps, self.look_ahead_steps))
        begun = self._end_of_windows(first, first + kept)
        last = min(max(first + known, first + kept + self._tail_steps, begun), case.steps)
        steps = np.arange(first, last)
        days_beyond = np.maximum((steps - first - known) // self._day_steps + 1, 0)
        source = steps - days_beyond * self._day_steps
        source = np.where(source < 0, first + known - 1, source)
        part = with_carried(cut(case, first, last, source), carried)
        floors = self._floors(part, last)

        forecasts = {name: self._forecast(name, steps, source) for name in self._forecasts}
        happened = {
            name: np.where(steps < first + kept, self._actual[name][source + self._offset], values)
            for name, values in forecasts.items()
        }
        expected = actual = self._with_series(part, floors, forecasts)
        if any((happened[name] != forecasts[name]).any() for name in forecasts):
            actual = self._with_series(part, floors, happened)
        unsold = {
            name: int(np.searchsorted(block, block[first + known])) - first
            for name, block in self._blocks.items()
            if first + known < case.steps
        }
        whole = max(kept + self._whole_steps, begun - first)
        return Window(first, kept, whole, known, expected, actual, forecasts, unsold)

    def notes(self, done: int) -> Iterator[str]:
        """The forecasts that were the actual values in a tenth of the steps that are done, or more."""
        for kind, days in PERSISTENCE.items():
            names = [name for name, of in self._forecasts.items() if isinstance(of, str) and of == kind]
            if names and days * self._day_steps - self._offset >= done / 10:
                yield (
                    f"{', '.join(names)}: until the case has a {kind.replace('_', ' ')}, plans know the "
                    "actual values, which flatters them. Give a series as the forecast, or start the case "
                    "earlier and pass a state as `resume`."
                )

    def _end_of_windows(self, first: int, last: int) -> int:
        """The step after every flexible load's window that touches these steps."""
        ends = [last]
        for window in self._windows:
            if (latest := window[first:last].max()) >= 0:
                ahead = window[last : last + 2 * self._day_steps]
                ends.append(last + 1 + int(np.flatnonzero(ahead == latest).max(initial=-1)))
        return max(ends)

    def _floors(self, part: Case, last: int) -> dict[str, dict[str, Any]]:
        """Each store ends a plan no lower than the straight path from its initial energy to its final one."""
        floors = {}
        for store in self._stores:
            initial = store.capacity / 2 if store.initial_energy is None else store.initial_energy
            floor = float(np.interp(last, (0, self.case.steps), (initial, store.final_energy or 0.0)))
            floors[store.name] = {"final_energy": floor}
        for store in part.storage:
            if store.max_energy is not None and last < self.case.steps:
                ceiling = float(part.array(store.max_energy)[-1])
                floors[store.name] = {"final_energy": min(floors[store.name]["final_energy"], ceiling)}
        return floors

    def _forecast(self, name: str, steps: NDArray[np.intp], source: NDArray[np.intp]) -> Floats:
        steps, source = steps + self._offset, source + self._offset
        if name in self._given:
            return self._given[name][steps]
        # The like day must have been over when the plan was made.
        clock, days = self._clock[steps], PERSISTENCE[str(self._forecasts[name])]
        ahead = np.maximum(clock // _DAY - self._rising_clock[steps[0]] // _DAY, 0)
        earlier = clock - (ahead // days + 1) * days * _DAY
        like = np.minimum(np.searchsorted(self._rising_clock, earlier), steps[0] - 1)
        return self._actual[name][np.where((earlier >= self._clock[0]) & (like >= 0), like, source)]

    def _with_series(self, part: Case, floors: dict[str, dict[str, Any]], series: dict[str, Floats]) -> Case:
        return with_named(
            part, floors | {name: {self._targets[name]: Values(of)} for name, of in series.items()}
        )
