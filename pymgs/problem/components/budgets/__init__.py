"""Limits on a weighted sum over each period, and the test of whether what must run keeps them.

May import the generators, the grid and the meter from `problem.components`.
"""

from pymgs.problem.components.budgets.budget import Budget, make_budget

__all__ = ["Budget", "make_budget"]
