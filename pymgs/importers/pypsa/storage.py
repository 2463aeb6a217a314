"""PyPSA's storage units and stores."""

import numpy as np

from pymgs.importers.pypsa.source import Asset, Entry, Floats, series


def storage_unit(asset: Asset) -> Entry:
    """A `StorageUnit`, whose powers are at its terminals, as those of pymgs are."""
    rating = asset.size("p_nom")
    charging, discharging = asset.number("efficiency_store"), asset.number("efficiency_dispatch")
    capacity = np.full(asset.source.steps, rating * asset["max_hours"])
    keys = _energies(asset, "state_of_charge", "cyclic_state_of_charge", 0 * capacity, capacity)
    if (cost := asset.number("marginal_cost", asset.costs("marginal_cost"))) > 0:
        # Over a whole cycle, each unit given was 1 / (both efficiencies) drawn, and wear is paid on the two.
        keys["wear_cost"] = cost / (1 + 1 / (charging * discharging))
        asset.note(
            f"marginal_cost becomes a wear_cost of {keys['wear_cost']:.4g} each way, "
            "which costs the same only if it ends with the energy that it began with."
        )
    elif cost:
        asset.note("a negative marginal_cost is not carried over.")
    return asset.entry(
        max_charge=-rating * asset.number("p_min_pu"),
        max_discharge=rating * asset.number("p_max_pu"),
        charge_efficiency=charging,
        discharge_efficiency=discharging,
        **keys,
    )


def store(asset: Asset) -> Entry:
    """A `Store`, which has no losses and can fill or empty in one step."""
    size = asset.size("e_nom")
    keys = _energies(asset, "e", "e_cyclic", size * asset.values("e_min_pu"), size * asset.values("e_max_pu"))
    power = keys["capacity"] / asset.source.hours
    return asset.entry(max_charge=power, max_discharge=power, **keys)


def _energies(asset: Asset, level: str, cyclic: str, lowest: Floats, highest: Floats) -> Entry:
    """The limits on the stored energy. `level` is PyPSA's name for it."""
    fixed, initial, final = asset.values(f"{level}_set"), float(asset[f"{level}_initial"]), 0.0
    lowest, highest = (np.where(np.isnan(fixed), limit, fixed) for limit in (lowest, highest))
    if asset[cyclic] and lowest[-1] == highest[-1]:
        initial = final = float(lowest[-1])
    elif asset[cyclic]:
        solved = asset.values(level)[-1] if asset.source.network.is_solved else np.nan
        middle = (lowest[-1] + highest[-1]) / 2
        initial = final = float(np.clip(middle if np.isnan(solved) else solved, lowest[-1], highest[-1]))
        origin = "half-way between its limits" if np.isnan(solved) else "as PyPSA's solution does"
        asset.note(
            f"{cyclic} is not carried over. It starts with {initial:g} MWh, {origin}, and ends with no less."
        )
    factor = asset.source.energy_factor
    return {
        "capacity": factor * max(float(highest.max()), initial),
        "min_energy": series(factor * lowest),
        "max_energy": series(factor * highest),
        "initial_energy": factor * initial,
        "final_energy": factor * final,
    }
