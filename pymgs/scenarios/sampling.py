"""Forecasts drawn from models of their errors."""

from collections.abc import Mapping
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from pymgs import limits
from pymgs.case import Case, ErrorModel
from pymgs.errors import CaseError

Paths = NDArray[np.float64]
"""A row for each sample, and a column for each step."""
Purpose = Literal["scenarios", "test"]


def draw_forecasts(
    case: Case, errors: Mapping[str, ErrorModel], count: int, seed: int, purpose: Purpose
) -> dict[str, Paths]:
    """Samples of each series that has an error model, within its physical limits."""
    forecasts = {load.name: load.demand for load in case.loads}
    forecasts |= {plant.name: plant.available for plant in case.renewables}
    if case.feeder:
        forecasts["feeder"] = case.feeder.net_load
    if (size := count * case.steps * len(errors)) > limits.SERIES_VALUES:
        raise CaseError(
            f"{'uncertainty.' * (purpose == 'scenarios')}samples: {count:,} samples of {case.steps:,} steps "
            f"for {len(errors):,} series make {size:,} values, and the limit is {limits.SERIES_VALUES:,}. "
            f"Draw at most {limits.SERIES_VALUES // (size // count):,}, or crop the horizon."
        )
    samples = {}
    for name in sorted(errors):
        model, forecast = errors[name], case.array(forecasts[name])
        paths = unit_errors(model, count, case.steps, stream(seed, purpose, name))
        paths *= model.sigma * np.abs(forecast)
        paths += forecast
        least, most = -np.inf if name == "feeder" else 0.0, np.inf if model.maximum is None else model.maximum
        samples[name] = paths.clip(least, most, out=paths)
    return samples


def stream(seed: int, purpose: Purpose, name: str) -> np.random.Generator:
    """Random numbers of one's own.

    A series keeps its draws when another is added, and a test never meets the samples that made the plan.
    """
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=tuple(f"{purpose}/{name}".encode())))


def unit_errors(model: ErrorModel, count: int, steps: int, random: np.random.Generator) -> Paths:
    """Paths of the model's process, with a deviation of 1 from the first step on."""
    order = max(len(model.autoregressive), len(model.moving_average))
    # One draw for both keeps the first samples the same when more are asked for.
    state, shocks = np.hsplit(random.standard_normal((count, order + steps)), [order])
    if not order:
        return shocks
    from scipy.linalg import solve_discrete_lyapunov
    from scipy.signal import lfilter

    errors, earlier_shocks = (
        np.pad(np.array(weights, float), (0, order - len(weights)))
        for weights in (model.autoregressive, model.moving_average)
    )
    # lfilter's state z obeys z' = transition @ z + gain × shock, and the error is z[0] + shock. Drawing z
    # from its stationary law makes a warm-up needless, which would be long for a persistent process.
    transition, gain = np.eye(order, k=1), errors + earlier_shocks
    transition[:, 0] = errors
    covariance = solve_discrete_lyapunov(transition, np.outer(gain, gain))
    variances, axes = np.linalg.eigh(covariance)
    # The symmetric root does not depend on the signs that LAPACK gives the axes.
    root = (axes * np.sqrt(variances.clip(min=0))) @ axes.T
    paths, _ = lfilter(np.append(1, earlier_shocks), np.append(1, -errors), shocks, zi=state @ root)
    return paths / np.sqrt(1 + covariance[0, 0])
