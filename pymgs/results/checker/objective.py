"""The costs, the objective with its risk and penalties, and the lower bound."""

import math

import numpy as np

from pymgs.results.checker.costs import due_costs
from pymgs.results.checker.record import Array, Record, Violations
from pymgs.results.checker.sufficiency import shortfalls
from pymgs.results.checker.violation import Violation

MONEY_TOLERANCE = 1e-6
"""The share of a sum of money that counts as rounding."""


def _tail_mean(costs: Array, probability: Array, alpha: float) -> float:
    """The mean of the costliest 1 − `alpha` of the probability."""
    order = np.argsort(-costs)
    weights = np.diff(np.minimum(np.cumsum(probability[order]), 1 - alpha), prepend=0)
    return float(weights @ costs[order] / weights.sum())


def _penalty(record: Record) -> tuple[float, float]:
    """The expected penalty on shortfalls of reserve, and its price."""
    sufficiency = record.case.reserves.sufficiency if record.case.reserves else None
    if sufficiency is None or not sufficiency.shortfall_cost:
        return 0.0, 0.0
    lacking = sum(record.probability @ power.sum(axis=1) for _, _, power in shortfalls(record, sufficiency))
    return float(lacking) * record.hours * sufficiency.shortfall_cost, sufficiency.shortfall_cost


def money_violations(record: Record) -> Violations:
    """Sums of money that the dispatch does not bear out."""
    totals, turnover = np.zeros(record.shape[0]), np.zeros(record.shape[0])
    # Solvers keep their rows far closer than the tolerance on power, which also allows for their integers.
    rounding = record.tolerance * record.hours / 10
    penalty, dearest = _penalty(record)
    for name, (money, price) in due_costs(record).items():
        error = np.abs(record.column("costs", name) - money)
        allowed = MONEY_TOLERANCE * np.abs(money) + rounding * price + 1e-9
        yield from record.excess(name, "cost", error, tolerance=allowed)
        totals += money.sum(axis=1)
        turnover += np.abs(money).sum(axis=1)
        dearest = max(dearest, price if money.any() else 0.0)
    tolerance = MONEY_TOLERANCE * (turnover.max() + penalty) + rounding * dearest + 1e-9
    objective = mean = float(record.probability @ totals)
    if risk := record.case.risk:
        tail = _tail_mean(totals, record.probability, risk.alpha)
        objective = (1 - risk.weight) * mean + risk.weight * tail
        if risk.max_cvar_ratio is not None:
            yield from beyond("risk", "max_cvar_ratio", tail - risk.max_cvar_ratio * mean, 10 * tolerance)
    schedule = record.schedule
    yield from beyond("result", "objective", abs(schedule.objective - objective - penalty), tolerance)
    yield from beyond("result", "lower_bound", schedule.lower_bound - schedule.objective, tolerance)
    if schedule.avoidable_cost is not None:
        yield from beyond("result", "avoidable_cost", -schedule.avoidable_cost, tolerance)


def beyond(component: str, rule: str, amount: float, tolerance: float) -> Violations:
    """A violation of the whole horizon if `amount` is above the tolerance, or is not a number."""
    if not amount <= tolerance:
        yield Violation(component, rule, None, float(amount) if math.isfinite(amount) else 1.0)
