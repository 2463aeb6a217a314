"""Solving a model that is another with some ramping added, starting from that one's LP and schedule."""

from collections.abc import Callable

import numpy as np

from pymgs.engines.contract import Model, Program, Solution, Task, Vector
from pymgs.solving.matrix import programs
from pymgs.solving.schedules.windows import Effort, dive
from pymgs.solving.searches.search import Search
from pymgs.solving.workers import Workers

_PROBES = 40
_AT_LOWER, _BASIC = 0, 1
_SIMPLEX: dict[str, bool | int | float | str] = {"presolve": "off", "simplex_dual_edge_weight_strategy": 1}


def relaxation(model: Model, workers: Workers) -> Solution:
    """The LP relaxation of the model without ramping, with the basis that a `WarmSearch` starts from."""
    task = Task(programs.relaxed(model.program), _SIMPLEX, wants_basis=True)
    return workers.run(lambda: workers.solve(task))


class WarmSearch(Search):
    """The first round is a warm-started LP and a short dive. Only a gap that remains gets a full search."""

    def __init__(self, model: Model, base: Search, base_lp: Solution, full: Callable[[], Search]) -> None:
        super().__init__(model, base.workers)
        self._base, self._base_lp, self._start_full = base, base_lp, full
        self._full: Search | None = None
        self._is_fresh = True

    def advance(self, relative_gap: float, allowed: float = 0.0) -> None:
        """Do one round."""
        if self._is_fresh:
            self._is_fresh = False
            self.workers.run(self._start_warm)
            return
        full = self._full = self._full or self._start_full()
        full.learn_from(self)
        # A search that has no schedule of its own yet would take a borrowed one in place of a better rounding.
        if full.values is not None:
            full.borrow_from(self)
        full.advance(relative_gap, allowed)
        self.lower = max(self.lower, full.lower)
        if full.values is not None and full.upper < self.upper:
            self._adopt(full.values)
        self.infeasible = full.infeasible and self.values is None
        self.solved, self.stalled = full.solved, full.stalled or full.infeasible

    def _start_warm(self) -> None:
        program, before = self.model.program, self.model.columns_before_ramping
        added = len(program.cost) - before
        basis = self._base_lp.basis
        if basis is not None:
            slacks = np.full(len(program.row_lower) - self.model.rows_before_ramping, _BASIC)
            basis = np.concatenate([basis[:before], np.full(added, _AT_LOWER), basis[before:], slacks])
            basis = basis.astype(np.int32)
        lp = self.workers.solve_surely(Task(programs.relaxed(program), _SIMPLEX, basis=basis))
        self.infeasible = lp.status == "infeasible"
        if lp.status != "optimal" or lp.values is None or self._base.values is None:
            return
        self.lower = max(self.lower, lp.bound)
        known = np.append(self._base.values, np.zeros(added))
        # Relaxation induced neighbourhood search (RINS): only binaries on which the two disagree may change.
        held = programs.fixed(program, program.integer & (np.abs(lp.values - known) < 1e-6), known)
        effort = Effort(_PROBES, 0.002 * max(lp.bound - self._base.lower, 0.0))
        if (found := dive(self.workers, held, effort).values) is not None:
            self._offer(program, found)

    def _offer(self, program: Program, values: Vector) -> None:
        # A binary that is whole only within the solver's tolerance can let a large unit run while it is off.
        if np.abs(values - values.round())[program.integer].max(initial=0.0) > 1e-12:
            values = self.workers.polish(program, values)
        if (
            programs.objective(program, values) < self.upper
            and not programs.broken_rows(program, values).any()
        ):
            self._adopt(values)
