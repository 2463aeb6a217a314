"""Searching a case with a network: each solution is run through AC power flow, and the model follows it."""

import contextlib
import logging
import math
from dataclasses import dataclass, replace

import numpy as np

from pymgs.engines.contract import Model, Vector
from pymgs.problem import Problem
from pymgs.problem.network import Circuit
from pymgs.solving import programs
from pymgs.solving.linearisation import Linearisation, Verdict, first_linearisation, follow
from pymgs.solving.method import choose_search
from pymgs.solving.search import Search
from pymgs.solving.whole import WholeSearch
from pymgs.solving.workers import Workers

_logger = logging.getLogger("pymgs")
_FIRST_GAP = 0.005
"""The first model is made around a guess, and is not worth solving closely."""
_FREE_ROUNDS, _MOST_ROUNDS = 4, 12
"""The commitments that are tried before the operating point is held more firmly, and in all."""


@dataclass(frozen=True)
class Candidate:
    """A solution of one linearisation."""

    source: Linearisation
    values: Vector
    verdict: Verdict

    @property
    def objective(self) -> float:
        """The objective that the case defines."""
        return programs.objective(self.source.model.program, self.values) - self.verdict.penalty


class NetworkSearch(Search):
    """The bound is that of the latest linearisation, which is exact at the latest solution.

    `model` is the one of which `values` is a point, so it changes from round to round.
    """

    shares = False

    def __init__(self, circuit: Circuit, problem: Problem, workers: Workers) -> None:
        self.latest = first_linearisation(circuit, problem, workers.build)
        super().__init__(self.latest.model, workers)
        self.best: Candidate | None = None
        self._inner = choose_search(self.latest.problem, self.model, workers)
        self._rounds = 0
        self._bounded = False
        """Whether `lower` is that of the latest linearisation. An older one is only shown."""

    def advance(self, relative_gap: float, allowed: float = 0.0) -> None:
        """Do one round of the latest model's search, and move on from it if AC power flow disagrees."""
        # A stop while a model is being built leaves the best schedule as it is.
        with contextlib.suppress(InterruptedError):
            self._advance(relative_gap, allowed)

    def _advance(self, relative_gap: float, allowed: float) -> None:
        inner = self._inner
        inner.advance(relative_gap if self._rounds else max(relative_gap, _FIRST_GAP), allowed)
        if inner.infeasible:
            self._doubt_infeasibility()
            return
        found = None if inner.values is None else self._offer(inner.values)
        if math.isfinite(inner.lower):
            self.lower = min(inner.lower - (found.verdict.penalty if found else 0.0), self.upper)
            self._bounded = True
        if found is None or self.workers.stop.is_set() or self.within(relative_gap):
            return
        if found.verdict.sound or self._rounds >= _MOST_ROUNDS:
            self.solved, self.stalled = inner.within(0.0), inner.stalled
        elif not (self._sound and self.gap <= allowed):
            self._settle(found)

    @property
    def _sound(self) -> bool:
        return self.best is not None and self.best.verdict.sound

    @property
    def gap(self) -> float:
        """A schedule that AC power flow does not bear out proves nothing, unless no other can be found."""
        counts = self._sound or self._rounds >= _MOST_ROUNDS
        return super().gap if counts and self._bounded else math.inf

    def _offer(self, values: Vector) -> Candidate:
        """Keep a solution of the latest model if it is the best. One that is sound beats any that is not."""
        found = Candidate(self.latest, values, self.latest.judge(values))
        _logger.debug(
            "AC power flow disagrees in %d steps, at %g.", found.verdict.wrong.sum(), found.objective
        )
        if not self._sound or (found.verdict.sound and found.objective <= self.upper):
            self.best, self.model = found, self.latest.model
            self.values, self.upper = values, found.objective
        return found

    def _settle(self, found: Candidate) -> None:
        """Hold a solution's commitment, and move the operating point until the dispatch comes to rest."""
        states, start = found.values[found.source.model.program.integer], None
        moved = self._moved(found.verdict, closely=False, firmly=self._rounds >= _FREE_ROUNDS)
        for source, start in follow(
            moved, self.workers.build, lambda model: self._solve(_held(model, states))
        ):
            self.latest = source
            if start is not None:
                self._offer(start)
        self._restart(start)

    def _doubt_infeasibility(self) -> None:
        """Only a model that is exact where the case comes nearest to a schedule can show that it has none."""
        loose = self._solve(self.latest.loosened(), _FIRST_GAP)
        if self.workers.stop.is_set():
            return
        verdict = None if loose is None or self._rounds >= _MOST_ROUNDS else self.latest.judge(loose)
        if verdict and self.latest.misleads(verdict):
            self.latest = self._moved(verdict, closely=self._rounds >= 1, firmly=self._rounds >= 2)
            self._restart(None)
        elif self._sound:
            # The best schedule is true to AC power flow, so it is this linearisation that is wrong.
            assert self.best
            self.latest = self.best.source
            self._restart(self.best.values)
        else:
            self.infeasible, self.values = True, None

    def _moved(self, verdict: Verdict, closely: bool, firmly: bool) -> Linearisation:
        return self.latest.moved(verdict, self.workers.build, closely, firmly)

    def _restart(self, start: Vector | None) -> None:
        self._rounds += 1
        self._inner = choose_search(self.latest.problem, self.latest.model, self.workers)
        self.stalled = self._sound and self._rounds > _FREE_ROUNDS
        self.lower, self._bounded = min(self.lower, self.upper), False
        if start is not None and isinstance(self._inner, WholeSearch):
            self._inner.values, self._inner.upper = (
                start,
                programs.objective(self.latest.model.program, start),
            )

    def _solve(self, model: Model, relative_gap: float = 1e-6) -> Vector | None:
        search = choose_search(self.latest.problem, model, self.workers)
        while not (search.values is not None or search.infeasible or self.workers.stop.is_set()):
            search.advance(relative_gap)
        return search.values


def _held(model: Model, states: Vector) -> Model:
    """Every linearisation has the same integer columns, in the same order."""
    program, values = model.program, np.zeros(len(model.money))
    values[program.integer] = states
    return replace(model, program=programs.fixed(program, program.integer & ~model.exact_cost, values))
