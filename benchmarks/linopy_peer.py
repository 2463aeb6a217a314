"""The textbook unit commitment of a campus in linopy, for the data of `building.plain_data`.

Each operation in linopy has a fixed cost, so each constraint is written once for all components and steps.
"""

from typing import Any

import linopy
import numpy as np
import pandas as pd
import xarray as xr

Part = dict[str, Any]


def build(data: Part) -> linopy.Model:
    """The model of a case that has generators, storage and flexible loads."""
    model, hours = linopy.Model(), data["hours"]
    time = pd.RangeIndex(len(data["price"]), name="time")
    units, stores, loads = data["units"], data["stores"], data["flexible"]
    # Generators, each store's two directions and flexible loads are all committed in the same way.
    groups = [units, [one["discharge"] for one in stores], [one["charge"] for one in stores], loads]
    parts = [part for group in groups for part in group]
    places = np.split(np.arange(len(parts)), np.cumsum([len(group) for group in groups[:-1]]))

    def series(key: str) -> xr.DataArray:
        return xr.DataArray(data[key], coords=[time])

    def column(group: list[Part], key: str) -> xr.DataArray:
        values = np.array([part[key] for part in group])
        return xr.DataArray(values, coords=[pd.RangeIndex(len(group), name="part"), time][: values.ndim])

    def of(variable: linopy.Variable, group: int) -> linopy.Variable:
        return variable.isel(part=places[group]).assign_coords(part=np.arange(len(places[group])))

    def before(variable: linopy.Variable) -> linopy.LinearExpression:
        return (1 * variable).shift(time=1).fillna(0)

    low, high = column(parts, "min"), column(parts, "max")
    coords = [low.indexes["part"], time]
    power, on = model.add_variables(0, coords=coords), model.add_variables(coords=coords, binary=True)
    start, stop = (model.add_variables(0, 1, coords=coords) for _ in range(2))
    model.add_constraints(power - high * on <= 0)
    model.add_constraints(power - low * on >= 0)
    model.add_constraints(on - before(on) - start + stop == 0)
    for key, event, sign, limit in (("up", start, -1, 0), ("down", stop, 1, 1)):
        lengths = np.array([part.get(key, 1) for part in parts])
        for steps in np.unique(lengths):
            alike = np.flatnonzero(lengths == steps)
            recent = (1 * event.isel(part=alike)).rolling(time=int(steps), min_periods=1).sum()
            model.add_constraints(recent + sign * on.isel(part=alike) <= limit)

    is_first, is_last = (xr.DataArray(time == end, coords=[time]) for end in (0, time[-1]))
    output, running, starts, stops = (of(variable, 0) for variable in (power, on, start, stop))
    ramp, rise = column(units, "ramp"), output - before(output)
    edge = np.maximum(ramp, column(units, "min"))
    model.add_constraints((rise - ramp * before(running) - edge * starts).isel(time=slice(1, None)) <= 0)
    model.add_constraints((rise + ramp * running + edge * stops).isel(time=slice(1, None)) >= 0)
    model.add_constraints((column(units, "max") * running - output).sum("part") >= series("reserve"))

    capacity = column(stores, "capacity")
    energy = model.add_variables(capacity / 2 * is_last, capacity * xr.ones_like(is_last, float))
    gain, loss = hours * column(groups[2], "efficiency"), hours / column(groups[1], "efficiency")
    change = energy - before(energy) - gain * of(power, 2) + loss * of(power, 1)
    model.add_constraints(change == capacity / 2 * is_first)
    model.add_constraints(of(on, 1) + of(on, 2) <= 1)

    windows = column(loads, "window")
    model.add_constraints(of(on, 3) <= 0, mask=windows < 0)
    for place, load, window in zip(places[3], loads, windows, strict=True):
        inside = np.flatnonzero(window >= 0)
        day = window[inside].drop_vars("part").rename("day")
        fits = hours * load["max"] * xr.ones_like(day).groupby(day).sum()
        taken = (hours * power.sel(part=place, drop=True).isel(time=inside)).groupby(day).sum()
        model.add_constraints(taken == fits.clip(max=load["energy"]))

    grid = model.add_variables(-series("export_limit"), series("import_limit"))
    renewable = model.add_variables(series("least_renewable"), series("most_renewable"))
    signs = xr.where(low["part"] < len(units) + len(stores), 1, -1)
    model.add_constraints(grid + renewable + (signs * power).sum("part") == series("demand"))
    fuel = hours * column(units, "cost") * output + column(units, "start_cost") * starts
    model.add_objective((hours * series("price") * grid).sum() + fuel.sum())
    return model
