"""What the methods for a long horizon share."""

import math
from abc import ABC, abstractmethod
from typing import Protocol

from pymgs.engines.contract import Vector
from pymgs.solving import parameters
from pymgs.solving.linking.links import Links
from pymgs.solving.schedules.finishing import Finishing


class Standing(Protocol):
    """The search that a method works for."""

    lower: float
    upper: float
    values: Vector | None

    @property
    def gap(self) -> float:
        """How much cheaper than the best schedule another might be."""

    def offer(self, values: Vector | None) -> float:
        """Keep a schedule if it is the best, and return its cost."""


class Method(ABC):
    """A way to find schedules and to raise the bound. It goes on from whatever earlier ones have found."""

    stage = "Finding a schedule"
    """What it does until there is a schedule."""

    def __init__(self, standing: Standing, links: Links) -> None:
        self.standing, self.links, self.layout, self.workers = standing, links, links.layout, links.workers
        self.finishing = Finishing(self.layout, self.workers)
        self.exhausted = False
        """Whether it has nothing left to try."""
        self.lower = -math.inf
        """What it has proven by itself."""
        self.work: list[int] = []
        """Each piece of its work, in microseconds of a typical core. They are estimated from counts."""
        self._history: list[tuple[int, float]] = []

    @abstractmethod
    def advance(self, allowed: float) -> None:
        """Do one round, aiming at a gap."""

    @property
    def can_hurry(self) -> bool:
        """Whether `hurry` should give a first schedule within moments."""
        return False

    def hurry(self, allowed: float) -> None:
        """After a stop, find any schedule."""
        self.advance(allowed)

    @property
    def leads(self) -> bool:
        """Whether it has shown so much that another method is not worth trying before it stalls."""
        return False

    def note_progress(self) -> None:
        """After each round."""
        if math.isfinite(gap := self.standing.upper - self.lower):
            self._history.append((sum(self.work), gap))

    def outlook(self, allowed: float) -> float:
        """The work that it has yet to do, if its gap goes on falling as a power of its work."""
        if self.exhausted:
            return math.inf
        work, gap = sum(self.work), self.standing.upper - self.lower
        earlier = [entry for entry in self._history[:-2] if 0 < entry[0] <= 0.5 * work]
        if not earlier or gap <= allowed:
            return 0.0
        then, wider = earlier[-1]
        power = math.log(max(wider / gap, 1.001)) / math.log(work / then)
        return work * math.expm1(min(math.log(gap / max(allowed, 1e-3 * gap)) / power, 50.0))

    def price_links(self) -> None:
        """Solve the root relaxation, unless that has been done."""
        self.links.price()
        self.finishing = Finishing(self.layout, self.workers, self.links.model_duals())
        self.prove(self.links.choice.bound)

    def solve_master(self, allowed: float) -> None:
        """Any point of the master that is below the goal must be raised, not only the very cheapest."""
        self.work.append(parameters.WORK_OF_A_BOX * sum(len(period.boxes) for period in self.links.periods))
        gap = self.standing.gap if math.isfinite(self.standing.gap) else 0.0
        self.prove(self.links.solve_master(0.2 * max(gap - allowed, 0.1 * allowed), self.standing.values))
        self.work.append(parameters.WORK_OF_AN_ITERATION * self.links.choice.work)

    def prove(self, bound: float) -> None:
        """Raise the search's bound."""
        self.lower, self.standing.lower = max(self.lower, bound), max(self.standing.lower, bound)
