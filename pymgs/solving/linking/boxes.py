"""Boxes of a period's links, and what is proven in each.

Either method lets each step, or each piece, choose its own copy of a peak or a size. That proves much only
while the copies must stay close together, so each period's links are divided into boxes.
"""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pymgs.engines.contract import Vector
from pymgs.solving import parameters
from pymgs.solving.matrix.timeline import Places, Span


class Plane(NamedTuple):
    """A period costs at least `constant` plus `gradient` times its links."""

    constant: float
    gradient: Vector

    def at(self, links: Vector) -> float:
        """The bound at a point."""
        return self.constant + float(self.gradient @ links)


@dataclass(eq=False)
class Box:
    """Limits on a period's links, and the planes that hold within them."""

    lower: Vector
    upper: Vector
    planes: list[Plane] = field(default_factory=list)
    parent: "Box | None" = None
    empty: bool = False
    """Whether it is proven to hold no schedule."""

    def bound(self, links: Vector) -> float:
        """The least cost at a point in it."""
        return max((plane.at(links) for plane in self.planes), default=-np.inf)

    def distance(self, links: Vector) -> float:
        """How far outside it a point lies."""
        return float(np.abs(links - links.clip(self.lower, self.upper)).sum())

    def add(self, plane: Plane) -> None:
        """Keep a plane, and the latest few that are higher somewhere in the box."""

        def most_above(old: Plane) -> float:
            corner = np.where(old.gradient > plane.gradient, self.upper, self.lower)
            return old.at(corner) - plane.at(corner)

        self.planes = [*(old for old in self.planes if most_above(old) > 0), plane][-parameters.BOX_PLANES :]


@dataclass(eq=False)
class Period:
    """Some steps that share their `links`, which are places in the master."""

    span: Span
    links: Places
    centre: Vector
    """The links at which the best schedule is first expected."""
    cuts: list[Plane]
    """The relaxation's planes, which hold in every box."""
    boxes: list[Box]

    @property
    def scale(self) -> Vector:
        """How far from the centre a link counts as near."""
        return parameters.NEAR_SHARE * np.maximum(np.abs(self.centre), 2.0)

    def bound(self, box: Box, links: Vector) -> float:
        """All that is proven at a point."""
        return max([box.bound(links), *(cut.at(links) for cut in self.cuts)])

    def remoteness(self, *points: Vector) -> Vector:
        """How far each link of some points is from the centre, on a scale that grows geometrically."""
        return np.arcsinh((np.array(points) - self.centre) / self.scale)

    def split(self, box: Box, link: int, highest: float = np.inf, parts: int = 2) -> list[Box]:
        """Cut a box into parts of equal remoteness, up to the `highest` value that matters."""
        low, high = self.remoteness(box.lower, np.minimum(box.upper, highest))[:, link]
        return self.cut(box, link, np.linspace(low, high, parts + 1)[1:-1])

    def cut(self, box: Box, link: int, remoteness: Vector) -> list[Box]:
        """Put a box's parts in its place, in order. A cut that misses the box is left out."""
        edges, along = (
            self.centre[link] + self.scale[link] * np.sinh(remoteness),
            np.arange(len(box.lower)) == link,
        )
        edges = edges[(box.lower[link] <= edges) & (edges <= box.upper[link])]
        parts = [
            Box(np.where(along, low, box.lower), np.where(along, high, box.upper), list(box.planes), box)
            for low, high in pairwise([box.lower[link], *edges, box.upper[link]])
        ]
        place = self.boxes.index(box)
        self.boxes[place : place + 1] = parts
        return parts


class Pick(NamedTuple):
    """The master's choice for one period, and the period's links at its point."""

    period: Period
    box: Box
    links: Vector
