"""Variables and rules that span a period."""

import numpy as np
import pytest

from pymgs import Case
from pymgs.engines.portable.modelling.builder import Builder
from pymgs.problem import make_problem
from pymgs.problem.periods import ends, once

PERIOD = np.array([[0, 0, -1, 1, 1, 1]])


@pytest.fixture
def model():
    case = Case(grid={"price": 1, "import_limit": 9}, loads=[{"name": "site", "demand": [1] * 6}])
    return Builder(make_problem(case))


def test_a_period_has_one_column_that_is_paid_once(model):
    model.period_variable("peak", PERIOD, 0.0, np.arange(6.0), price=5.0)
    assert model.variables["peak"].tolist() == [[0, 0, -1, 1, 1, 1]]
    assert once(model.variables["peak"]).tolist() == [[-1, 0, -1, -1, -1, 1]]
    assert model.column_field("cost").tolist() == [5, 5]
    assert model.column_field("upper").tolist() == [1, 5]


def test_a_rule_over_a_period_sums_its_steps_and_constants(model):
    power = model.variable("power", 0.0, 9.0)
    energy = model.period_variable("energy", PERIOD, 0.0, 99.0)
    earlier = energy.at(np.array([[-1, -1, -1, 1, 1, 1]]))
    model.require_over("", 2 * power + 1 <= (energy + earlier) * ends(PERIOD), PERIOD)
    program = model.finish(0, 0).program
    assert program.row_upper.tolist() == [-2, -3]
    assert program.entry_column.tolist() == [0, 1, 6, 3, 4, 5, 6, 7]
    assert program.entry_value.tolist() == [2, 2, -1, 2, 2, 2, -1, -1]
