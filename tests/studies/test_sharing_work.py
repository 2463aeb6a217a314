"""Which of a valuation's two searches gets the next round."""

import pytest

from pymgs.solving.searches.search import Search
from pymgs.studies.running.comparison import Goal, _next_moves


class Standing(Search):
    def __init__(self, cost, gap, pace):
        super().__init__(None, None)
        self.values, self.upper, self.lower, self.pace = [], cost, cost - gap, pace

    def advance(self, relative_gap, allowed=0.0):
        raise NotImplementedError


@pytest.mark.parametrize(
    ("base", "service", "moving"),
    [
        ((50, None), (50, None), "both"),
        ((50, 1.0), (50, 1.2), "both"),
        ((50, 1.0), (50, 3.0), "service"),
        ((50, 3.0), (50, 1.0), "base"),
        ((50, None), (50, 3.0), "both"),
        # The quicker one's gap is too small to matter, which must not leave nobody to move.
        ((5, 3.0), (50, 1.0), "service"),
    ],
)
def test_work_goes_where_it_proves_more(base, service, moving):
    searches = {"base": Standing(1000, *base), "service": Standing(2000, *service)}
    moves = _next_moves(Goal(0.01, 1e-5), *searches.values(), follows=False, may_stall=True)
    assert set(moves) == {search for name, search in searches.items() if moving in (name, "both")}
