"""Finite limits in place of infinite ones, each wide enough to leave the optimum as it is."""

import numpy as np

from pymgs.errors import CaseError
from pymgs.importers.pypsa.source import Asset, Entry, Floats
from pymgs.importers.pypsa.storage import Reservoir
from pymgs.importers.pypsa.supply import Supply


def finite_sum(powers: list[float]) -> float:
    """The sum of the finite powers. `check_trade` shows that no optimum needs the others."""
    return float(sum(power for power in powers if np.isfinite(power)))


def check_trade(local: list[Supply], utility: list[Supply]) -> None:
    """Refuse an unlimited generator that gains by selling to an unlimited grid."""
    for buyer in utility:
        for seller in local:
            unlimited = np.isinf(seller.most) & np.isinf(buyer.least)
            if (unlimited & (seller.price < buyer.price)).any():
                raise no_bound(seller.asset, f"it can sell any amount to {buyer.asset.name!r} at a gain")


def bound_storage(
    reservoirs: list[Reservoir], supplies: list[Supply], demand: Floats, feed_in: list[Entry]
) -> None:
    """Give each state of charge finite limits. `supplies` are the generators that reach the case."""
    if not reservoirs:
        return
    source = reservoirs[0].asset.source
    horizon = source.steps * source.hours
    ratings = [float(supply.most.max(initial=0)) for supply in supplies]
    # A generator whose limit is infinite in some steps only is a limited one in the others.
    ratings += [
        float(supply.most[np.isfinite(supply.most)].max(initial=0))
        for supply in supplies
        if np.isinf(supply.most).any()
    ]
    ratings += [float(np.max(entry["available"])) for entry in feed_in]
    given, given_by_limited = horizon * sum(ratings), horizon * finite_sum(ratings)
    used = source.hours * float(demand.sum() + sum((-supply.least).clip(0).sum() for supply in supplies))
    paid_to_buy = any((np.isinf(supply.most) & (supply.price < 0)).any() for supply in supplies)

    for unit in reservoirs:
        others = [other for other in reservoirs if other is not unit]
        # It cannot fall by more than all the rest can take, between any two steps.
        fall = (used + sum(_most_taken(other, horizon) for other in others)) / unit.discharge_efficiency
        fall = min(fall, horizon * unit.max_discharge / unit.discharge_efficiency)
        floor = float(unit.lowest.max())
        if np.isnan(unit.initial):
            # A cycle that starts this high never meets its lower limit.
            start = floor + fall if np.isfinite(floor) else 0.0
            unit.initial = min(start, float(unit.highest[-1]))
        lowest = unit.initial - fall
        rise = given + sum(other.initial - float(other.lowest.min()) for other in others)
        highest = unit.initial + min(horizon * unit.max_charge, np.inf if np.isnan(rise) else rise)
        if np.isinf(highest) and not paid_to_buy:
            # Above this level it holds energy from an unlimited source that it can never give back. Buying
            # less of that, in the last step that bought any, meets every limit and costs no more.
            passed_on = sum(float(other.highest.max() - other.lowest.min()) for other in others)
            highest = max(unit.initial, floor) + fall + given_by_limited + passed_on
        unit.lowest = np.where(np.isinf(unit.lowest), np.minimum(lowest, unit.highest), unit.lowest)
        unit.highest = np.where(np.isinf(unit.highest), np.maximum(highest, unit.lowest), unit.highest)
        if not np.isfinite([unit.initial, *unit.lowest, *unit.highest]).all():
            raise no_bound(unit.asset, "nothing else in the network limits its energy")


def _most_taken(unit: Reservoir, horizon: float) -> float:
    """The most energy that it can draw on balance. With losses, it can draw for ever by cycling."""
    lossless = unit.charge_efficiency * unit.discharge_efficiency == 1
    room = float(unit.highest.max() - unit.lowest.min()) if lossless else np.inf
    return min(horizon * unit.max_charge, room)


def no_bound(asset: Asset, reason: str) -> CaseError:
    """The error for an infinite size that nothing else limits."""
    size = {"Store": "e_nom", "StorageUnit": "p_nom and max_hours"}.get(asset.component, "p_nom")
    return CaseError(
        f"{asset.component} {asset.name!r}: its size is not finite, and {reason}. Give it a finite {size}."
    )
