"""Raising a span's bound within one box of its links: better multipliers, more memory, and branches.

Where two paths take turns on one day, no multipliers suit both. That day is then branched on a binary in
which they differ, and each branch gets multipliers of its own.
"""

import copy
from collections import deque
from typing import NamedTuple

import numpy as np

from pymgs.engines.contract import Mask, Vector
from pymgs.solving import parameters
from pymgs.solving.linking.boxes import Plane
from pymgs.solving.matrix import programs
from pymgs.solving.matrix.layout import Layout
from pymgs.solving.recursion import pacing
from pymgs.solving.recursion.branches import Fork, Trace, best_forks, days_of, graph_of
from pymgs.solving.recursion.memory import Memory
from pymgs.solving.recursion.roles import Roles
from pymgs.solving.recursion.subproblem import Answer, Subproblem, Terms
from pymgs.solving.workers import Workers


class Run(NamedTuple):
    """What the recursion found in one box."""

    plane: Plane
    cost: float
    slopes: Vector
    """What the path costs, with the priced rows at their prices: a constant, and so much for each link."""
    values: Vector
    """The cheapest path's own columns."""
    losses: Vector
    """By link, about what the bound loses because the steps choose different copies of it."""
    needs: Vector
    """By link, the highest peak that the path reaches."""
    broken: Mask
    """The priced rows that it breaks."""
    is_settled: bool
    """Whether it keeps them all, with no slack where one has a price."""
    short: Mask
    """The steps in which it holds too little ramping."""
    learnt: int
    """In how many places it broke a unit's own rule, which later runs will keep."""

    def cost_at(self, links: Vector) -> float:
        """What the path costs at some links. The plane is lower, by what thinning has lost."""
        return self.cost + float(self.slopes @ links)

    @property
    def is_rough(self) -> bool:
        """Whether it breaks so many priced rows that it says little of what a schedule costs."""
        return self.broken.sum() > parameters.ROUGH * len(self.short)


class Pricing:
    """What all boxes of one span share. `seams` are the prices of the rows that cross into other periods."""

    def __init__(self, roles: Roles, cost: Vector, seams: Plane, layout: Layout, work: list[int]) -> None:
        self.roles, self.seams, self.usual_price, self.work = roles, seams, layout.usual_price, work
        self.cost = np.concatenate([cost[roles.columns], np.zeros(len(roles.links) + 1)])
        self.budgets = np.full(len(roles.links), np.nan)
        self.day = days_of(roles.row_first, roles.row_last, roles.span.length, layout.reach)
        """By step: about a day, which is branched as one."""
        within = (self.day[roles.row_first] == self.day[roles.row_last]) & ~roles.row_has_link
        self.row_day = np.where(within, self.day[roles.row_last], -1)
        """The day that holds each priced row, or -1 for a row that has one multiplier for all branches."""
        sizes = abs(roles.priced.matrix[:, np.flatnonzero(~roles.marked(roles.on, roles.start)[: roles.own])])
        self.row_size = np.maximum(sizes.sum(axis=1) / np.maximum(np.diff(sizes.indptr), 1), 0.05)
        """Each priced row's usual coefficient."""
        self.row_size[np.diff(sizes.indptr) == 0] = 1.0


