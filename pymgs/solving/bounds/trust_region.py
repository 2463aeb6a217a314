"""Keeping a master's proposals near one another, so that they settle and warm starts pay."""

from dataclasses import replace

import numpy as np

from pymgs.engines.contract import Mask, Program, Vector
from pymgs.solving.bounds.master import solve_master
from pymgs.solving.matrix import programs, sparse
from pymgs.solving.tasks import InfeasibleSpanError
from pymgs.solving.workers import Workers

_FIRST_RADIUS = 0.2
"""As a share of each column's first value, or of one unit of power if that is more."""


def nearest(workers: Workers, master: Program, point: Vector, counted: Mask) -> Vector:
    """The point of a master's relaxation that moves the `counted` columns least, each by its own size."""
    weights, count = counted / np.maximum(np.abs(point), 1.0), len(point)
    same = sparse.identity(count)
    program = sparse.assembled(
        [
            sparse.continuous(0 * point, master.lower, master.upper),
            sparse.continuous(np.tile(weights, 2), 0.0, np.inf),
        ],
        [sparse.rows_of(master), sparse.Rows(sparse.beside(same, same, -same), point, point)],
    )
    values = solve_master(workers, program).values
    return point if values is None else values[:count]


class TrustRegion:
    """A box around the last proposal. Months are nearly independent, so each column has its own radius."""

    def __init__(self, centre: Vector, confined: Mask) -> None:
        self.best, self.cost = centre, np.inf
        """The cheapest proposal so far."""
        self._centre, self._last_move = centre, np.zeros(len(centre))
        self._radius = np.where(confined, _FIRST_RADIUS * np.maximum(np.abs(centre), 1.0), np.inf)

    def propose(self, workers: Workers, master: Program, wanted: float) -> Vector:
        """The master's best point in the box, which grows until that point costs no more than is wanted."""
        count = len(self._centre)
        while True:
            # An integer must be able to reach its neighbours.
            reach = np.where(master.integer[:count], np.maximum(self._radius, 1.0), self._radius)
            lower, upper = master.lower.copy(), master.upper.copy()
            lower[:count] = np.maximum(lower[:count], self._centre - reach)
            upper[:count] = np.minimum(upper[:count], self._centre + reach)
            values = solve_master(workers, replace(master, lower=lower, upper=upper)).values
            is_whole = (lower == master.lower).all() and (upper == master.upper).all()
            if values is not None and (is_whole or not programs.objective(master, values) > wanted):
                return programs.snapped(master, values)[:count]
            if is_whole:
                raise InfeasibleSpanError
            self._radius = 2 * self._radius

    def move(self, proposal: Vector, cost: float) -> None:
        """A column that turns back has passed its best value, and one at the edge may be far from it."""
        step, radius = proposal - self._centre, self._radius
        turned, onward = step * self._last_move < 0, step * self._last_move > 0
        radius = np.where(turned, 0.5 * np.maximum(np.abs(step), 0.5 * radius), radius)
        self._radius = np.where(onward & (np.abs(step) > 0.99 * radius), 1.5 * radius, radius)
        self._centre, self._last_move = proposal, np.where(step == 0, self._last_move, step)
        if cost < self.cost:
            self.best, self.cost = proposal, cost

    def restart(self, cost: float) -> None:
        """Go on from the best proposal, whose cost has changed."""
        self._centre, self.cost = self.best, cost
