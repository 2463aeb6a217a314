"""Open sizes: variables that all steps and scenarios share."""

import numpy as np

from pymgs.engines.portable.modelling.builder import Builder
from pymgs.engines.portable.modelling.linear import Linear
from pymgs.problem.periods import ends
from pymgs.problem.protocol import Size


def add_size(model: Builder, size: Size) -> Linear:
    """A size at its cost, in whole modules if it has a step, and zero unless its build cost is paid."""
    horizon, name, text = np.zeros((1, model.problem.steps), np.int64), size.variable, f"{size.name}'s size"
    chosen = model.period_variable(
        name, horizon, size.lower, size.upper, price=size.price, shared=True, integer=size.binary
    )
    if size.step > 0:
        fewest, most = round(size.lower / size.step), round(size.upper / size.step)
        modules = model.period_variable(f"{name}_modules", horizon, fewest, most, shared=True, integer=True)
        model.require(text, chosen.equals(size.step * modules), where=ends(horizon))
    if size.build_price > 0:
        built = model.period_variable(
            f"{name}_built", horizon, size.lower > 0, 1.0, price=size.build_price, shared=True, integer=True
        )
        model.require(text, chosen <= size.upper * built, where=ends(horizon))
    return chosen


def share_of(model: Builder, size: Size | None) -> Linear:
    """A size as a share of the greatest. Equipment that has no open size is whole."""
    if size is None or size.upper == 0:
        return Linear(constant=1.0)
    return model.expressions[size.variable] * (1 / size.upper)
