"""Notes on all that differs from pandapower's defaults and was not read, whether pymgs knows of it or not."""

import inspect
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from pymgs.extras import require
from pymgs.importers.pandapower.source import Source, is_empty

_LABELS = {"name", "type", "std_type", "zone", "geo"}
_SHORT_CIRCUIT_OF_LINES = {"r0_ohm_per_km", "x0_ohm_per_km", "c0_nf_per_km", "g0_us_per_km", "endtemp_degree"}
_SHORT_CIRCUIT_OF_TRANSFORMERS = {
    *("vk0_percent", "vkr0_percent", "mag0_percent", "mag0_rx", "si0_hv_partial", "vector_group"),
    *("xn_ohm", "rn_ohm", "pt_percent", "oltc", "power_station_unit"),
}
# These count only off the neutral position, which gets a note.
_TAP_RANGE = {"tap_side", "tap_min", "tap_max", "tap_step_percent", "tap_step_degree", "tap_changer_type"}

NO_EFFECT: dict[str, set[str]] = {
    "bus": set(),
    "line": _SHORT_CIRCUIT_OF_LINES,
    "trafo": _SHORT_CIRCUIT_OF_TRANSFORMERS | _TAP_RANGE,
    "switch": set(),
    "ext_grid": {"va_degree", "s_sc_max_mva", "s_sc_min_mva", "rx_max", "rx_min", "r0x0_max", "x0x_max"},
    "load": {"sn_mva"},
    "sgen": {"sn_mva", "k", "rx", "current_source", "generator_type", "lrc_pu", "max_ik_ka", "kappa"},
    "gen": {"sn_mva", "vn_kv", "xdss_pu", "rdss_ohm", "cos_phi", "pg_percent", "power_station_trafo"},
    "storage": {"sn_mva"},
    "shunt": {"max_step"},
    "poly_cost": set(),
    "pwl_cost": set(),
}
"""The tables that are read, each with the columns that play no part in a balanced power flow, bar labels."""

_CREATORS = {"line": "line_from_parameters", "trafo": "transformer_from_parameters"}
_IDLE_TABLES = {"measurement", "group"}
# The frequency counts only with a line's capacitance, which gets a note. `sn_mva` is the per-unit base.
_IDLE_SETTINGS = {"name", "version", "format_version", "converged", "OPF_converged", "std_types"}
_IDLE_SETTINGS |= {"f_hz", "sn_mva"}
_RESULTS_AND_CACHES = ("res_", "_")


def note_leftovers(source: Source) -> None:
    """Name each table and cell that the case lacks. Call it after every reader."""
    for table, rows in source.network.items():
        if not isinstance(rows, pd.DataFrame) or not len(rows) or table in _IDLE_TABLES:
            continue
        if table in NO_EFFECT:
            _note_cells(source, table)
        elif not table.startswith(_RESULTS_AND_CACHES):
            for element in source.elements(table):
                element.note("is not carried over.")


def other_settings(network: Any) -> list[str]:
    """A note for each entry of the network that is set and is no table, such as `user_pf_options`."""
    defaults = _empty_network()
    return [
        f"pandapower {key}: is not carried over."
        for key, value in network.items()
        if not (
            isinstance(value, pd.DataFrame) or key in _IDLE_SETTINGS or key.startswith(_RESULTS_AND_CACHES)
        )
        and _differs(value, defaults.get(key))
    ]


@cache
def _empty_network() -> Any:
    return require("pandapower", "pandapower").create_empty_network(add_stdtypes=False)


def _note_cells(source: Source, table: str) -> None:
    # pandapower states its defaults in the function that makes a row.
    create = getattr(require("pandapower", "pandapower"), f"create_{_CREATORS.get(table, table)}")
    defaults = {name: parameter.default for name, parameter in inspect.signature(create).parameters.items()}
    for element in source.elements(table):
        for column, value in element.cells.items():
            if column in element.read or column in _LABELS or column in NO_EFFECT[table]:
                continue
            default = defaults.get(column)
            # It fills a flag that has no default with False.
            if _differs(value, default) and not (value is False and is_empty(default)):
                element.note(f"{column} is not carried over.")


def _differs(value: Any, default: Any) -> bool:
    if is_empty(value) or (isinstance(value, str) and not value):
        return False
    return is_empty(default) or not np.array_equal(np.array(value, object), np.array(default, object))
