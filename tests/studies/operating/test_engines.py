"""Operating a site that depends on its own units, in steps of 15 minutes."""

import pytest

import pymgs
from benchmarks.sites import ordinary_site


@pytest.mark.parametrize("seed", [0, 4, 5])
def test_with_exact_forecasts_it_costs_hardly_more_than_the_optimum(seed):
    result = pymgs.operate(ordinary_site(seed, 2), gap=0.002)
    assert (result.status, result.violations) == ("complete", ())
    assert result.lower_bound <= result.objective <= 1.005 * result.lower_bound
