"""PyPSA's storage units and stores."""

from dataclasses import dataclass, field

import numpy as np

from pymgs.importers.pypsa.source import Asset, Entry, Floats, scaled, series


@dataclass
class Reservoir:
    """Either kind, in the case's units. Limits may be negative or infinite until `entry` is called."""

    asset: Asset
    lowest: Floats
    highest: Floats
    initial: float
    """The state of charge before the first step. NaN for a cyclic one that may start anywhere."""
    cyclic: str | None
    """The attribute that makes it end as it began."""
    max_charge: float = np.inf
    max_discharge: float = np.inf
    charge_efficiency: float = 1.0
    discharge_efficiency: float = 1.0
    can_waste: bool = False
    """Whether PyPSA can lose energy in it at will."""
    keys: Entry = field(default_factory=dict)
    """Further keys of its entry."""

    def entry(self) -> Entry:
        """Its entry in the case, whose states of charge start at 0."""
        asset, factor = self.asset, self.asset.source.energy_factor
        if self.cyclic and self.lowest[-1] != self.highest[-1]:
            asset.note(
                f"{self.cyclic} is not carried over. It starts with {self.initial / factor:g} MWh, "
                "and ends with no less."
            )
        if shift := max(-float(self.lowest.min()), -self.initial, 0.0):
            asset.note(f"its energy may be negative, so every stored energy is shown {shift:g} MWh higher.")
        capacity = max(float(self.highest.max()), self.initial) + shift
        # No step can do more than fill or empty it.
        whole = capacity / asset.source.hours
        return asset.entry(
            capacity=capacity,
            min_energy=series(self.lowest + shift),
            max_energy=series(self.highest + shift),
            initial_energy=self.initial + shift,
            final_energy=self.initial + shift if self.cyclic else 0.0,
            max_charge=self.max_charge if np.isfinite(self.max_charge) else whole / self.charge_efficiency,
            max_discharge=self.max_discharge if np.isfinite(self.max_discharge) else whole,
            charge_efficiency=self.charge_efficiency,
            discharge_efficiency=self.discharge_efficiency,
            **self.keys,
        )


def storage_unit(asset: Asset) -> Reservoir:
    """A `StorageUnit`, whose powers are at its terminals, as those of pymgs are."""
    rating, steps = asset.size("p_nom"), asset.source.steps
    capacity = scaled(np.full(steps, asset["max_hours"]), rating)
    unit = _reservoir(asset, "state_of_charge", "cyclic_state_of_charge", np.zeros(steps), capacity)
    drawing = abs(float(scaled(min(asset.number("p_min_pu"), 0), rating)))
    giving = float(scaled(asset.number("p_max_pu"), rating))
    charging, discharging = asset.number("efficiency_store"), asset.number("efficiency_dispatch")
    # An efficiency of 0 is PyPSA's way to close that direction, as in a reservoir that cannot pump.
    unit.max_charge, unit.charge_efficiency = (drawing, charging) if charging else (0.0, 1.0)
    unit.max_discharge, unit.discharge_efficiency = (giving, discharging) if discharging else (0.0, 1.0)
    unit.can_waste = drawing > 0 and charging * discharging < 1
    _add_wear_cost(unit, rating)
    _follow_set_points(unit)
    return unit


def store(asset: Asset) -> Reservoir:
    """A `Store`, which has no losses and no limit on its power."""
    size = asset.size("e_nom")
    lowest, highest = (scaled(asset.values(share), size) for share in ("e_min_pu", "e_max_pu"))
    unit = _reservoir(asset, "e", "e_cyclic", lowest, highest)
    _follow_set_points(unit)
    return unit


def _follow_set_points(unit: Reservoir) -> None:
    """A power that is set in every snapshot fixes the state of charge, from a start that is known."""
    power = unit.asset.values("p_set")
    if np.isnan(power).all():
        return
    taken = np.where(power > 0, power / unit.discharge_efficiency, power * unit.charge_efficiency)
    levels = unit.initial - unit.asset.source.hours * np.cumsum(taken)
    held = levels.clip(unit.lowest, unit.highest)
    if unit.cyclic or not np.allclose(levels, held, rtol=1e-9, atol=1e-9):
        unit.asset.note(
            "p_set is not carried over. It must cover every snapshot, and keep a store that is not cyclic "
            "within its limits."
        )
    else:
        unit.lowest = unit.highest = held


def _add_wear_cost(unit: Reservoir, rating: float) -> None:
    asset = unit.asset
    price = asset.costs("marginal_cost")
    if curve := asset.cost_curve(rating):
        price = curve.mean_price * asset.source.cost_factor
        asset.note(f"a piecewise marginal_cost is not carried over. Its mean, {curve.mean_price:g}, is used.")
    cost = asset.number("marginal_cost", price)
    if cost < 0:
        asset.note("a negative marginal_cost is not carried over.")
    elif cost and not unit.max_charge:
        unit.keys["wear_cost"] = cost
    elif cost:
        # Over a whole cycle, each unit given was 1 / (both efficiencies) drawn, and wear is paid on the two.
        unit.keys["wear_cost"] = cost / (1 + 1 / (unit.charge_efficiency * unit.discharge_efficiency))
        asset.note(
            f"marginal_cost becomes a wear_cost of {unit.keys['wear_cost']:.4g} each way, "
            "which costs the same only if it ends with the energy that it began with."
        )


def _reservoir(asset: Asset, level: str, cyclic: str, lowest: Floats, highest: Floats) -> Reservoir:
    """One with these limits on its state of charge. `level` is PyPSA's name for that."""
    fixed, initial = asset.values(f"{level}_set"), float(asset[f"{level}_initial"])
    lowest, highest = (np.where(np.isnan(fixed), limit, fixed) for limit in (lowest, highest))
    if asset[cyclic]:
        low, high = float(lowest[-1]), float(highest[-1])
        solved = asset.values(level)[-1] if asset.source.network.is_solved else np.nan
        middle = (low + high) / 2 if np.isfinite(high - low) else np.nan
        initial = float(np.clip(middle if np.isnan(solved) else solved, low, high))
    factor = asset.source.energy_factor
    return Reservoir(
        asset, factor * lowest, factor * highest, factor * initial, cyclic if asset[cyclic] else None
    )
