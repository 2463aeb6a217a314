"""What `reserves` needs in each direction."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Annotated, Self

import numpy as np

from pymgs import case as inputs
from pymgs.problem.components.offers import generator_caps, sustain_steps
from pymgs.problem.frame import Floats, Frame
from pymgs.problem.protocol import (
    AnyOf,
    Bound,
    Column,
    Component,
    Mean,
    Plan,
    Point,
    Relaxed,
    Requirement,
    Shared,
)
from pymgs.problem.protocol.tables import (
    PARTICIPATION,
    RESERVE,
    by_provider,
)


@dataclass(frozen=True)
class ReserveSide:
    """The reserve that is held in one direction."""

    direction: str
    need: Mean
    """The fixed need and the error bounds."""
    robust_error: Mean
    """The largest error in this direction that the balancing offers absorb."""
    held: AnyOf
    """Where any reserve is wanted."""
    generator_caps: tuple[float, ...]
    generator_prices: tuple[Shared, ...]
    storage_prices: tuple[Shared, ...]
    grid_price: Shared | None


@dataclass(frozen=True)
class Sufficiency:
    """A margin for normal errors, to be held on top of each event."""

    margin: Mean
    events: tuple[str, ...]
    shortfall_price: Shared | None
    most_shortfall: float


@dataclass(frozen=True, kw_only=True)
class Reserves(Requirement):
    """The case's `reserves`."""

    sections = ("reserves",)
    shared = ()
    carries = ()

    up: ReserveSide
    down: ReserveSide
    robust: Annotated[bool, Relaxed(False)]
    sustain_steps: float
    sufficiency: Sufficiency | None

    @classmethod
    def make(cls, frame: Frame, earlier: Sequence[Component]) -> Iterator[Self]:
        """The case's `reserves`."""
        if reserves := frame.case.reserves:
            yield cls(
                key="reserves",
                up=_reserve_side(frame, reserves, "up"),
                down=_reserve_side(frame, reserves, "down"),
                robust=bool(reserves.robust),
                sustain_steps=sustain_steps(frame, reserves),
                sufficiency=_sufficiency(frame, reserves.sufficiency) if reserves.sufficiency else None,
            )

    @classmethod
    def prices(cls, frame: Frame) -> Iterator[Floats]:
        """The penalty on a shortfall."""
        if frame.case.reserves and (sufficiency := frame.case.reserves.sufficiency):
            yield frame.price(sufficiency.shortfall_cost or 0.0)

    def columns(self, point: Point) -> Iterator[Column]:
        """What each provider holds, and the balancing offers' factors. The providers bear the costs."""
        for table in (*RESERVE.values(), PARTICIPATION):
            yield from (Column(table, *entry) for entry in by_provider(point, table.name).items())

    def memory(self) -> float:
        """Each step stands alone."""
        return 0

    def decisions(self, plan: Plan) -> dict[str, Floats]:
        """Each scenario chooses its own providers."""
        return {}

    def bound_name(self, bound: Bound) -> str:
        """The offers have their providers' keys."""
        return ""


def _reserve_side(frame: Frame, reserves: inputs.Reserves, direction: str) -> ReserveSide:
    case = frame.case
    loads = {load.name for load in case.loads}
    need, absorbed = frame.power(getattr(reserves, direction)), frame.power(0.0)
    for name, bound in reserves.error_bounds.items():
        # More load and less wind both call for upward reserve.
        error = frame.forecast(name) * (
            bound.above if (name in loads) == (direction == "up") else bound.below
        )
        need, absorbed = (need, absorbed + error) if name in reserves.robust else (need + error, absorbed)
    cost = f"reserve_{direction}_cost"
    grid_cost = getattr(case.grid, cost)
    return ReserveSide(
        direction=direction,
        need=need,
        robust_error=absorbed,
        held=(need > 0) | (reserves.sufficiency is not None),
        generator_caps=generator_caps(frame, direction, reserves.response_hours),
        generator_prices=tuple(frame.price(getattr(unit, cost)) for unit in case.generators),
        storage_prices=tuple(frame.price(getattr(store, cost)) for store in case.storage),
        grid_price=None if grid_cost is None else frame.price(grid_cost),
    )


def _sufficiency(frame: Frame, sufficiency: inputs.Sufficiency) -> Sufficiency:
    case = frame.case
    variances = ((share * frame.forecast(name)) ** 2 for name, share in sufficiency.sigma.items())
    margin = NormalDist().inv_cdf((1 + sufficiency.probability) / 2) * np.sqrt(
        sum(variances, frame.power(0.0))
    )
    line = max(frame.power(case.grid.import_limit).max(), frame.power(case.grid.export_limit).max())
    largest = max([unit.max_power / frame.power_base for unit in case.generators], default=0.0)
    cost = sufficiency.shortfall_cost
    return Sufficiency(
        margin=margin,
        events=tuple(sufficiency.events),
        shortfall_price=None if cost is None else frame.price(cost),
        most_shortfall=float(margin.max() + max(line, largest)),
    )
