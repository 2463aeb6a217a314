"""An engine whose solves run on a Dask cluster."""

import functools
import threading
from collections.abc import Callable
from typing import Any

from pymgs.engines.contract import Engine, Model, Solution, Task
from pymgs.problem import Problem
from pymgs.solving.cluster.connection import Cluster, ClusterError

# A short solve spends longer on the way than in HiGHS, so each thread needs others waiting behind it.
_SOLVES_PER_THREAD = 4
_LEAST_THREADS = 4
"""Workers may still be joining when a run starts."""


class ClusterEngine:
    """For one run: builds here, and solves on the workers with their engine of the same name."""

    def __init__(
        self, engine: Engine, client: Any, on_loss: Callable[[ClusterError], None] | None = None
    ) -> None:
        """`on_loss` must stop the run, which then ends with what it has. Without it the error is raised."""
        self.name, self._engine, self._on_loss = engine.name, engine, on_loss
        self._cluster = Cluster(client, engine.name)
        self._run_stop: threading.Event | None = None
        self.capacity = _SOLVES_PER_THREAD * max(self._cluster.threads, _LEAST_THREADS)
        """How many solves should be under way at once."""

    def build(self, problem: Problem, stop: threading.Event) -> Model:
        """The problem's MILP."""
        self._run_stop = self._run_stop or stop
        return self._engine.build(problem, stop)

    def solve(self, task: Task, stop: threading.Event) -> Solution:
        """Run HiGHS on a worker until it ends or `stop` is set."""
        if self._run_stop is not None and self._run_stop.is_set():
            # Nothing can interrupt the brief solves that follow a stop, so they must not wait in a queue.
            return self._engine.solve(task, stop)
        try:
            return self._cluster.call(functools.partial(_solve, task), stop) or Solution("stopped")
        except ClusterError as error:
            if self._on_loss is None:
                raise
            self._on_loss(error)
            return Solution("stopped")

    def close(self) -> None:
        """Stop watching the cluster. The client stays open."""
        self._cluster.close()


def _solve(task: Task, engine: Engine, stop: threading.Event) -> Solution:
    return engine.solve(task, stop)
