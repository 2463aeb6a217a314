"""Choosing which units run in a plan of short steps. Rounding its relaxation can cost a tenth more."""

import contextlib

from pymgs.engines.contract import Model, Vector
from pymgs.problem import Problem
from pymgs.problem.components.generators import Generator
from pymgs.solving import machine_code, parameters
from pymgs.solving.linking.links import Links
from pymgs.solving.linking.relaxation import LooseRelaxation
from pymgs.solving.matrix.layout import Layout
from pymgs.solving.searches.choice import methods_for, start_recursion
from pymgs.solving.tasks import UndecidedError
from pymgs.solving.workers import Workers


def suits_recursion(problem: Problem, model: Model) -> bool:
    """Whether a plan has units, too many steps for HiGHS, and nothing that calls for another method."""
    if problem.steps <= parameters.LONGEST_WHOLE_STEPS or problem.risk or not problem.of(Generator):
        return False
    return methods_for(Layout(problem, model))[0] is start_recursion


def commitment(problem: Problem, model: Model, workers: Workers, relaxed: Vector) -> Vector | None:
    """The recursion's path, with the flexible loads as in a `relaxed` point. It proves nothing.

    There is none if the path would be blind to a rule that may bind, such as a budget or a product's.
    """
    if not machine_code.load("recursion", workers):
        return None
    from pymgs.solving.recursion.drafting import Drafting

    drafting = Drafting(Links(LooseRelaxation(Layout(problem, model), workers, serves_recursion=True)), [])
    with contextlib.suppress(UndecidedError):
        return None if drafting.is_blind else drafting.path(relaxed)[1]
    return None
