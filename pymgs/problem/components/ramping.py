"""What `ramping` needs in each direction."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from pymgs.problem.components.offers import generator_caps, sustain_steps
from pymgs.problem.frame import Floats, Frame
from pymgs.problem.protocol import (
    Bound,
    Column,
    Component,
    Plan,
    Point,
    Requirement,
    Shared,
)
from pymgs.problem.protocol.tables import (
    RAMPING,
    by_provider,
)


@dataclass(frozen=True)
class Cover:
    """An implied rule: the weights of the running generators add up to at least `need`."""

    weights: tuple[Shared, ...]
    need: Shared


@dataclass(frozen=True)
class RampingSide:
    """The ramping that is held in one direction."""

    direction: str
    need: Shared
    generator_caps: tuple[Shared, ...]
    """The most that each running generator counts for. No unit counts for more than the whole need."""
    shared_caps: tuple[float, ...]
    """The most that each can offer to ramping and reserves together."""
    covers: tuple[Cover, ...]


@dataclass(frozen=True, kw_only=True)
class Ramping(Requirement):
    """The case's `ramping`."""

    sections = ("ramping",)
    shared = ()
    carries = ()

    sides: tuple[RampingSide, ...]
    deliverable: bool
    sustain_steps: float

    @classmethod
    def make(cls, frame: Frame, earlier: Sequence[Component]) -> Iterator[Self]:
        """The case's `ramping`."""
        case, ramping = frame.case, frame.case.ramping
        if ramping is None:
            return
        need, deliverable = frame.power(ramping.power), ramping.definition == "deliverable"
        response = ramping.response_hours if deliverable else np.inf
        longer = max(response, case.reserves.response_hours if case.reserves else 0.0)
        from_storage = (
            sum(store.max_charge + store.max_discharge for store in case.storage) / frame.power_base
        )
        sides = []
        for direction in ("up", "down") if ramping.direction == "both" else (ramping.direction,):
            caps = tuple(np.minimum(cap, need) for cap in generator_caps(frame, direction, response))
            covers = _covers(caps, need - from_storage * deliverable)
            sides.append(RampingSide(direction, need, caps, generator_caps(frame, direction, longer), covers))
        yield cls(
            key="ramping",
            sides=tuple(sides),
            deliverable=deliverable,
            sustain_steps=sustain_steps(frame, ramping),
        )

    @classmethod
    def prices(cls, frame: Frame) -> tuple[()]:
        """It has none, and must not change the units of the case without it."""
        return ()

    def columns(self, point: Point) -> Iterator[Column]:
        """More than the need costs nothing, so the solver may name any surplus. That is not held."""
        for side in self.sides:
            table = RAMPING[side.direction]
            offers = by_provider(point, table.name)
            share = np.minimum(side.need / np.maximum(sum(offers.values(), np.zeros(1)), 1e-9), 1.0)
            yield from (Column(table, name, offer * share) for name, offer in offers.items())

    def memory(self) -> float:
        """Each step stands alone."""
        return 0

    def decisions(self, plan: Plan) -> dict[str, Floats]:
        """Each scenario chooses its own providers."""
        return {}

    def bound_name(self, bound: Bound) -> str:
        """The offers have their providers' keys."""
        return ""


def _covers(caps: tuple[Floats, ...], need: Floats) -> tuple[Cover, ...]:
    """Round Σ cap × on ≥ need up in units of each cap, since units run whole."""
    covers = []
    for size in sorted({float(cap.max()) for cap in caps} - {0.0})[-4:]:
        count = np.ceil(need / size - 1e-6)
        count = np.where((count > 1) | (need < np.max(caps, axis=0) - 1e-9), count, 0.0)
        if (count > 0).any():
            covers.append(Cover(tuple(np.minimum(np.ceil(cap / size - 1e-12), count) for cap in caps), count))
    return tuple(covers)
