"""The textbook unit commitment of a campus in linopy, for the data of `building.plain_data`."""

from typing import Any

import linopy
import numpy as np
import pandas as pd
import xarray as xr


def build(data: dict[str, Any]) -> linopy.Model:
    """Each constraint is written once, for all steps."""
    model, hours = linopy.Model(), data["hours"]
    time = pd.RangeIndex(len(data["price"]), name="time")

    def series(values: Any) -> xr.DataArray:
        return xr.DataArray(np.asarray(values), coords=[time])

    def before(variable: linopy.Variable, steps: int = 1) -> linopy.LinearExpression:
        return (1 * variable).shift(time=steps).fillna(0)

    def committed(part: dict[str, Any]) -> tuple[linopy.Variable, ...]:
        """A power that is zero or within its limits, with minimum up and down times. It begins off."""
        power = model.add_variables(0, part["max"], coords=[time])
        on = model.add_variables(coords=[time], binary=True)
        start, stop = (model.add_variables(0, 1, coords=[time]) for _ in range(2))
        model.add_constraints(power <= part["max"] * on)
        model.add_constraints(power >= part["min"] * on)
        model.add_constraints(on - before(on) == start - stop)
        for event, steps, state in ((start, part["up"], 1 * on), (stop, part.get("down", 1), 1 - on)):
            model.add_constraints((1 * event).rolling(time=steps, min_periods=1).sum() <= state)
        return power, on, start, stop

    grid = model.add_variables(-series(data["export_limit"]), series(data["import_limit"]))
    renewable = model.add_variables(series(data["least_renewable"]), series(data["most_renewable"]))
    supply, cost, headroom = grid + renewable, (hours * series(data["price"]) * grid).sum(), 0
    is_first, is_last = series(time == 0), series(time == time[-1])
    for unit in data["units"]:
        power, on, start, stop = committed(unit)
        ramp, edge = unit["ramp"], max(unit["ramp"], unit["min"])
        model.add_constraints(power - before(power) <= ramp * before(on) + edge * start, mask=~is_first)
        model.add_constraints(before(power) - power <= ramp * on + edge * stop, mask=~is_first)
        supply, headroom = supply + power, unit["max"] * on - power + headroom
        cost += (hours * series(unit["cost"]) * power + unit["start_cost"] * start).sum()
    for store in data["stores"]:
        charge, charging, *_ = committed(store["charge"])
        discharge, discharging, *_ = committed(store["discharge"])
        half = store["capacity"] / 2
        energy = model.add_variables(half * is_last, store["capacity"], coords=[time])
        gain = store["charge"]["efficiency"] * charge - discharge / store["discharge"]["efficiency"]
        model.add_constraints(energy - before(energy) - hours * gain == half * is_first)
        model.add_constraints(charging + discharging <= 1)
        supply += discharge - charge
    for load in data["flexible"]:
        power, on, *_ = committed(load)
        window = series(load["window"]).rename("window")
        inside = np.flatnonzero(window >= 0)
        model.add_constraints(on <= 0, mask=window < 0)
        fits = hours * load["max"] * xr.ones_like(window[inside]).groupby(window[inside]).sum()
        taken = (hours * power.isel(time=inside)).groupby(window[inside]).sum()
        model.add_constraints(taken == fits.clip(max=load["energy"]))
        supply -= power
    model.add_constraints(supply == series(data["demand"]))
    model.add_constraints(headroom >= series(data["reserve"]))
    model.add_objective(cost)
    return model
