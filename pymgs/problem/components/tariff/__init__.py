"""The bill beyond the grid's prices. Every array is shared, and repeats a period's value over its steps.

May import the protocol, the grid and the meter.
"""

from pymgs.problem.components.tariff.tariff import Tariff

__all__ = ["Tariff"]
