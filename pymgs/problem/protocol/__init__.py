"""The facts that each component states, so that other code can loop over components and name none.

May import `case` and `problem.frame`.
"""

from pymgs.problem.protocol.averaging import AnyOf, Groups, Mean, Relaxed, Shared, SharedFlags, SharedIntegers
from pymgs.problem.protocol.component import Component, Constraint, Equipment, Requirement, only
from pymgs.problem.protocol.connections import Connection, Source, reactive_source, tangent
from pymgs.problem.protocol.past import Carry, Past
from pymgs.problem.protocol.reach import Reach, Rest, cut_down, reaches
from pymgs.problem.protocol.size import Size
from pymgs.problem.protocol.tables import Column, Plan, Point, Table, Variables
from pymgs.problem.protocol.words import Bound, Line, Words

__all__ = [
    "AnyOf",
    "Bound",
    "Carry",
    "Column",
    "Component",
    "Connection",
    "Constraint",
    "Equipment",
    "Groups",
    "Line",
    "Mean",
    "Past",
    "Plan",
    "Point",
    "Reach",
    "Relaxed",
    "Requirement",
    "Rest",
    "Shared",
    "SharedFlags",
    "SharedIntegers",
    "Size",
    "Source",
    "Table",
    "Variables",
    "Words",
    "cut_down",
    "only",
    "reaches",
    "reactive_source",
    "tangent",
]
