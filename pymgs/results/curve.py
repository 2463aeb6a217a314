"""The value of ramping at several levels."""

from dataclasses import dataclass

from pymgs.results.schedule import Schedule
from pymgs.results.valuation import Valuation


@dataclass(frozen=True, eq=False, repr=False)
class CurvePoint:
    """One level of a bid curve."""

    reserve: float
    status: str
    """That of its valuation. Without one: `infeasible`, or `time_limit` or `interrupted`."""
    valuation: Valuation | None = None
    reason: str | None = None
    """Why the level has no valuation."""


@dataclass(frozen=True, eq=False, repr=False)
class BidCurve:
    """The value of ramping at each level, lowest first. All levels share one base schedule."""

    base: Schedule
    points: tuple[CurvePoint, ...]
    notes: tuple[str, ...] = ()
