"""Making a schedule follow the recursion's paths.

A path keeps the balance, the minimum times and the store's energy, and may break the rows that are only
priced. Its binaries are therefore tried a few hours at a time, with the dispatch solved again around them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from pymgs.engines.contract import Mask, Program, Vector
from pymgs.solving.dynamic.plant import Plant
from pymgs.solving.matrix import programs
from pymgs.solving.matrix.decomposition import Decomposition
from pymgs.solving.matrix.timeline import Span, Timeline
from pymgs.solving.schedules.windows import dive, in_waves
from pymgs.solving.tasks import Effort
from pymgs.solving.workers import Workers


def dispatched(workers: Workers, program: Program) -> Vector | None:
    """A point of a program whose switches are held. Only binaries that the recursion relaxes are left."""
    return dive(workers, program, Effort(8, 0.0, 1e-6)).values


@dataclass(frozen=True)
class _Change:
    """New values for the switches of some steps, and the wider `span` that is dispatched again."""

    core: Span
    span: Span


class Following:
    """Changes points in place, at one value of the links, and remembers which changes it has tried."""

    def __init__(self, plant: Plant, timeline: Timeline, workers: Workers, reach: int) -> None:
        self.timeline, self.workers, self.reach = timeline, workers, reach
        switches = np.zeros(len(timeline.column_step) + 1, bool)
        switches[plant.on] = switches[plant.of_store.on] = True
        self._switches: Mask = switches[:-1]
        self._tried: set[tuple[Span, bytes]] = set()

    def follow(self, point: Vector, path: Vector) -> None:
        """Take over each stretch of a path's switches that makes a schedule cheaper."""
        timeline = self.timeline
        differs = self._switches & (np.abs(path - point) > 0.5)
        steps = np.unique(timeline.column_step[differs])
        groups = np.split(steps, np.flatnonzero(np.diff(steps) > 0.7 * self.reach) + 1) if steps.size else []
        changes = []
        for group in groups:
            core = Span(int(group[0]), int(group[-1]) + 1)
            span = timeline.widened(core, 2 * self.reach)
            near = timeline.columns(timeline.widened(core, self.reach))
            states = np.packbits(np.array([point[near], path[near]])[:, self._switches[near]] > 0.5)
            if (key := (core, states.tobytes())) not in self._tried:
                self._tried.add(key)
                changes.append(_Change(core, span))
        in_waves(timeline, self.workers, changes, lambda change: self._try(point, path, change))

    def polish(self, point: Vector, parts: Decomposition, spans: Sequence[Span]) -> None:
        """Dispatch each span again with its linking columns free, so that a peak settles where it is best."""
        for span in spans:
            program, free = parts.with_links(span, point)
            program = programs.fixed(program, program.integer, point[free])
            values = self.workers.run(partial(dispatched, self.workers, program))
            if values is not None:
                point[free] = values

    def _try(self, point: Vector, path: Vector, change: _Change) -> None:
        timeline, columns = self.timeline, self.timeline.columns(change.span)
        program, now = timeline.within(change.span, point), point[columns]
        step, cost = timeline.column_step[columns], programs.objective(program, now)
        wished = np.where((step >= change.core.start) & (step < change.core.end), path[columns], now)
        values = dispatched(self.workers, programs.fixed(program, self._switches[columns], wished))
        if values is not None and programs.objective(program, values) < cost - 1e-7:
            point[columns] = values
