"""Aversion to the costliest scenarios."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from pymgs.problem.frame import Frame
from pymgs.problem.protocol import (
    Component,
    Constraint,
)


@dataclass(frozen=True, kw_only=True)
class Risk(Constraint):
    """The CVaR's share of the objective, and its cap."""

    sections = ("risk",)
    carries = ()

    alpha: float
    weight: float
    max_ratio: float | None

    @classmethod
    def make(cls, frame: Frame, earlier: Sequence[Component]) -> Iterator[Self]:
        """The case's `risk`, where it can change the schedule."""
        if risk := frame.case.risk:
            weight = risk.weight if len(frame.connected) > 1 else 0.0
            if weight > 0 or risk.max_cvar_ratio is not None:
                yield cls(key="risk", alpha=risk.alpha, weight=weight, max_ratio=risk.max_cvar_ratio)

    def memory(self) -> float:
        """Its rows tie all steps together."""
        return math.inf
