"""From the recursion's paths at given peaks to a point that is a schedule nearly everywhere."""

import numpy as np

from pymgs.engines.contract import Program, Vector
from pymgs.solving.dynamic.ascent import Ascent
from pymgs.solving.dynamic.following import dispatched
from pymgs.solving.matrix import programs, sparse
from pymgs.solving.tasks import StoppedError
from pymgs.solving.workers import Workers

_SHORTFALL_PRICES = 30.0
_MOST_LESSONS = 5


class Drafting:
    """The paths of one span. They keep the columns that are not NaN in `held`."""

    def __init__(
        self, ascent: Ascent, workers: Workers, links: Vector, tolerance: float, held: Vector | None = None
    ) -> None:
        self.ascent, self.workers, self.links, self.tolerance = ascent, workers, links, tolerance
        self.roles = ascent.relaxation.roles
        self.held = np.full(self.roles.own, np.nan) if held is None else held

    def paths(self, runs: int) -> list[Vector]:
        """Some paths, the latest and likely the best first."""
        return [path for _ in range(runs) if (path := self._path(self.held)) is not None][::-1]

    def around_loads(self, own: Vector) -> Vector | None:
        """The path that suits a point's flexible loads as they are."""
        return self._path(np.where(self.roles.marked(self.roles.others)[: self.roles.own], own, self.held))

    def _path(self, held: Vector) -> Vector | None:
        """The next path that keeps the minimum times, which takes more runs while the recursion learns."""
        for _ in range(_MOST_LESSONS):
            if self.workers.stop.is_set():
                raise StoppedError
            known = self.ascent.remembered.sum()
            run = self.ascent.run(self.links, self.links, self.links, self.tolerance, held)
            if run is None or self.ascent.remembered.sum() == known:
                break
        return run.values if run else None

    def draft(self, program: Program, path: Vector, own: Vector) -> None:
        """Write to `own` a point of the span's program that follows a path, and keeps the balance if it can.

        A path takes as much from the flexible loads as their prices make it want. Where that leaves the
        balance short, the recursion chooses the switches again with those loads held.
        """
        values, short = self._dispatched(program, path)
        if values is None:
            return
        own[:] = values
        if short and (again := self.around_loads(values)) is not None:
            values = self._dispatched(program, again)[0]
            own[:] = own if values is None else values

    def _dispatched(self, program: Program, path: Vector) -> tuple[Vector | None, bool]:
        """The cheapest dispatch for a path's switches, and whether its balance is short or over."""
        roles, count = self.roles, len(program.cost)
        # A window with its neighbours held has no linking columns.
        held, given = roles.marked(roles.switches)[:count], np.append(path, self.links)[:count]
        held[roles.own :] = True
        program = programs.fixed(program, held, given)
        rows = sparse.rows_of(program)
        misses = sparse.Matrix(rows.matrix[:, roles.net].multiply((rows.lower == rows.upper)[:, None]))
        price = np.full(2 * len(roles.net), _SHORTFALL_PRICES * self.ascent.relaxation.usual_price)
        elastic = sparse.assembled(
            [sparse.columns_of(program), sparse.continuous(price, 0.0, np.abs(roles.demand).max() + 1e3)],
            [rows._replace(matrix=sparse.beside(rows.matrix, misses, -misses))],
        )
        values = dispatched(self.workers, elastic)
        if values is None:
            return None, True
        return values[: roles.own], bool(values[count:].max() > programs.TOLERANCE)
