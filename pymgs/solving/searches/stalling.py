"""Judging when a long search has stopped repaying its work."""

import math

_ITERATIONS_PER_REACH = 1200
_FEWEST_ITERATIONS = 500_000


class StallWatch:
    """Looks at the gap after each stretch of so many simplex iterations."""

    def __init__(self, steps: int, reach: int) -> None:
        self.stalled = False
        self._stretch = max(_ITERATIONS_PER_REACH * steps / reach, _FEWEST_ITERATIONS)
        self._work, self._gap = 0, math.inf

    def record(self, work: int, gap: float, allowed: float) -> None:
        """A stretch that took little off the gap is a stall, unless three more like it would be enough."""
        self._work += work
        if math.isinf(self._gap):
            self._work, self._gap = 0, gap
        elif self._work >= self._stretch:
            left = gap / self._gap if self._gap else 0.0
            self.stalled = left > 0.65 and gap * left**3 > allowed
            self._work, self._gap = 0, gap
