"""The import that the meter records: the net import where that is positive."""

from pymgs.engines.portable.modelling.builder import Builder
from pymgs.engines.portable.modelling.linear import Linear
from pymgs.problem.components.meter import Meter


def add_import(model: Builder, key: str, meter: Meter) -> Linear:
    """The import in the metered steps. It has a variable only where the grid has none that will do."""
    connected, text = model.problem.connected, "the metering of the import"
    net, own = model.expressions["grid/net"], connected & meter.own
    imported = model.variable(f"{key}/import", 0.0, meter.most, where=own)
    model.require(text, imported >= net, where=own)
    imported += model.expressions["grid/excess"] * meter.from_excess

    exact = connected & (meter.overstating_pays | (meter.own & model.problem.rewards_waste))
    exact_cost = not meter.overstating_pays.any()
    importing = model.variable(f"{key}/importing", 0.0, 1.0, integer=True, exact_cost=exact_cost, where=exact)
    model.require(text, imported <= meter.most * importing, where=exact)
    model.require(text, imported <= net - meter.least * (1 - importing), where=exact)
    return imported + net * meter.from_net
