"""The charges of a tariff, together."""

from dataclasses import dataclass

import numpy as np

from pymgs.problem.components.grid import Grid
from pymgs.problem.components.meter import ImportRange, Meter, make_meter
from pymgs.problem.components.tariff.demand import DemandCharge, make_demand_charge
from pymgs.problem.components.tariff.energy import EnergyTiers, make_energy_tiers
from pymgs.problem.components.tariff.minimum import Minimum, exchange_cost, make_minimum
from pymgs.problem.frame import Flags, Floats, Frame
from pymgs.problem.periods import Calendar, ends, summed


@dataclass(frozen=True)
class Tariff:
    """What the bill adds to the energy at the grid's prices, but for the fixed charges."""

    meter: Meter
    demand_charges: tuple[DemandCharge, ...]
    energy: EnergyTiers | None
    minimum: Minimum | None

    def cost(self, grid: Grid, net: Floats) -> Floats:
        """What a net import is charged, booked in the last step of each period."""
        imported, cost = np.maximum(net, 0), np.zeros_like(net)
        for charge, closes in _charges(self.demand_charges, self.energy):
            cost += charge.cost(imported) * closes
        if self.minimum:
            period, top_up = self.minimum.period, self.minimum.top_up
            cost += top_up.cost(top_up.edge - summed(exchange_cost(grid, net) + cost, period)) * ends(period)
        return cost


def make_tariff(frame: Frame, grid: Grid, reach: ImportRange) -> Tariff | None:
    """The case's `tariff`."""
    tariff = frame.case.tariff
    if tariff is None:
        return None
    months = Calendar.of(frame.case, "month")
    demand = tuple(make_demand_charge(frame, entry, reach, tariff.prorate) for entry in tariff.demand_charges)
    energy = make_energy_tiers(frame, tariff, months, reach) if tariff.energy_tiers else None
    metered = np.full((1, frame.case.steps), energy is not None)
    for charge in demand:
        metered |= charge.peak.averaged & (charge.peak.interval >= 0)
    ranges = (charge.cost_range() * closes for charge, closes in _charges(demand, energy))
    return Tariff(
        meter=make_meter(grid, reach, metered, energy.lowest_price() if energy else 0.0),
        demand_charges=demand,
        energy=energy,
        minimum=make_minimum(frame, tariff, months, grid, reach, ranges),
    )


def _charges(
    demand: tuple[DemandCharge, ...], energy: EnergyTiers | None
) -> list[tuple[DemandCharge | EnergyTiers, Flags]]:
    """Each charge, and the steps in which it is booked."""
    charges = [*demand, *([energy] if energy else [])]
    return [(charge, ends(charge.period)) for charge in charges]
