"""Extendable components as open sizes, where a `size` says the same."""

import math

import numpy as np

from pymgs.importers.pypsa.source import Asset, Entry
from pymgs.problem.components.sizes import years


def open_range(asset: Asset, attribute: str) -> Entry | None:
    """The range of `p_nom` or `e_nom`, if sizes were asked for and this one is free up to a finite limit."""
    if not (asset.source.opens_sizes and asset[f"{attribute}_extendable"]):
        return None
    if not math.isfinite(most := float(asset[f"{attribute}_max"])):
        asset.why_fixed = f"To have it chosen, give it a finite {attribute}_max."
        return None
    if not np.isnan([*asset.values(f"{attribute}_set"), *asset.values("p_set")]).all():
        return None
    # PyPSA charges this once for all snapshots, whether it comes from capital_cost or overnight_cost.
    cost = float(asset.tables.periodized_cost.sel(name=asset.name))
    if not (most > 0 and cost >= 0) or asset.piecewise("capital_cost") is not None:
        return None
    step = float(asset.tables.static.at[asset.name, f"{attribute}_mod"]) or None
    least = float(asset[f"{attribute}_min"])
    return {"min": least, "max": most, "step": step, "annual_cost": cost / years(asset.source.horizon)}


def take(asset: Asset, attribute: str) -> None:
    """Record that the case chooses this size."""
    asset.is_sized = True
    asset.ignore(f"{attribute}_mod")


def times(choice: Entry, factor: float) -> Entry:
    """The same range in a unit of which there are `factor` to each of its own."""
    sizes = {key: choice[key] and choice[key] * factor for key in ("min", "max", "step")}
    return sizes | {"annual_cost": choice["annual_cost"] / factor}
