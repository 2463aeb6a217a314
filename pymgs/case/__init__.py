"""The case: one microgrid, checked and frozen, with a module for each section."""

from pymgs.case.case import Case
from pymgs.case.demand_response import DemandResponse, OfferStep
from pymgs.case.feeder import Feeder
from pymgs.case.flexible_loads import FlexibleLoad
from pymgs.case.generators import CostBlock, Generator, Initial
from pymgs.case.grid import Grid
from pymgs.case.islanding import Islanding
from pymgs.case.loads import Load
from pymgs.case.market import Market
from pymgs.case.neighbour import Neighbour
from pymgs.case.network import Capacitor, Line, Network
from pymgs.case.ramping import Ramping
from pymgs.case.reading import read_case
from pymgs.case.renewables import Renewable
from pymgs.case.reserves import ErrorBound, Reserves, Sufficiency
from pymgs.case.risk import Risk
from pymgs.case.storage import Storage
from pymgs.case.time import Time
from pymgs.case.uncertainty import ErrorModel, Scenario, Uncertainty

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
