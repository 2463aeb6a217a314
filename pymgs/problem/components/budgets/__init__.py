"""Limits on a weighted sum over each period, and the test of whether what must run keeps them.

May import the protocol, the equipment and the meter.
"""

from pymgs.problem.components.budgets.budget import Budget

__all__ = ["Budget"]
