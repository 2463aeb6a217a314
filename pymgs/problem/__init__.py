"""A case as plain arrays in steps. Everything that needs no solver is done here, once for both engines."""

from pymgs.problem.problem import Problem, make_problem

__all__ = ["Problem", "make_problem"]
