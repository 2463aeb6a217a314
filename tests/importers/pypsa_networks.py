"""Small PyPSA networks, and PyPSA's own optimum of them."""

import numpy as np
import pandas as pd
import pytest

pypsa = pytest.importorskip("pypsa")

PRICE = np.array([20, 15, 90, 140, 30, 25, 160, 120, 10, 80.0])
DEMAND = np.array([6, 5, 8, 9, 4, 5, 9, 8, 3, 7.0])
SUN = np.array([0, 0.1, 0.5, 0.9, 1, 0.8, 0.4, 0.1, 0, 0])
UNIT = {"p_nom": 5, "marginal_cost": 60, "committable": True, "p_min_pu": 0.4}
RAMPS = {
    "ramp_limit_up": 0.2,
    "ramp_limit_down": 0.3,
    "ramp_limit_start_up": 0.5,
    "ramp_limit_shut_down": 0.6,
}
BATTERY = {"p_nom": 2, "max_hours": 1.5, "efficiency_store": 0.9, "efficiency_dispatch": 0.8}


BEFORE_1_4 = tuple(map(int, pypsa.__version__.split(".")[:2])) < (1, 4)
_ATTRIBUTES = pypsa.Network().components["Generator"].defaults
needs_piecewise = pytest.mark.skipif(
    "piecewise" not in _ATTRIBUTES.at["marginal_cost", "type"], reason="This PyPSA has no piecewise costs."
)
needs_start_cost_series = pytest.mark.skipif(
    not _ATTRIBUTES.at["start_up_cost", "varying"], reason="This PyPSA has no series of start costs."
)


def site(*extras, step="1h", weighting=None, grid=None):
    network = pypsa.Network()
    network.set_snapshots(pd.date_range("2025-03-01", periods=10, freq=step) if step else range(10))
    if weighting is not None:
        for column, hours in weighting.items():
            network.snapshot_weightings[column] = hours
    network.add("Bus", "bus")
    network.add("Load", "campus", bus="bus", p_set=DEMAND)
    keys = {"p_nom": 12, "p_min_pu": -0.5, "marginal_cost": PRICE} | (grid or {})
    network.add("Generator", "grid", bus="bus", **keys)
    for component, name, keys in extras:
        network.add(component, name, bus="bus", **keys)
    return network


def optimum(network):
    options = {"mip_rel_gap": 0, "output_flag": False}
    outcome = network.optimize(solver_options=options, io_api="direct", include_objective_constant=False)
    assert outcome == ("ok", "optimal")
    return network.objective


def gas(name="gas", **keys):
    return "Generator", name, UNIT | keys


def battery(name="battery", **keys):
    return "StorageUnit", name, BATTERY | keys
