"""Notes on all that differs from PyPSA's defaults and was not read, whether pymgs knows of it or not."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from pymgs.extras import require
from pymgs.importers.pypsa.source import Asset, Source

_LABELS = {"name", "type", "carrier"}
_POWER_FLOW = {"control", "q_set"}
# These count only for an extendable size or with investment periods, which are read, noted or refused.
_INVESTMENT = {"capital_cost", "overnight_cost", "discount_rate", "fom_cost", "build_year", "lifetime"}
_EQUIPMENT = {"bus", *_LABELS, *_POWER_FLOW, *_INVESTMENT}

NO_EFFECT = {
    "Bus": _LABELS | {"x", "y", "unit", "location", "v_nom", "v_mag_pu_set", "v_mag_pu_min", "v_mag_pu_max"},
    # Emissions, and a generator's efficiency, count only in a global constraint, which reads them.
    "Carrier": {"name", "color", "nice_name", "co2_emissions", "max_growth", "max_relative_growth"},
    "Load": {"bus", "q_set", *_LABELS},
    "Generator": _EQUIPMENT | {"p_nom_min", "p_nom_max", "efficiency", "weight"},
    "Link": _LABELS | _INVESTMENT | {"p_nom_min", "p_nom_max", "length", "terrain_factor"},
    "GlobalConstraint": {"name"},
    "StorageUnit": _EQUIPMENT
    | {"p_nom_min", "p_nom_max", "state_of_charge_initial_per_period", "cyclic_state_of_charge_per_period"},
    "Store": _EQUIPMENT | {"e_nom_min", "e_nom_max", "e_initial_per_period", "e_cyclic_per_period"},
}
"""The inputs that play no part in PyPSA's own least-cost dispatch."""

_IDLE_COMPONENTS = {"LineType", "TransformerType", "Shape", "SubNetwork", "ShuntImpedance"}
_KNOWN_WEIGHTINGS = {"objective", "stores", "generators"}
_KNOWN_SETTINGS = {
    # Read, or refused.
    *("name", "components", "snapshots_data", "investment_periods_data", "scenarios_data"),
    # Labels, and accessors.
    *("pypsa_version", "meta", "crs", "optimize", "cluster", "statistics", "plot"),
    # Left by a solve.
    *("model", "objective", "objective_constant", "optimize_window", "linearized_uc", "committable_big_m"),
}


def note_leftovers(source: Source) -> None:
    """Name each attribute, component and setting that the case lacks. Call it after every reader."""
    for component in source.network.components:
        if component.name in _IDLE_COMPONENTS:
            continue
        for asset in source.assets(component.name):
            if component.name not in NO_EFFECT:
                asset.note("is not carried over.")
            elif not asset.is_left_out:
                _note_fixed_size(asset)
                for attribute in dict.fromkeys(_unread(asset)):
                    asset.note(f"{attribute} is not carried over.")
    source.notes += [f"{setting}: is not carried over." for setting in _settings(source.network)]


def _note_fixed_size(asset: Asset) -> None:
    if asset.fixed_at and not asset.is_sized:
        advice = (
            asset.why_fixed if asset.source.opens_sizes else "For pymgs.size to choose it, pass sizes=True."
        )
        asset.note(
            f"is extendable, but is fixed at {asset.fixed_at} = {asset[asset.fixed_at]:g}, and its capital "
            f"cost is left out. {advice}"
        )


def _unread(asset: Asset) -> Iterator[str]:
    defaults = asset.tables.defaults
    outputs = [name for name, status in defaults["status"].items() if status.startswith("Output")]
    usual = defaults["default"].to_dict()
    passed_over = {*NO_EFFECT[asset.component], *outputs, "active"}
    for form, attribute, values in _given(asset):
        if attribute in passed_over or asset.was_read(attribute, form):
            continue
        if form not in ("static", "dynamic"):
            if _differs(values, np.nan):
                yield f"a {form} {attribute}"
        elif _differs(values, usual.get(attribute, np.nan)):
            yield attribute


def _given(asset: Asset) -> Iterator[tuple[str, str, Any]]:
    """Each attribute in each form. Any set of tables is a form, so that one like `piecewise` is found."""
    for attribute, value in asset.tables.static.loc[asset.name].items():
        yield "static", attribute, value
    for form, tables in vars(asset.tables).items():
        for attribute, table in tables.items() if isinstance(tables, Mapping) else ():
            if isinstance(table, pd.DataFrame) and asset.name in table.columns:
                yield form, attribute, table[asset.name]


def _differs(values: Any, default: Any) -> bool:
    cells = np.asarray(values, object).ravel()
    given = cells[~pd.isna(cells)]
    if pd.isna(default) or default == "":
        return bool((given != "").any())
    return given.size < cells.size or bool((given != default).any())


def _settings(network: Any) -> Iterator[str]:
    for column, weights in network.snapshot_weightings.items():
        if column not in _KNOWN_WEIGHTINGS and _differs(weights, 1):
            yield f"snapshot_weightings.{column}"
    defaults = vars(_empty_network())
    for key, value in vars(network).items():
        if key.lstrip("_") not in _KNOWN_SETTINGS and not _same(value, defaults.get(key)):
            yield f"network.{key.lstrip('_')}"


@cache
def _empty_network() -> Any:
    return require("pypsa", "pypsa").Network()


def _same(value: Any, default: Any) -> bool:
    if isinstance(value, pd.DataFrame | pd.Series | pd.Index):
        return bool(value.equals(default))
    return bool(np.array_equal(value, default))
