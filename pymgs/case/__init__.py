"""The case: one microgrid, checked and frozen, with a module for each section.

Its layers, each of which imports only later ones: `files`, `case`, `diagnosis`, `contents`, `resolving` and
`urdb`, `sections`, `schema`, `problems`. It may import `series`, `limits` and `errors`.
"""

from pymgs.case.case import Case
from pymgs.case.files.reading import read_case
from pymgs.case.sections.demand_response import DemandResponse, OfferStep
from pymgs.case.sections.feeder import Feeder
from pymgs.case.sections.flexible_loads import FlexibleLoad
from pymgs.case.sections.generators import CostBlock, Generator, Initial
from pymgs.case.sections.grid import Grid
from pymgs.case.sections.islanding import Islanding
from pymgs.case.sections.loads import Load
from pymgs.case.sections.market import Market
from pymgs.case.sections.neighbour import Neighbour
from pymgs.case.sections.network import Capacitor, Line, Network
from pymgs.case.sections.ramping import Ramping
from pymgs.case.sections.renewables import Renewable
from pymgs.case.sections.reserves import ErrorBound, Reserves, Sufficiency
from pymgs.case.sections.risk import Risk
from pymgs.case.sections.storage import Storage
from pymgs.case.sections.time import Time
from pymgs.case.sections.uncertainty import ErrorModel, Scenario, Uncertainty

__all__ = [
    "Capacitor",
    "Case",
    "CostBlock",
    "DemandResponse",
    "ErrorBound",
    "ErrorModel",
    "Feeder",
    "FlexibleLoad",
    "Generator",
    "Grid",
    "Initial",
    "Islanding",
    "Line",
    "Load",
    "Market",
    "Neighbour",
    "Network",
    "OfferStep",
    "Ramping",
    "Renewable",
    "Reserves",
    "Risk",
    "Scenario",
    "Storage",
    "Sufficiency",
    "Time",
    "Uncertainty",
    "read_case",
]
