"""One budget's row, in the terms of the components that it counts."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from pymgs.problem.components.budgets.least_use import Site, refuse_if_overspent
from pymgs.problem.components.meter import Meter, make_meter
from pymgs.problem.frame import Floats, Frame, Integers
from pymgs.problem.periods import Calendar


@dataclass(frozen=True)
class Part:
    """A variable or a named sum that counts towards a budget."""

    expression: str
    weight: Floats


@dataclass(frozen=True)
class Budget:
    """In each period and scenario, the parts and the import add up to at most the allowance."""

    key: str
    name: str
    period: Integers
    allowance: Floats
    parts: tuple[Part, ...]
    meter: Meter | None
    import_weight: Floats
    scale: float
    """The budget's own units in one of the row's. Tolerances are absolute, so weights are near 1."""
    counts_power: bool
    """Whether it counts energy. Hours and starts follow from the commitment alone."""


def make_budget(frame: Frame, position: int, site: Site) -> Budget:
    """One of the case's `budgets`. Raises `InfeasibleError` if what must run spends more."""
    case, budget = frame.case, frame.case.budgets[position]
    calendar = Calendar.of(case, budget.period)
    per_step = {"energy": frame.power_base * case.step_hours, "hours": case.step_hours, "starts": 1.0}
    weights = {name: case.array(of)[None, :] * per_step[budget.measure] for name, of in budget.of.items()}
    allowance = np.full(len(calendar.periods), budget.at_most)
    allowance[0] -= budget.used
    refuse_if_overspent(frame, position, site, calendar, weights, allowance)

    scale = 2.0 ** round(math.log2(max(float(weight.max()) for weight in weights.values()) or 1.0))
    import_weight = weights.pop("grid", np.zeros((1, case.steps))) / scale
    parts = (
        replace(part, weight=part.weight / scale)
        for name, weight in weights.items()
        for part in _parts(site, name, weight, budget.measure)
    )
    return Budget(
        key=f"budget{position}",
        name=budget.name,
        period=calendar.period,
        allowance=calendar.spread(allowance / scale),
        parts=tuple(parts),
        meter=make_meter(site.grid, site.reach, import_weight > 0) if "grid" in budget.of else None,
        import_weight=import_weight,
        scale=scale,
        counts_power=budget.measure == "energy",
    )


def _parts(site: Site, name: str, weight: Floats, measure: str) -> Iterator[Part]:
    unit = site.generators.get(name)
    if unit is None:
        yield Part(site.counted[name], weight)
    elif measure == "energy":
        yield Part(f"{unit.key}/on", weight * unit.min_power)
        yield Part(f"{unit.key}/above", weight)
    else:
        yield Part(f"{unit.key}/{'on' if measure == 'hours' else 'start'}", weight)
