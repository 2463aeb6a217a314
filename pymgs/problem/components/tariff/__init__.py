"""The bill beyond the grid's prices. Every array is shared, and repeats a period's value over its steps.

May import the grid and the meter from `problem.components`.
"""

from pymgs.problem.components.tariff.tariff import Tariff, make_tariff

__all__ = ["Tariff", "make_tariff"]
