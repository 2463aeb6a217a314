"""Made-up prices, demand and weather with the daily and seasonal shapes of a site in central Europe."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

_SEED = 2025
_LATITUDE = np.radians(50)


def synthetic_series(days: int) -> pd.DataFrame:
    """Hourly `price` (per MWh), `demand` (MW), and `solar` and `wind` per MW installed, from 1 January 2025.

    A shorter horizon is the start of a longer one.
    """
    start = pd.Timestamp("2025-01-01")
    times = pd.date_range(
        start, start + pd.Timedelta(days=days), freq="h", tz="Europe/Berlin", inclusive="left", name="time"
    )
    hour, day = times.hour.to_numpy() + 0.5, times.day_of_year.to_numpy()
    winter = np.cos(2 * np.pi * (day - 15) / 365)
    working = np.where(times.day_of_week < 5, 1.0, 0.45)
    # NumPy promises that this generator, unlike its newer ones, gives the same numbers in every release.
    shocks = np.random.RandomState(_SEED).standard_normal((len(times), 4))
    clouds, gusts, usage, market = map(_persistent, shocks.T, (30, 20, 8, 24))

    solar = _sun_height(day, hour) * np.clip(0.62 - 0.1 * winter + 0.22 * clouds, 0.1, 1)
    wind = 1 / (1 + np.exp(1.2 - 0.5 * winter - 1.3 * gusts))
    demand = (3.4 + 0.4 * winter + working * (2.6 * _bump(hour, 12, 4) + 0.7 * _bump(hour, 19, 2))) * (
        1 + 0.04 * usage
    )
    peaks = working * (34 * _bump(hour, 8, 2) + 52 * _bump(hour, 19, 2.5))
    price = 92 + 8 * winter + peaks - 85 * solar - 55 * wind + 12 * market
    columns = {"price": price.round(2), "demand": demand, "solar": solar, "wind": wind}
    return pd.DataFrame(columns, times).round(3)


def _persistent(shocks: NDArray[np.float64], hours: float) -> NDArray[np.float64]:
    """Noise of unit variance that remembers its past for about this long."""
    memory = np.exp(-np.arange(6 * hours) / hours)
    return np.convolve(shocks, memory / np.linalg.norm(memory))[: len(shocks)]


def _bump(hour: NDArray[np.float64], centre: float, width: float) -> NDArray[np.float64]:
    return np.exp(-0.5 * ((hour - centre) / width) ** 2)


def _sun_height(day: NDArray[np.int32], hour: NDArray[np.float64]) -> NDArray[np.float64]:
    """The sine of the sun's elevation, and 0 at night."""
    declination = np.radians(-23.45) * np.cos(2 * np.pi * (day + 10) / 365)
    turn = np.cos(np.pi * (hour - 12.5) / 12)
    return (np.sin(_LATITUDE) * np.sin(declination) + np.cos(_LATITUDE) * np.cos(declination) * turn).clip(0)
