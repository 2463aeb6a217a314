"""Both engines write the same rows for tariffs and budgets."""

import threading
from dataclasses import asdict

import numpy as np
import pytest
from random_bills import random_budget_case, random_tariff_case

from pymgs import Case
from pymgs.engines.portable import PortableEngine
from pymgs.errors import InfeasibleError
from pymgs.problem import make_problem


@pytest.mark.parametrize("draw", [random_tariff_case, random_budget_case])
def test_random_cases(julia, draw):
    compared, stop = 0, threading.Event()
    for seed in range(100):
        try:
            problem = make_problem(Case(**draw(seed)))
        except InfeasibleError:
            continue
        ours, theirs = julia.build(problem, stop), PortableEngine().build(problem, stop)
        np.testing.assert_equal(ours.variables, theirs.variables, f"seed {seed}")
        np.testing.assert_equal(ours.exact_cost, theirs.exact_cost, f"seed {seed}")
        built = asdict(ours.program) | {"money": ours.money}
        for name, values in (asdict(theirs.program) | {"money": theirs.money}).items():
            np.testing.assert_allclose(built[name], values, 1e-12, 1e-12, err_msg=f"seed {seed}: {name}")
        compared += 1
    assert compared > 90