class Ascent:
    """The multipliers and the branches. Each array that differs between branches has them first."""

    def __init__(self, pricing: Pricing, duals: Vector, workers: Workers) -> None:
        """`duals` are by the relaxation's rows."""
        self.pricing, self.roles, self._workers, roles = pricing, pricing.roles, workers, pricing.roles
        # An interior point gives every row a dual, however slack it is.
        duals = np.append(np.where(np.abs(duals) > 1e-4 * pricing.usual_price, duals, 0.0), 0.0)
        self.shares = np.abs(duals[np.append(roles.rows, -1)[roles.hinges.rows]]) * (roles.hinge_link >= 0)
        self.duals, self.memory = duals[roles.priced_rows][None], Memory(roles, duals / pricing.usual_price)
        self._share_pacing, self._pacing = (
            pacing.at_rest(*self.shares.shape),
            pacing.at_rest(*self.duals.shape),
        )
        self.held = np.full((1, *roles.switches.shape), -1, np.int8)
        """The value to which a branch holds each switch, or -1."""
        self.branches = np.ones(pricing.day[-1] + 1, np.intp)
        self.taken = np.zeros(roles.span.length, np.int8)
        """By step, the branch that the latest path took."""
        self.moves_shares, self.last_work = True, 0
        self._traces: deque[Trace] = deque(maxlen=parameters.PATHS_COMPARED)

    def copy(self, pace: float) -> "Ascent":
        """The same, for another box. Its multipliers move at no less than a share of their first pace."""
        shared = {id(each): each for each in (self.pricing, self.roles, self._workers)}
        other = copy.deepcopy(self, shared | {id(self._traces): deque(maxlen=parameters.PATHS_COMPARED)})
        for state in (other._pacing, other._share_pacing):
            state[..., pacing.PACE] = state[..., pacing.PACE].clip(min=pace)
        return other

    def run(
        self,
        lower: Vector,
        upper: Vector,
        aim: Vector | None,
        tolerance: float,
        strict: bool = False,
        held: Vector | None = None,
    ) -> Run | None:
        """Solve once with the links in a box, and move on towards a better bound at the point `aim`, if any.

        The columns that are not NaN in `held` stay there. None means that there is no path.
        """
        roles, (matrix, least, most) = self.roles, self.roles.priced
        prices = self.duals
        if aim is None and (not strict or np.array_equal(lower[roles.is_limit], upper[roles.is_limit])):
            # A price on a row that is kept would reward its slack, and make a size look too good.
            prices = prices * ~roles.row_is_bound
        if (answer := self._solve(lower, upper, prices, tolerance, strict, held)) is None:
            return None
        self.last_work = parameters.WORK_OF_A_RUN + 3 * len(answer.branch) + answer.work // 7
        self.pricing.work.append(self.last_work)
        self.taken, priced = answer.branch.astype(np.int8), (prices[0] @ matrix)[roles.own :]
        apart = np.abs(answer.copies - np.append(lower if aim is None else aim, 0.0)[roles.hinge_link])
        shares, spread = (
            np.bincount(roles.hinge_link.ravel() + 1, each.ravel(), len(lower) + 1)[1:].astype(float)
            for each in (self.shares, self.shares * apart)
        )
        slopes = self.pricing.seams.gradient - priced
        plane = Plane(answer.bound + self.pricing.seams.constant, slopes - shares)
        needs, imported = (
            np.full(len(lower), -np.inf),
            np.append(answer.values, 0.0)[roles.net, None] - roles.hinges.edges,
        )
        for link in np.flatnonzero(roles.is_peak).tolist():
            needs[link] = imported[roles.hinge_link == link].max()
        # The subgradient: by how much the path falls short of the limit that each multiplier favours.
        duals = prices[answer.branch[roles.row_last], np.arange(len(least))]
        activity = matrix @ np.append(answer.values, lower if aim is None else aim)
        breaches = (
            np.where(duals > 0, least, np.where(duals < 0, most, activity.clip(least, most))) - activity
        )
        cost = float((self.pricing.cost[: roles.own] * answer.values).sum() + (duals * breaches).sum())
        cost += self.pricing.seams.constant + float(priced @ (lower if aim is None else aim))
        # The limits of a size keep their first prices. Steps would only scatter them, and a split gains more.
        breaches[(np.abs(breaches) <= 1e-6) | roles.row_is_bound] = 0.0
        broken = (np.maximum(least - activity, activity - most) > 1e-6) & ~roles.row_is_bound
        learnt = self.memory.learn(roles, answer.values)
        if aim is not None:
            self._move_duals(answer, breaches / self.pricing.row_size)
        if aim is not None and self.moves_shares:
            self._move_shares(answer.copies, lower, upper, aim)
        return Run(
            plane,
            cost,
            slopes,
            answer.values,
            parameters.LOSS_OF_SPREAD * spread,
            needs,
            broken,
            not breaches.any(),
            answer.short > 1e-6,
            learnt,
        )

    def path(
        self,
        lower: Vector,
        upper: Vector,
        tolerance: float,
        held: Vector | None = None,
        lessons: int = parameters.MOST_LESSONS,
    ) -> Run | None:
        """A strict path. It is run again for as long as that is quicker than mending it by windows."""
        for _ in range(lessons):
            run = self.run(lower, upper, None, tolerance, True, held)
            if run is None or run.learnt * parameters.WORK_OF_A_WINDOW <= self.last_work:
                break
        return run

    def has_path(self, lower: Vector, upper: Vector) -> bool:
        """Whether a box may hold a schedule. Costs do not matter here, so they are thinned to nothing."""
        return self._solve(lower, upper, self.duals, self.pricing.usual_price, False, None) is not None

    def branch(self, most: int) -> bool:
        """Branch the days whose latest paths pull their multipliers apart most. False if there is none."""
        forks = (
            best_forks(self._traces, self.pricing.day, self.pricing.row_day, self.branches)
            if self._traces
            else []
        )
        for fork in forks[:most]:
            self._divide(fork)
        self._traces.clear()
        return bool(forks)

    def _solve(
        self,
        lower: Vector,
        upper: Vector,
        prices: Vector,
        tolerance: float,
        strict: bool,
        held: Vector | None,
    ) -> Answer | None:
        roles, (matrix, row_lower, row_upper) = self.roles, self.roles.priced
        bounds = (
            np.append(roles.lower[: roles.own], lower),
            np.append(roles.upper[: roles.own], upper),
        )
        if len(roles.limiting.row_lower):
            tight = programs.implied_bounds(roles.limiting, *bounds)
            for wide, narrow in zip(bounds, tight, strict=True):
                wide[: roles.own] = narrow[: roles.own]
        cost = np.tile(self.pricing.cost, (len(self.duals), 1))
        low, high = (np.tile(np.append(each, 0.0), (len(self.duals), 1)) for each in bounds)
        cost[:, : roles.own] -= (prices @ matrix)[:, : roles.own]
        if held is not None:
            columns = np.flatnonzero(~np.isnan(held))
            low[:, columns] = high[:, columns] = held[columns]
        branch, step, switch = np.nonzero(self.held >= 0)
        columns = roles.switches[step, switch]
        low[branch, columns] = high[branch, columns] = self.held[branch, step, switch]
        limits = np.where(prices > 0, row_lower, np.where(prices < 0, row_upper, 0.0))
        constants = np.array(
            [np.bincount(roles.row_last, each, roles.span.length) for each in prices * limits], float
        )
        graph = graph_of(self.pricing.day, self.branches)
        subproblem = Subproblem(roles, graph, Terms(cost, low, high), self.shares, constants)
        return subproblem.solve(self.memory, strict, tolerance, self._workers.stop)

    def _divide(self, fork: Fork) -> None:
        (day, branch, step, switch), new = fork, self.branches[fork.day]
        if new == len(self.duals):
            self.duals = np.concatenate([self.duals, self.duals[:1]])
            self._pacing = np.concatenate([self._pacing, self._pacing[:1]])
            self.held = np.concatenate([self.held, self.held[:1]])
        rows, steps = self.pricing.row_day == day, self.pricing.day == day
        self._pacing[branch, rows, pacing.PACE] = parameters.PACE_IN_A_BRANCH
        self.duals[new, rows], self._pacing[new, rows] = self.duals[branch, rows], self._pacing[branch, rows]
        self.held[new, steps] = self.held[branch, steps]
        self.held[branch, step, switch], self.held[new, step, switch] = 0, 1
        self.branches[day] += 1

    def _move_duals(self, answer: Answer, breaches: Vector) -> None:
        pricing, roles, shared = self.pricing, self.roles, self.pricing.row_day < 0
        if not len(breaches):
            return
        place = answer.branch[roles.row_last], np.arange(len(breaches))
        state = self._pacing[place]
        moves = parameters.DUAL_STEP * pricing.usual_price / pricing.row_size * pacing.step(state, breaches)
        duals = self.duals[place] + moves
        duals *= np.isfinite(np.where(duals > 0, roles.priced.lower, roles.priced.upper))
        for table, numbers in ((self.duals, duals), (self._pacing, state)):
            table[place], table[:, shared] = numbers, numbers[shared]
        of_day = answer.branch[np.searchsorted(pricing.day, np.arange(len(self.branches)))]
        switches = np.append(answer.values, 0.0)[roles.switches] > 0.5
        self._traces.append(Trace(of_day, switches, breaches.clip(-1e4, 1e4).astype(np.float16)))

    def _move_shares(self, copies: Vector, lower: Vector, upper: Vector, aim: Vector) -> None:
        """A step that wants a higher peak than the aim pays more for it."""
        for link in np.flatnonzero((upper > lower) & self.roles.is_peak).tolist():
            own = self.roles.hinge_link == link
            wanted, state = (copies[own] - aim[link]) / (upper[link] - lower[link]), self._share_pacing[own]
            # A step that pays nothing cannot pay less, so its pace must not grow.
            moves = pacing.step(state, ((self.shares[own] > 0) | (wanted > 0)) * wanted)
            scaled = self.shares[own] * np.exp(parameters.SHARE_GROWTH * moves)
            self.shares[own] = (scaled + parameters.SHARE_STEP * self.pricing.usual_price * moves).clip(0)
            self._share_pacing[own] = state
        self.spend_budgets()

    def spend_budgets(self) -> None:
        """Scale each peak's shares so that they add up to its price, where that is the same at any peak."""
        for link in np.flatnonzero(self.roles.is_peak & (self.pricing.budgets > 0)).tolist():
            own = self.roles.hinge_link == link
            shares = self.shares[own] + 1e-9
            self.shares[own] = shares * (self.pricing.budgets[link] / shares.sum())
