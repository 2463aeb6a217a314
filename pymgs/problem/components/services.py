"""What `ramping` and `reserves` need in each direction, and what the providers can offer."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from pymgs import case as inputs
from pymgs.problem.components.generators import hourly_ramps
from pymgs.problem.frame import Flags, Floats, Frame


@dataclass(frozen=True)
class Cover:
    """An implied rule: the weights of the running generators add up to at least `need`."""

    weights: tuple[Floats, ...]
    need: Floats


@dataclass(frozen=True)
class RampingSide:
    """The ramping that is held in one direction."""

    direction: str
    need: Floats
    generator_caps: tuple[Floats, ...]
    """The most that each running generator counts for. No unit counts for more than the whole need."""
    shared_caps: tuple[float, ...]
    """The most that each can offer to ramping and reserves together."""
    covers: tuple[Cover, ...]


@dataclass(frozen=True)
class Ramping:
    """The case's `ramping`."""

    sides: tuple[RampingSide, ...]
    deliverable: bool
    sustain_steps: float


@dataclass(frozen=True)
class ReserveSide:
    """The reserve that is held in one direction."""

    direction: str
    need: Floats
    """The fixed need and the error bounds."""
    robust_error: Floats
    """The largest error in this direction that the balancing offers absorb."""
    held: Flags
    """Where any reserve is wanted."""
    generator_caps: tuple[float, ...]
    generator_prices: tuple[Floats, ...]
    storage_prices: tuple[Floats, ...]
    grid_price: Floats | None


@dataclass(frozen=True)
class Sufficiency:
    """A margin for normal errors, to be held on top of each event."""

    margin: Floats
    events: tuple[str, ...]
    shortfall_price: Floats | None
    most_shortfall: float


@dataclass(frozen=True)
class Reserves:
    """The case's `reserves`."""

    up: ReserveSide
    down: ReserveSide
    robust: bool
    sustain_steps: float
    sufficiency: Sufficiency | None


def make_ramping(frame: Frame) -> Ramping | None:
    """The case's `ramping`."""
    case, ramping = frame.case, frame.case.ramping
    if ramping is None:
        return None
    need, deliverable = frame.power(ramping.power), ramping.definition == "deliverable"
    response = ramping.response_hours if deliverable else np.inf
    longer = max(response, case.reserves.response_hours if case.reserves else 0.0)
    from_storage = sum(store.max_charge + store.max_discharge for store in case.storage) / frame.power_base
    sides = []
    for direction in ("up", "down") if ramping.direction == "both" else (ramping.direction,):
        caps = tuple(np.minimum(cap, need) for cap in _generator_caps(frame, direction, response))
        covers = _covers(caps, need - from_storage * deliverable)
        sides.append(RampingSide(direction, need, caps, _generator_caps(frame, direction, longer), covers))
    sustain = ramping.sustain_hours or ramping.response_hours
    return Ramping(tuple(sides), deliverable, sustain / case.step_hours)


def make_reserves(frame: Frame) -> Reserves | None:
    """The case's `reserves`."""
    case, reserves = frame.case, frame.case.reserves
    if reserves is None:
        return None
    sustain = reserves.sustain_hours or reserves.response_hours
    return Reserves(
        up=_reserve_side(frame, reserves, "up"),
        down=_reserve_side(frame, reserves, "down"),
        robust=bool(reserves.robust),
        sustain_steps=sustain / case.step_hours,
        sufficiency=_sufficiency(frame, reserves.sufficiency) if reserves.sufficiency else None,
    )


def _generator_caps(frame: Frame, direction: str, response_hours: float) -> tuple[float, ...]:
    caps = []
    for unit in frame.case.generators:
        reach = (
            np.inf if np.isinf(response_hours) else hourly_ramps(unit)[direction == "down"] * response_hours
        )
        caps.append(min(unit.max_power - unit.min_power, reach) / frame.power_base)
    return tuple(caps)


def _covers(caps: tuple[Floats, ...], need: Floats) -> tuple[Cover, ...]:
    """Round Σ cap × on ≥ need up in units of each cap, since units run whole."""
    covers = []
    for size in sorted({float(cap.max()) for cap in caps} - {0.0})[-4:]:
        count = np.ceil(need / size - 1e-6)
        count = np.where((count > 1) | (need < np.max(caps, axis=0) - 1e-9), count, 0.0)
        if (count > 0).any():
            covers.append(Cover(tuple(np.minimum(np.ceil(cap / size - 1e-12), count) for cap in caps), count))
    return tuple(covers)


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
        generator_caps=_generator_caps(frame, direction, reserves.response_hours),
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
