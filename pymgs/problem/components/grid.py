"""The exchange with the grid, with or without a market, and the feeder's limit on it."""

from dataclasses import dataclass

import numpy as np

from pymgs.errors import InfeasibleError
from pymgs.problem.frame import Flags, Floats, Frame


@dataclass(frozen=True)
class Grid:
    """A net import whose cost is `price` × net import + `surcharge` × what it exceeds `kink` by.

    An ordinary tariff has its kink at zero. A market has it at the assigned power.
    """

    lower: Floats
    upper: Floats
    """The limits while connected. Both are zero in a planned outage."""
    import_limit: Floats
    export_limit: Floats
    """The line's own limits, within which reserve must be delivered."""
    kink: Floats
    price: Floats
    surcharge: Floats
    most_above: Floats
    most_below: Floats
    """How far from the kink the net import can physically be."""
    day_ahead: bool


@dataclass(frozen=True)
class Feeder:
    """Limits on the change of the net import from the step before. Under `day_ahead` they bind the plan."""

    least_change: Floats
    most_change: Floats
    binds: Flags


def make_grid(frame: Frame) -> Grid:
    """The case's `grid` and `market`."""
    grid, market = frame.case.grid, frame.case.market
    import_limit, export_limit = frame.power(grid.import_limit), frame.power(grid.export_limit)
    lower, upper = -export_limit, import_limit
    if market:
        kink, reach = frame.power(market.assigned_power), frame.power(market.deviation_limit)
        lower, upper = np.maximum(lower, kink - reach), np.minimum(upper, kink + reach)
        price, surcharge = frame.price(0.0), frame.price(market.deviation_penalty)
    else:
        kink, buying = frame.power(0.0), frame.price(grid.price)
        selling = buying if grid.export_price is None else frame.price(grid.export_price)
        price = np.where(export_limit > 0, selling, buying)
        surcharge = buying - price
    available = frame.case.array(grid.available)[None, :]
    lower, upper = lower * available, upper * available
    _refuse_crossed_limits(frame, lower - upper)
    drawn, given = _physical_reach(frame)
    return Grid(
        lower=np.minimum(lower, upper),
        upper=upper,
        import_limit=import_limit,
        export_limit=export_limit,
        kink=kink,
        price=price,
        surcharge=surcharge,
        most_above=np.maximum(np.minimum(upper, drawn) - kink, 0),
        most_below=np.maximum(kink - np.maximum(lower, -given), 0),
        day_ahead=grid.commitment == "day_ahead",
    )


def make_feeder(frame: Frame) -> Feeder | None:
    """The case's `feeder`."""
    case = frame.case
    if case.feeder is None:
        return None
    others = frame.forecast("feeder")
    change = np.diff(others, prepend=others[:, :1])
    limit = case.feeder.ramp_limit * case.step_hours / frame.power_base
    least, most, connected = -limit - change, limit - change, frame.connected
    if case.grid.commitment == "day_ahead":
        least, most = least.max(axis=0, keepdims=True), most.min(axis=0, keepdims=True)
        connected = case.array(case.grid.available)[None, :] > 0
    binds = np.zeros_like(connected)
    binds[:, 1:] = connected[:, 1:] & connected[:, :-1]
    return Feeder(least, most, binds)


def _physical_reach(frame: Frame) -> tuple[Floats, Floats]:
    """The most that the microgrid can draw and give. A line "without limit" would be a poor big-M."""
    case = frame.case
    drawn = sum(unit.max_power for unit in case.flexible_loads) + sum(s.max_charge for s in case.storage)
    given = sum(unit.max_power for unit in case.generators) + sum(s.max_discharge for s in case.storage)
    demand = sum((frame.forecast(load.name).max(axis=0) for load in case.loads), frame.power(drawn))
    supply = sum((frame.forecast(plant.name).max(axis=0) for plant in case.renewables), frame.power(given))
    # No network loses as much as all that it carries.
    return (2 * demand + supply if case.network else demand), supply


def _refuse_crossed_limits(frame: Frame, overlap: Floats) -> None:
    if (crossed := np.flatnonzero(overlap[0] > 1e-9)).size:
        case, step = frame.case, crossed[0]
        raise InfeasibleError(
            f"No schedule exists. At {case.index[step]:%Y-%m-%d %H:%M}, market.assigned_power is "
            f"{overlap[0, step] * frame.power_base:.4g} {case.power_unit} too far beyond "
            "the grid's limit for market.deviation_limit to make up. Raise one of the two limits."
        )
