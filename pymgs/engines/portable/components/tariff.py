"""Demand charges, ratchets, tiers and the monthly minimum. docs/periods.md has the equations."""

import numpy as np

from pymgs.engines.portable.components.meter import add_import
from pymgs.engines.portable.modelling.builder import Builder
from pymgs.engines.portable.modelling.linear import Linear, Numbers, total
from pymgs.problem.components.tariff import Tariff
from pymgs.problem.components.tariff.demand import DemandCharge
from pymgs.problem.components.tariff.energy import EnergyTiers
from pymgs.problem.components.tariff.minimum import Minimum
from pymgs.problem.components.tariff.peaks import Peak
from pymgs.problem.components.tariff.tiers import Hinge
from pymgs.problem.frame import Flags, Integers
from pymgs.problem.periods import ends

_TEXT = "the tariff"


def add_tariff(model: Builder, tariff: Tariff) -> None:
    """What the bill adds to the energy at the grid's prices."""
    imported = add_import(model, "tariff", tariff.meter)
    charges = total(
        _add_demand_charge(model, f"tariff/demand{number}", charge, imported)
        for number, charge in enumerate(tariff.demand_charges)
    )
    if tariff.energy:
        charges += _add_energy_tiers(model, tariff.energy, imported)
    if tariff.minimum:
        _add_minimum(model, tariff.minimum, charges)


def _add_demand_charge(model: Builder, name: str, charge: DemandCharge, imported: Linear) -> Linear:
    """Returns the charge, in the last step of each period."""
    period = charge.peak.period
    billed = _add_peak(model, f"{name}_peak", charge.peak, imported, 0.0 if charge.floors else charge.price)
    if charge.floors:
        billed = _add_ratchet(model, f"{name}_billed", charge, billed)
    tiers = total(
        _add_hinge(model, f"{name}_tier{number}", period, billed - tier.edge, tier)
        for number, tier in enumerate(charge.tiers, start=1)
    )
    return (charge.price * billed + tiers) * ends(period)


def _add_peak(model: Builder, name: str, peak: Peak, imported: Linear, price: Numbers) -> Linear:
    """At least the mean import of each interval."""
    highest = model.period_variable(name, peak.period, peak.lower, peak.upper, price=price)
    power, closes = imported if peak.averaged else model.expressions["grid/net"], ends(peak.interval)
    excess = peak.weight * power + peak.earlier - highest * closes
    model.require_over(_TEXT, excess <= 0, peak.interval)

    # Where overstating would pay, a peak above its lower bound must name an interval that reaches it.
    exact = (peak.overstating_pays | model.problem.rewards_waste) & (peak.upper > peak.lower)
    if exact.any():
        sets = _add_binary(model, f"{name}_set", peak.interval, exact, peak.overstating_pays)
        slack = (peak.upper - peak.least) * closes
        model.require_over(_TEXT, excess + slack * (1 - sets) >= 0, peak.interval, where=exact)
        rise = (highest - peak.lower) * ends(peak.period) - (peak.upper - peak.lower) * closes * sets
        model.require_over(_TEXT, rise <= 0, peak.period, where=exact)
    return highest


def _add_ratchet(model: Builder, name: str, charge: DemandCharge, peak: Linear) -> Linear:
    """The billed peak: at least the period's own, and a share of earlier ones."""
    period, play = charge.peak.period, charge.upper - charge.lower
    billed = model.period_variable(name, period, charge.lower, charge.upper, price=charge.price)
    chosen = Linear()
    for number, floor in enumerate(charge.floors):
        level, holds = floor.share * peak.at(floor.source), ends(period) & (floor.source >= 0)
        model.require(_TEXT, billed >= level, where=holds)
        if model.problem.rewards_waste:
            sets = _add_binary(model, f"{name}_set{number}", period, holds, np.zeros_like(holds))
            model.require(_TEXT, billed <= level + charge.upper * (1 - sets), where=holds)
            chosen += sets
    if model.problem.rewards_waste:
        model.require(_TEXT, billed <= charge.lower + play * chosen, where=ends(period) & (play > 0))
    return billed


def _add_energy_tiers(model: Builder, tiers: EnergyTiers, imported: Linear) -> Linear:
    """Returns the charge, in the last step of each month."""
    period, closes = tiers.period, ends(tiers.period)
    energy = model.period_variable("tariff/energy", period, tiers.lower, tiers.upper, price=tiers.price)
    model.require_over(_TEXT, (imported + tiers.earlier).equals(energy * closes), period)
    scale = _add_peak(model, "tariff/energy_peak", tiers.peak, imported, 0.0) if tiers.peak else Linear((), 1)
    hinges = total(
        _add_hinge(model, f"tariff/energy_tier{number}", period, energy - tier.edge * scale, tier)
        for number, tier in enumerate(tiers.tiers, start=1)
    )
    return (tiers.price * energy + hinges) * closes


def _add_minimum(model: Builder, minimum: Minimum, charges: Linear) -> None:
    period, top_up, grid = minimum.period, minimum.top_up, minimum.grid
    bill = model.period_variable("tariff/bill", period, top_up.edge - top_up.most, top_up.edge - top_up.least)
    exchange = grid.price * model.expressions["grid/net"] + grid.surcharge * model.expressions["grid/excess"]
    model.require_over(_TEXT, (exchange + charges).equals(bill * ends(period)), period)
    _add_hinge(model, "tariff/top_up", period, top_up.edge - bill, top_up)


def _add_hinge(model: Builder, name: str, period: Integers, over: Linear, hinge: Hinge) -> Linear:
    """The positive part of `over`. Returns its cost."""
    present, falls = ends(period) & (hinge.most > 0) & (hinge.price != 0), hinge.price < 0
    lower = np.maximum(hinge.least, 0)
    above = model.period_variable(name, period, lower, hinge.most, price=hinge.price, where=present)
    model.require(_TEXT, above >= over, where=present)

    # Where overstating would pay, a binary says on which side of the edge the quantity is.
    exact = present & (falls | model.problem.rewards_waste)
    either = exact & (hinge.least < 0)
    passed = _add_binary(model, f"{name}_passed", period, either, falls)
    model.require(_TEXT, above <= hinge.most * passed, where=either)
    model.require(_TEXT, above <= over + (lower - hinge.least) * (1 - passed), where=exact)
    return hinge.price * above


def _add_binary(model: Builder, name: str, period: Integers, where: Flags, pays: Flags) -> Linear:
    """Unless the prices themselves make overstating pay, a search may leave it out at first."""
    exact_cost = not (where & pays).any()
    return model.period_variable(name, period, 0.0, 1.0, where=where, integer=True, exact_cost=exact_cost)
