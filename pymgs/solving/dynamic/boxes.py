"""Boxes of a period's linking columns, and what is proven in each."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pymgs.engines.contract import Vector
from pymgs.solving.dynamic.ascent import Ascent, Plane

_MOST_PLANES = 4


class Reading(NamedTuple):
    """What a box's latest runs showed."""

    rise: float
    """What they added to the bound at their aim."""
    losses: Vector
    """For each linking column, the likely loss from letting each step choose its own copy."""
    middle: Vector
    """Halfway between the lowest and the highest of those copies."""


@dataclass(eq=False)
class Box:
    """Limits on a period's linking columns, and the planes that hold within them."""

    lower: Vector
    upper: Vector
    planes: list[Plane] = field(default_factory=list)
    ascent: Ascent | None = None
    """Until it has been run itself, these are its parent's."""
    runs: int = 0
    reading: Reading | None = None
    spent: bool = False
    """Whether neither runs nor branches raise its bound any more."""
    empty: bool = False
    """Whether it has no path, and so no schedule."""
    loss: float = 0.0
    """By how much its bound is likely to rise once it is split finely."""

    def bound(self, links: Vector) -> float:
        """The least slackness at a point in it."""
        return max([0.0, *(plane.at(links) for plane in self.planes)])

    def distance(self, links: Vector) -> float:
        """How far outside it a point lies."""
        return float(np.abs(links - links.clip(self.lower, self.upper)).sum())

    def holds(self, links: Vector) -> bool:
        """Whether a point lies in it."""
        return self.distance(links) <= 1e-7

    def add(self, plane: Plane) -> None:
        """Keep a plane, and the latest few that are higher somewhere in the box."""

        def most_above(old: Plane) -> float:
            corner = np.where(old.gradient > plane.gradient, self.upper, self.lower)
            return old.at(corner) - plane.at(corner)

        self.planes = [*(old for old in self.planes if most_above(old) > 0), plane][-_MOST_PLANES:]

    def raised(self, amount: float) -> "Box":
        """The same box with higher planes, which prove nothing."""
        return Box(
            self.lower, self.upper, [Plane(constant + amount, slope) for constant, slope in self.planes]
        )

    def halves(self, link: int, edge: float) -> list["Box"]:
        """The box cut in two."""
        cut = np.arange(len(self.lower)) == link
        ends = (self.lower, np.where(cut, edge, self.upper)), (np.where(cut, edge, self.lower), self.upper)
        return [Box(lower, upper, list(self.planes), self.ascent, loss=self.loss) for lower, upper in ends]
