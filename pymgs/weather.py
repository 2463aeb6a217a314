"""The power of a wind turbine and of a solar array, from the weather."""

import math
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from pymgs.errors import CaseError

Power: TypeAlias = pd.Series | NDArray[np.float64] | float

# Each range is wider than any weather on record, so a value outside it is a marker for a gap or a wrong unit.
_RANGES = {
    "speed": (0, 120, "m/s"),
    "irradiance": (-50, 2500, "W/m²"),
    "air_temperature": (-90, 70, "°C"),
}


def wind_power(
    speed: ArrayLike | pd.Series,
    rated_power: float,
    *,
    cut_in: float = 3.0,
    rated_speed: float = 12.0,
    cut_out: float = 25.0,
) -> Power:
    """A turbine's power, in the unit of `rated_power`, from the wind speed at its hub in m/s.

    It rises in a straight line from `cut_in` to `rated_speed`, and is zero again from `cut_out`. A
    `pandas.Series` keeps its index, and a gap stays a gap.
    """
    _require_numbers(rated_power=rated_power, cut_in=cut_in, rated_speed=rated_speed, cut_out=cut_out)
    if not 0 <= cut_in < rated_speed <= cut_out:
        raise CaseError(
            f"The speeds must rise from cut_in to rated_speed to cut_out, but are {cut_in:g}, "
            f"{rated_speed:g} and {cut_out:g}."
        )
    speeds = _readings("speed", speed)
    share = np.clip((speeds - cut_in) / (rated_speed - cut_in), 0, 1) * (speeds < cut_out)
    return _shaped_like(rated_power * share, speed)


def solar_power(
    irradiance: ArrayLike | pd.Series,
    rated_power: float,
    *,
    air_temperature: ArrayLike | pd.Series | None = None,
    temperature_coefficient: float = -0.004,
    noct: float = 45.0,
) -> Power:
    """An array's power, in the unit of `rated_power`, from the irradiance on its plane in W/m².

    `rated_power` is its output at 1,000 W/m² and 25 °C. With `air_temperature` in °C, the cells warm with
    the sun, reaching `noct` at 800 W/m² in air of 20 °C, and each degree above 25 °C changes the output by
    `temperature_coefficient`. A `pandas.Series` keeps its index, and a gap stays a gap.
    """
    _require_numbers(rated_power=rated_power, temperature_coefficient=temperature_coefficient, noct=noct)
    if abs(temperature_coefficient) > 0.02:
        raise CaseError(
            f"temperature_coefficient: is {temperature_coefficient:g}, but is a share for each degree. "
            "Write -0.4 %/°C as -0.004."
        )
    # Pyranometers read a little below zero at night.
    sun = np.maximum(_readings("irradiance", irradiance), 0)
    share = sun / 1000
    if air_temperature is not None:
        air = _readings("air_temperature", air_temperature)
        dated = isinstance(irradiance, pd.Series) and isinstance(air_temperature, pd.Series)
        if (sun.ndim and air.ndim and sun.shape != air.shape) or (
            dated and not _same_times(irradiance, air_temperature)
        ):
            raise CaseError("air_temperature: must have the same steps as irradiance. Align the two first.")
        cell = air + (noct - 20) / 800 * sun
        share = share * np.maximum(1 + temperature_coefficient * (cell - 25), 0)
    return _shaped_like(rated_power * share, irradiance, air_temperature)


def _same_times(first: Any, second: Any) -> bool:
    # Unlike `equals`, this takes one moment in two zones as the same.
    try:
        return bool((first.index == second.index).all())
    except (TypeError, ValueError):
        return False


def _require_numbers(**numbers: Any) -> None:
    for name, number in numbers.items():
        if not isinstance(number, Real) or not math.isfinite(number):
            raise CaseError(f"{name}: must be a number, but is {number!r}.")
    if numbers["rated_power"] < 0:
        raise CaseError(f"rated_power: must be at least 0, but is {numbers['rated_power']:g}.")


def _readings(name: str, given: Any) -> NDArray[np.float64]:
    low, high, unit = _RANGES[name]
    try:
        dated = isinstance(given, pd.Series)
        values = given.to_numpy(dtype=float, na_value=np.nan) if dated else np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        values = None
    if values is None or given is None or values.ndim > 1:
        raise CaseError(f"{name}: must be a number in {unit}, or a list, array or pandas.Series of them.")
    if (wrong := np.flatnonzero((values < low) | (values > high))).size:
        place = f" at {given.index[wrong[0]]}" if dated else f" at position {wrong[0]}" if values.ndim else ""
        raise CaseError(
            f"{name}: is {values.flat[wrong[0]]:g}{place}, outside {low} to {high} {unit}. "
            "Convert the unit, or mark a gap as NaN."
        )
    return values


def _shaped_like(power: Any, *inputs: Any) -> Power:
    for given in inputs:
        if isinstance(given, pd.Series):
            return pd.Series(power, given.index, name="available")
    return power if np.ndim(power) else float(power)
