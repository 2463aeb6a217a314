"""The method for a site with no generator: round the loose relaxation's optimum."""

import numpy as np

from pymgs.engines.contract import Vector
from pymgs.solving import parameters
from pymgs.solving.linking.relaxation import Optimum
from pymgs.solving.matrix import programs
from pymgs.solving.method import Method


class Linear(Method):
    """One LP gives both the bound and the schedule. Each choice of whole links, such as tiers, takes one."""

    stage = "Solving the relaxation"

    def advance(self, allowed: float) -> None:
        """Do one round."""
        links = self.links
        if links.guide is None:
            # The study works out the gap that it allows from this first bound.
            self.price_links()
            return
        found: Optimum | None = links.guide
        if self.layout.master.integer.any():
            if (found := links.try_integers(self.standing.upper)) is None:
                self.exhausted = True
                return
            self.solve_master(allowed)
        else:
            self.exhausted = True
        # A choice of whole links that is far above the bound is not worth a schedule, unless there is none.
        if found and found.values is not None and found.bound < self.standing.upper - 0.1 * allowed:
            self._round(found.values, allowed)

    @property
    def can_hurry(self) -> bool:
        """Whether it has solved its relaxation."""
        return self.links.guide is not None

    def _with_whole_counts(self, values: Vector) -> Vector:
        """Lots are rounded down a product at a time: the next can use the room that this one leaves."""
        layout = self.layout
        held = layout.links & layout.model.program.integer
        for columns in layout.model.variables.values():
            own = columns[columns >= 0]
            if len(counts := own[layout.counts[own]]):
                held, values = held.copy(), values.copy()
                held[counts], values[counts] = True, np.floor(values[counts] + parameters.NEARLY_WHOLE)
                again = self.links.relaxation.dispatch(values, held)
                values = values if again is None else again
        return values

    def _round(self, values: Vector, allowed: float) -> None:
        layout, relaxation, finishing = self.layout, self.links.relaxation, self.finishing
        values = self._with_whole_counts(values)
        undecided = relaxation.switches | (layout.model.program.integer & ~layout.links & ~layout.counts)
        point = finishing.with_switches(values, undecided)
        if finishing.broken_steps(point) > parameters.MOST_WINDOWS * max(layout.steps / 8760, 1):
            # One more LP is quicker than so many windows, if the switches alone keep their own rules.
            program = layout.model.program
            if not (programs.broken_rows(program, point) & ~programs.having(program, ~undecided)).any():
                again = relaxation.dispatch(point, undecided | program.integer)
                point = point if again is None else again
        self.standing.offer(finishing.schedule(point, 0.5 * allowed))
