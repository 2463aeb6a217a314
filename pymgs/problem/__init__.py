"""A case as plain arrays in steps. Everything that needs no solver is done here, once for both engines.

May import `case` and `scenarios`.
"""

from pymgs.problem.kinds import equipment_lines
from pymgs.problem.problem import Problem, make_problem

__all__ = ["Problem", "equipment_lines", "make_problem"]
