"""The last resort: a model in which what the case asks for may be missed, at a price above any other."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pymgs.case import Case
from pymgs.case.cutting import with_named
from pymgs.engines.contract import Indices, Program, Vector
from pymgs.engines.portable.model import build_model
from pymgs.engines.portable.modelling.builder import Label
from pymgs.problem import make_problem
from pymgs.problem.components.balance import Balance, OwnSupply
from pymgs.problem.components.budgets import Budget
from pymgs.problem.components.grid import Feeder
from pymgs.problem.components.heat import HeatBalance
from pymgs.problem.components.offers import Service
from pymgs.problem.components.products import Products
from pymgs.problem.frame import Floats
from pymgs.problem.protocol import Component
from pymgs.solving.matrix import programs
from pymgs.studies.operating.plan import Built, with_columns

_FIRMNESS = {
    "load": 20,
    "heat": 10,
    "surplus": 6,
    "surplus_heat": 6,
    "reserve": 2,
    "feeder": 1,
    "final_energy": 0.2,
}
"""What is given up last has the highest price. These are the columns of the table `missing`."""
_LAST_RESORT = 100.0
"""How many times the model's dearest price it costs to miss a rule of firmness 1."""
_NO_LIMIT = 1e15


class _Slack(NamedTuple):
    """A column for each step in which `rows` has one, which adds `signs` to them."""

    kind: str
    promise: str
    """Slacks of one promise stand for the same missing power, so the largest counts."""
    rows: Indices
    signs: Floats


@dataclass(frozen=True)
class Elastic:
    """A window's model, with the rows that may be missed."""

    built: Built
    slacks: tuple[_Slack, ...]
    implied: NDArray[np.bool_]
    """The rows that follow from those, and so must go."""

    @classmethod
    def of(cls, case: Case) -> "Elastic":
        """Only the portable builder says what its rows mean. Either engine solves what it builds."""
        # A budget is tested for what must run as it is made, but here that may go unserved.
        problem = make_problem(with_named(case, {each.name: {"at_most": _NO_LIMIT} for each in case.budgets}))
        for budget, given in zip(problem.of(Budget), case.budgets, strict=True):
            allowed = (given.at_most - given.used * (budget.period == 0)) / budget.scale
            problem = problem.replacing(replace(budget, allowance=allowed))
        model, labels = build_model(problem)
        built, implied = Built(case, problem, model), np.zeros(len(model.program.row_lower), bool)
        slacks: list[_Slack] = []
        for component in problem.components:
            begin, end = model.row_ranges[component.key]
            own = [label for label in labels if begin <= label.rows.max() < end]
            slacks += _slacks(built, component, own)
            if isinstance(component, OwnSupply | HeatBalance | Service):
                for label in own:
                    implied[label.rows[label.rows >= 0]] = not label.text
        return cls(built, tuple(slacks), implied)

    def loosened(self, program: Program, kept: int) -> Program:
        """The model's program, or one grown from it, with the slacks as its last columns."""
        dropped = np.flatnonzero(self.implied)
        lower, upper = program.row_lower.copy(), program.row_upper.copy()
        lower[dropped], upper[dropped] = -np.inf, np.inf
        steps, dearest = self.built.problem.steps, max(np.abs(self.built.model.program.cost).max(), 1.0)
        # What is missed later may yet not be, and so costs less.
        urgency = _LAST_RESORT * dearest * np.where(np.arange(steps) < kept, 1.1, 1.0)
        cost = np.array([_FIRMNESS[slack.kind] * urgency for slack in self.slacks])
        entries = []
        for number, slack in enumerate(self.slacks):
            present = slack.rows >= 0
            columns = np.broadcast_to(number * steps + np.arange(steps), present.shape)
            entries.append([part[present] for part in (slack.rows, columns, slack.signs)])
        loose = replace(program, row_lower=lower, row_upper=upper)
        joined = [np.concatenate(parts) for parts in zip(*entries, strict=True)]
        return with_columns(loose, cost.ravel(), np.full(cost.size, 1e6), joined)

    def missing(self, values: Vector) -> dict[str, Floats]:
        """What a point of the loosened program misses in each step, in the case's units."""
        problem, largest = self.built.problem, dict[tuple[str, str], Floats]()
        amounts = values[-len(self.slacks) * problem.steps :].reshape(-1, problem.steps)
        for slack, amount in zip(self.slacks, np.where(amounts > 1e-8, amounts, 0.0), strict=True):
            key = slack.kind, slack.promise
            largest[key] = np.maximum(largest.get(key, 0.0), amount * problem.power_base)
        return {
            kind: sum((amount for key, amount in largest.items() if key[0] == kind), np.zeros(problem.steps))
            for kind in _FIRMNESS
        }


def _slacks(built: Built, component: Component, labels: list[Label]) -> Iterator[_Slack]:
    program = built.model.program
    if isinstance(component, Products):
        yield from _unbacked(built, component, labels)
    for label in labels:
        if label.need is None:
            continue
        if isinstance(component, Balance):
            kinds = "load", "surplus"
        elif isinstance(component, HeatBalance):
            kinds = "heat", "surplus_heat"
        elif isinstance(component, Feeder | Service):
            kinds = ("feeder", "feeder") if isinstance(component, Feeder) else ("reserve", "reserve")
        elif label.text.endswith("final_energy"):
            kinds = "final_energy", "final_energy"
        else:
            continue
        promise = f"{component.key} {'down' if 'downward' in label.need.too_low else 'up'}"
        for kind, sign, limits in zip(
            kinds, (1.0, -1.0), (program.row_lower, program.row_upper), strict=True
        ):
            rows = np.where(np.isfinite(limits[label.rows]), label.rows, -1)
            if (rows >= 0).any():
                yield _Slack(kind, promise, rows, np.full(rows.shape, sign))


def _unbacked(built: Built, products: Products, labels: list[Label]) -> Iterator[_Slack]:
    """What is sold stays sold. Its slack takes its place in the rows for backing and for the line."""
    program, variables = built.model.program, built.model.variables
    rows, entry_rows = np.concatenate([label.rows for label in labels]), programs.entry_rows(program)

    def weights(name: str) -> Floats:
        found = np.zeros(len(program.row_lower) + 1)
        entries = np.isin(program.entry_column, variables.get(name, ()))
        found[entry_rows[entries]] = program.entry_value[entries]
        return found[rows]

    for product in products.products:
        signs = -weights(product.variable) * (weights(product.lot) == 0)
        yield _Slack("reserve", product.name, np.where(signs != 0, rows, -1), signs)
