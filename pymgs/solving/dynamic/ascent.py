"""Raising a period's bound within one box of its linking columns: better multipliers, and branches.

Where two paths take turns on one day, no multipliers suit both. That day is then branched on a binary in
which they differ, and each branch gets multipliers of its own.
"""

import copy
from collections import deque
from typing import NamedTuple

import numpy as np

from pymgs.engines.contract import Mask, Vector
from pymgs.solving.dynamic import pacing
from pymgs.solving.dynamic.branches import Fork, Trace, best_forks, graph_of
from pymgs.solving.dynamic.relaxation import PeriodRelaxation
from pymgs.solving.dynamic.subproblem import Answer, Subproblem, Terms
from pymgs.solving.matrix.timeline import Places

_DUAL_STEP, _SHARE_STEP = 0.045, 0.03
"""A multiplier's first move, as a share of the usual price."""
_PACE_IN_A_BRANCH = 0.35
_PATHS_COMPARED = 10
_MOST_STATES, _MOST_STATES_OF_A_STEP = 1_000_000, 4000
"""A state takes about 400 bytes."""


class Plane(NamedTuple):
    """A period's slackness is at least `constant` plus `gradient` times its linking columns."""

    constant: float
    gradient: Vector

    def at(self, links: Vector) -> float:
        """The bound at a point."""
        return self.constant + float(self.gradient @ links)


class Run(NamedTuple):
    """What the recursion found in one box."""

    plane: Plane
    values: Vector
    """The cheapest path's own columns."""
    copies: Vector


