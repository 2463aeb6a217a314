"""Aversion to the costliest scenarios."""

from dataclasses import dataclass

from pymgs.problem.frame import Frame


@dataclass(frozen=True)
class Risk:
    """The CVaR's share of the objective, and its cap."""

    alpha: float
    weight: float
    max_ratio: float | None


def make_risk(frame: Frame) -> Risk | None:
    """The case's `risk`, where it can change the schedule. Its rows tie all steps together."""
    risk = frame.case.risk
    if risk is None:
        return None
    weight = risk.weight if len(frame.connected) > 1 else 0.0
    if weight == 0 and risk.max_cvar_ratio is None:
        return None
    return Risk(risk.alpha, weight, risk.max_cvar_ratio)
