"""The CVaR of the cost, in the linear form of Rockafellar and Uryasev."""

import numpy as np

from pymgs.engines.portable.modelling.builder import Builder, Label, Need
from pymgs.problem.components.risk import Risk
from pymgs.problem.periods import once


def add_risk(model: Builder, risk: Risk) -> None:
    """CVaR is the least of threshold + the mean excess over the threshold / (1 − alpha)."""
    probability, money = model.problem.probability[:, 0], model.column_field("money")
    zeros, free, tail = (
        np.zeros_like(probability),
        np.full_like(probability, np.inf),
        probability / (1 - risk.alpha),
    )
    cost = model.add_columns(-free, free, zeros)
    excess = model.add_columns(zeros, free, risk.weight * tail)
    threshold = model.add_columns(-free[:1], free[:1], np.array([risk.weight]))

    rows = model.add_rows(zeros, zeros)
    model.add_entries(rows, cost, -1.0)
    for columns in map(once, model.variables.values()):
        model.add_entries(rows[:, None], columns, money[columns])
    rows = model.add_rows(zeros, free)
    for columns, sign in ((excess, 1.0), (threshold, 1.0), (cost, -1.0)):
        model.add_entries(rows, columns, sign)

    if risk.max_ratio is not None:
        row = model.add_rows(-free[:1], zeros[:1])
        model.add_entries(row, threshold, 1.0)
        model.add_entries(row, excess, tail)
        model.add_entries(row, cost, -risk.max_ratio * probability)
        at_end = np.where(np.arange(model.problem.steps) == model.problem.steps - 1, row, np.int32(-1))
        need = Need("", "the CVaR is {amount} above what risk.max_cvar_ratio allows", "money")
        model.labels.append(Label("risk.max_cvar_ratio", need, at_end[None, :]))