class Ascent:
    """The multipliers and the branches. Each array that differs between branches has them first."""

    def __init__(self, relaxation: PeriodRelaxation) -> None:
        self.relaxation, roles = relaxation, relaxation.roles
        self.shares, self.duals = relaxation.first_shares.copy(), relaxation.first_duals[None].copy()
        self._share_pacing, self._pacing = (
            pacing.at_rest(*self.shares.shape),
            pacing.at_rest(*self.duals.shape),
        )
        self._held = np.full((1, *roles.switches.shape), -1, np.int8)
        """The value to which a branch holds each switch, or -1."""
        self.branches = np.ones(relaxation.stage[-1] + 1, np.intp)
        self.remembered = np.zeros(roles.on.shape, bool)
        self._traces: deque[Trace] = deque(maxlen=_PATHS_COMPARED)

    @property
    def size(self) -> int:
        """The states of a run, which measure its work."""
        return int(self._states(self.remembered) @ self.branches[self.relaxation.stage])

    def copy(self, pace: float) -> "Ascent":
        """The same, for another box. Its multipliers move at no less than a share of their first pace."""
        shared = {id(self.relaxation): self.relaxation, id(self._traces): deque(maxlen=_PATHS_COMPARED)}
        other = copy.deepcopy(self, shared)
        for state in (other._pacing, other._share_pacing):
            state[..., pacing.PACE] = state[..., pacing.PACE].clip(min=pace)
        return other

    def run(
        self, lower: Vector, upper: Vector, aim: Vector, tolerance: float, held: Vector | None = None
    ) -> Run | None:
        """Solve once with the links in a box, and move on towards a better bound at the point `aim`.

        The columns that are not NaN in `held` stay there. None means that there is no path.
        """
        relaxation, own = self.relaxation, self.relaxation.roles.own
        if (answer := self._solve(lower, upper, tolerance, held)) is None:
            return None
        linked = relaxation.hinge_link >= 0
        paid = np.bincount(relaxation.hinge_link[linked], self.shares[linked], len(lower))
        self._remember(relaxation.forgotten(answer.values))
        self._move_duals(answer)
        self._move_shares(answer.copies, lower, upper, aim)
        plane = Plane(answer.bound + relaxation.constant, relaxation.cost[own:-1] - paid)
        return Run(plane, answer.values, answer.copies)

    def branch(self, most: int) -> bool:
        """Branch the stages whose latest paths pull their multipliers apart most. False if there is none."""
        if not self._traces or self.size > _MOST_STATES:
            return False
        forks = best_forks(self._traces, self.relaxation.stage, self.relaxation.row_stage, self.branches)
        for fork in forks[:most]:
            self._divide(fork)
        self._traces.clear()
        return bool(forks)

    def _solve(self, lower: Vector, upper: Vector, tolerance: float, held: Vector | None) -> Answer | None:
        relaxation, roles = self.relaxation, self.relaxation.roles
        matrix, row_lower, row_upper = relaxation.rows
        cost, low, high = (
            np.tile(each, (len(self.duals), 1))
            for each in (relaxation.cost, relaxation.lower, relaxation.upper)
        )
        cost[:, : roles.own] -= self.duals @ matrix
        low[:, roles.own : -1], high[:, roles.own : -1] = lower, upper
        if held is not None:
            columns = np.flatnonzero(~np.isnan(held))
            low[:, columns] = high[:, columns] = held[columns]
        branch, step, switch = np.nonzero(self._held >= 0)
        columns = roles.switches[step, switch]
        low[branch, columns] = high[branch, columns] = self._held[branch, step, switch]
        limits = np.where(self.duals > 0, row_lower, np.where(self.duals < 0, row_upper, 0.0))
        constants = [
            np.bincount(relaxation.row_step, each, roles.span.length) for each in self.duals * limits
        ]
        subproblem = Subproblem(roles, graph_of(relaxation.stage, self.branches), Terms(cost, low, high))
        return subproblem.solve(self.shares, np.array(constants), self.remembered, tolerance)

    def _states(self, remembered: Mask) -> Places:
        phases = np.array([len(automaton.phases) for automaton in self.relaxation.roles.plant.automata])
        return phases[-1] * np.where(remembered, phases[:-1], 1).prod(axis=1)

    def _remember(self, more: Mask) -> None:
        if self.size <= _MOST_STATES:
            self.remembered |= (
                more & (self._states(self.remembered | more) <= _MOST_STATES_OF_A_STEP)[:, None]
            )

    def _divide(self, fork: Fork) -> None:
        (stage, branch, step, switch), new = fork, self.branches[fork.stage]
        if new == len(self.duals):
            self.duals = np.concatenate([self.duals, self.duals[:1]])
            self._pacing = np.concatenate([self._pacing, self._pacing[:1]])
            self._held = np.concatenate([self._held, self._held[:1]])
        rows, steps = self.relaxation.row_stage == stage, self.relaxation.stage == stage
        self._pacing[branch, rows, pacing.PACE] = _PACE_IN_A_BRANCH
        self.duals[new, rows], self._pacing[new, rows] = self.duals[branch, rows], self._pacing[branch, rows]
        self._held[new, steps] = self._held[branch, steps]
        self._held[branch, step, switch], self._held[new, step, switch] = 0, 1
        self.branches[stage] += 1

    def _move_duals(self, answer: Answer) -> None:
        relaxation = self.relaxation
        place, shared = (
            (answer.branch[relaxation.row_step], np.arange(len(relaxation.row_step))),
            relaxation.row_stage < 0,
        )
        breaches, state = (
            relaxation.breaches(answer.values, self.duals[place]) / relaxation.row_size,
            self._pacing[place],
        )
        duals = self.duals[place] + _DUAL_STEP * relaxation.usual_price / relaxation.row_size * pacing.step(
            state, breaches
        )
        duals *= np.isfinite(np.where(duals > 0, relaxation.rows.lower, relaxation.rows.upper))
        for table, numbers in ((self.duals, duals), (self._pacing, state)):
            table[place], table[:, shared] = numbers, numbers[shared]
        of_stage = answer.branch[np.searchsorted(relaxation.stage, np.arange(len(self.branches)))]
        switches = np.append(answer.values, 0.0)[relaxation.roles.switches] > 0.5
        self._traces.append(Trace(of_stage, switches, breaches.clip(-1e4, 1e4).astype(np.float16)))

    def _move_shares(self, copies: Vector, lower: Vector, upper: Vector, aim: Vector) -> None:
        """A step that wants a higher peak than the aim pays more for it."""
        for link in np.flatnonzero(upper > lower).tolist():
            if not (own := self.relaxation.hinge_link == link).any():
                continue
            wanted, state = (copies[own] - aim[link]) / (upper[link] - lower[link]), self._share_pacing[own]
            # A step that pays nothing cannot pay less, so its pace must not grow.
            active = (self.shares[own] > 0) | (wanted > 0)
            moves = pacing.step(state, active * wanted)
            self.shares[own] = (self.shares[own] + _SHARE_STEP * self.relaxation.usual_price * moves).clip(0)
            self._share_pacing[own] = state
