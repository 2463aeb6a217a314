"""Searching a case with a network: each solution is run through AC power flow, and the model follows it."""

import contextlib
import logging
import math
from dataclasses import dataclass, replace

import numpy as np

from pymgs.engines.contract import Model, Vector
from pymgs.problem import Problem
from pymgs.problem.network import Circuit, first_focus, linearise
from pymgs.solving import programs
from pymgs.solving.linearisation import Linearisation, Verdict
from pymgs.solving.method import choose_search
from pymgs.solving.search import Search
from pymgs.solving.whole import WholeSearch
from pymgs.solving.workers import Workers

_logger = logging.getLogger("pymgs")
_FIRST_GAP = 0.005
"""The first model is made around a guess, and is not worth solving closely."""
_FREE_MOVES, _MOST_MOVES = 4, 15
"""With the commitment held: the moves of the operating point before it is held more firmly, and in all."""
_FREE_ROUNDS, _MOST_ROUNDS = 4, 12
"""The same for the commitments that are tried."""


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

    def __init__(self, circuit: Circuit, problem: Problem, workers: Workers) -> None:
        focus = first_focus(circuit)
        problem = replace(problem, network=linearise(circuit, focus))
        self.latest = Linearisation(circuit, focus, problem, workers.build(problem))
        super().__init__(self.latest.model, workers)
        self.best: Candidate | None = None
        self._inner = choose_search(problem, self.model, workers)
        self._rounds = 0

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
        if math.isfinite(inner.lower) and (
            self._rounds or (found and found.verdict.sound) or not self._proven
        ):
            self.lower = min(inner.lower - (found.verdict.penalty if found else 0.0), self.upper)
        if found is None or self.workers.stop.is_set() or self.within(relative_gap):
            return
        if found.verdict.sound or self._rounds >= _MOST_ROUNDS:
            self.solved, self.stalled = inner.within(0.0), inner.stalled
        elif not (self._proven and self.gap <= allowed):
            self._settle(found)

    @property
    def _proven(self) -> bool:
        return self.best is not None and self.best.verdict.sound

    @property
    def gap(self) -> float:
        """A schedule that AC power flow does not bear out proves nothing, unless no other can be found."""
        return super().gap if self._proven or self._rounds >= _MOST_ROUNDS else math.inf

    def _offer(self, values: Vector) -> Candidate:
        """Keep a solution of the latest model if it is the best. One that is sound beats any that is not."""
        found = Candidate(self.latest, values, self.latest.judge(values))
        _logger.debug(
            "AC power flow disagrees in %d steps, at %g.", found.verdict.wrong.sum(), found.objective
        )
        if not self._proven or (found.verdict.sound and found.objective <= self.upper):
            self.best, self.model = found, self.latest.model
            self.values, self.upper = values, found.objective
        return found

    def _settle(self, found: Candidate) -> None:
        """Hold a solution's commitment, and move the operating point until the dispatch comes to rest."""
        states = found.values[found.source.model.program.integer]
        verdict, start = found.verdict, None
        for move in range(_MOST_MOVES):
            self._move(
                verdict,
                closely=move > 0,
                firmly=move >= _FREE_MOVES or (move == 0 and self._rounds >= _FREE_ROUNDS),
            )
            if (values := self._solve(self._held(self.latest.model, states))) is not None:
                verdict, start = self._offer(values).verdict, values
                if verdict.sound:
                    break
            else:
                start, loose = None, self._solve(self._held(self.latest.loosened(), states))
                if loose is None or not self._moves_far(verdict := self.latest.judge(loose)):
                    break
        self._restart(start)

    def _doubt_infeasibility(self) -> None:
        """Only a model that is exact where the case comes nearest to a schedule can show that it has none."""
        loose = self._solve(self.latest.loosened(), _FIRST_GAP)
        if self.workers.stop.is_set():
            return
        if (
            loose is not None
            and self._rounds < _MOST_ROUNDS
            and self._moves_far(verdict := self.latest.judge(loose))
        ):
            self._move(verdict, closely=self._rounds >= 1, firmly=self._rounds >= 2)
            self._restart(None)
        elif self._proven:
            self.lower, self.solved = min(self.lower, self.upper), True
        else:
            self.infeasible, self.values = True, None

    def _moves_far(self, verdict: Verdict) -> bool:
        """Whether the model would be another around a solution, in the steps where that breaks a rule."""
        before, after = self.latest.focus.flow, verdict.flow
        distance = np.abs(np.abs(after.voltage) - np.abs(before.voltage)).max(axis=0)
        distance += np.abs(after.losses - before.losses) / 10
        return bool((verdict.wrong & (distance > 2e-4) | verdict.wasteful).any())

    def _move(self, verdict: Verdict, closely: bool, firmly: bool) -> None:
        circuit = self.latest.circuit
        focus = self.latest.focus.moved(circuit, verdict.flow, verdict.wasteful)
        focus = focus.sharpened(verdict.wrong & closely).stiffened(verdict.wrong & firmly)
        problem = replace(self.latest.problem, network=linearise(circuit, focus))
        self.latest = Linearisation(circuit, focus, problem, self.workers.build(problem))

    def _restart(self, start: Vector | None) -> None:
        self._rounds += 1
        self._inner = choose_search(self.latest.problem, self.latest.model, self.workers)
        self.stalled = self._proven and self._rounds > _FREE_ROUNDS
        if not self.workers.stop.is_set():
            self.lower = -math.inf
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

    @staticmethod
    def _held(model: Model, states: Vector) -> Model:
        """Every linearisation has the same integer columns, in the same order."""
        program, values = model.program, np.zeros(len(model.money))
        values[program.integer] = states
        return replace(model, program=programs.fixed(program, program.integer & ~model.exact_cost, values))
