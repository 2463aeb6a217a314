"""Putting a network's parts together as a case."""

from typing import Any

import numpy as np
import pandas as pd

from pymgs.case import Case
from pymgs.errors import CaseError
from pymgs.extras import require
from pymgs.importers.finishing import finished_case
from pymgs.importers.pandapower.branches import joined_lines
from pymgs.importers.pandapower.costs import Costs
from pymgs.importers.pandapower.equipment import Equipment
from pymgs.importers.pandapower.leftovers import note_leftovers, other_settings
from pymgs.importers.pandapower.source import Element, Entry, Source

_USUAL_VOLTAGES = (0.9, 1.1)
_NO_LIMIT = 1e5


def from_pandapower(network: Any, *, price: Any = None, load_profile: Any = 1.0) -> Case:
    """A case with the lines, transformers, equipment and costs of a pandapower network.

    Buses are named by their index, and the rest by table and index, as in `sgen 3`. Whatever is not carried
    over exactly is named in `case.notes`, and logged as a warning.

    Args:
        network: A `pandapowerNet`. It is left as it is.
        price: The grid's price, as a number or a series. The default is the external grid's linear cost.
        load_profile: A factor on every load, as a number or a series. With no series there is one step.

    Raises:
        CaseError: The network has no external grid, or no line from it.
    """
    if not isinstance(network, require("pandapower", "pandapower").pandapowerNet):
        raise CaseError(
            f"from_pandapower takes a pandapowerNet, but got a {type(network).__name__}. "
            "For a file, pass pandapower.from_json(path)."
        )
    source = Source(network)
    utility = _utility(source)
    grid_bus = int(utility.get("bus"))
    base_kv = source.buses[grid_bus].get("vn_kv")
    lines, buses = joined_lines(source, grid_bus, base_kv)
    if not lines:
        raise CaseError(
            f"The pandapower network has no closed line or transformer at the grid's bus, {grid_bus}."
        )
    profile = _profile(load_profile)
    costs = Costs(source)
    equipment = Equipment(source, buses, costs, profile)
    grid = _grid(utility, costs, price)
    if np.ndim(grid["price"]) == 0 and not isinstance(grid["price"], dict):
        grid["price"] = grid["price"] + 0 * profile if np.ndim(profile) else [grid["price"]]
    costs.note_unused()
    voltage = utility.get("vm_pu", 1.0)
    wires = {"base_kv": base_kv, "grid_bus": grid_bus, "grid_voltage": voltage, "lines": lines}
    wires["voltage_limits"] = _voltage_limits(source, buses - {grid_bus}, voltage)
    # The grid holds its own bus at `grid_voltage`.
    source.buses[grid_bus].ignore("min_vm_pu", "max_vm_pu")
    note_leftovers(source)
    keys = {"name": network.name or None, "grid": grid, "network": wires, **equipment.sections}
    return finished_case(keys, source.notes + other_settings(network), "pandapower")


def _profile(factors: Any) -> Any:
    try:
        return factors.astype(float) if isinstance(factors, pd.Series) else np.asarray(factors, float)[()]
    except (TypeError, ValueError):
        raise CaseError("load_profile: must be a number, or a list, array or Series of numbers.") from None


def _utility(source: Source) -> Element:
    grids = [grid for grid in source.elements("ext_grid") if grid.get("bus") in source.buses]
    if not grids:
        raise CaseError(
            "The pandapower network has no ext_grid in service. Add one where the utility connects. "
            "For an island, then set grid.available to 0 in the case."
        )
    for other in source.elements("ext_grid"):
        if other is not grids[0]:
            other.leave_out("is not carried over, since a case has one connection to the grid.")
    return grids[0]


def _grid(utility: Element, costs: Costs, price: Any) -> Entry:
    own = costs.of_grid(utility)
    if price is None and own is None:
        utility.note("has no linear cost, so the grid's price is 1. Pass `price`.")
    if [column for column in ("min_q_mvar", "max_q_mvar") if utility.get(column) is not None]:
        utility.note("its reactive limits are not carried over.")
    if utility.get("max_p_mw", 0.0) < 0:
        utility.note("its least export is not carried over.")
    if (least := utility.get("min_p_mw", -_NO_LIMIT)) > 0:
        utility.note("its least import is not carried over.")
    return {
        **((own or {"price": 1.0}) if price is None else {"price": price}),
        "import_limit": float(np.clip(utility.get("max_p_mw", _NO_LIMIT), 0, _NO_LIMIT)),
        "export_limit": float(np.clip(-least, 0, _NO_LIMIT)),
    }


def _voltage_limits(source: Source, buses: set[int], grid_voltage: float) -> tuple[float, float]:
    """The tightest that any bus has, since a case has one pair. pandapower writes 0 and 2 for none."""
    stated = [
        (source.buses[bus].get("min_vm_pu", 0.0), source.buses[bus].get("max_vm_pu", 2.0))
        for bus in sorted(buses)
    ]
    low, high = max(low for low, _ in stated), min(high for _, high in stated)
    low, high = low if low > 0 else _USUAL_VOLTAGES[0], high if high < 2 else _USUAL_VOLTAGES[1]
    low, high = min(low, grid_voltage), max(high, grid_voltage)
    for bus, own in zip(sorted(buses), stated, strict=True):
        if own != (low, high):
            source.buses[bus].note(f"gets the network's voltage limits, {low:g} to {high:g} per unit.")
    return low, high
