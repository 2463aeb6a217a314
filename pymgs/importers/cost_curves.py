"""Piecewise linear costs as a generator's `cost_blocks`."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import isotonic_regression


@dataclass(frozen=True)
class CostCurve:
    """The cost of an hour at each breakpoint. The powers rise, and the cost is linear between them."""

    powers: NDArray[np.float64]
    costs: NDArray[np.float64]

    @property
    def mean_price(self) -> float:
        """The cost of energy over the whole curve."""
        span = self.powers[-1] - self.powers[0]
        return float((self.costs[-1] - self.costs[0]) / span) if span else 0.0

    def as_blocks(self, least: float, most: float) -> tuple[dict[str, Any], str | None]:
        """A generator's keys for the part between its limits, and a note if that part is not convex."""
        powers = np.unique(np.clip([least, *self.powers, most], least, most))
        costs, widths = np.interp(powers, self.powers, self.costs), np.diff(powers)
        keys: dict[str, Any] = {"energy_cost": float(costs[0] / least) if least else 0.0}
        if not widths.size:
            return keys, None
        # Pooling the slopes that fall, weighted by their widths, gives the convex envelope.
        slopes = isotonic_regression(np.diff(costs) / widths, weights=widths).x
        keys["cost_blocks"] = [
            {"power": float(width), "energy_cost": float(slope)}
            for width, slope in zip(widths, slopes, strict=True)
        ]
        if not least:
            keys["energy_cost"] = float(slopes[0])
        understated = float(np.max(costs[1:] - costs[0] - np.cumsum(slopes * widths)))
        if understated <= 1e-9 * np.abs(costs).max():
            return keys, None
        return keys, (
            "falls with the output, and cost blocks may only rise. Its convex envelope is used, which "
            f"understates the cost by at most {understated:.3g} an hour."
        )
