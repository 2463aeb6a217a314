"""The network: its AC power flow, and the linear model of it around an operating point.

Impedances are per unit of `power_base`. A *point* is an array by port, scenario and step. Its ports are the
real power that each bus gives, then the reactive power of each, and last the voltage of the grid's bus.
"""

from pymgs.problem.network.circuit import Circuit, make_circuit
from pymgs.problem.network.focus import Focus, first_focus
from pymgs.problem.network.linearised import (
    VOLTAGE_MARGIN,
    Bend,
    Gauge,
    Network,
    Rating,
    linearise,
    make_network,
)
from pymgs.problem.network.ports import Port, Source
from pymgs.problem.network.power_flow import PowerFlow, solve_power_flow

__all__ = [
    "VOLTAGE_MARGIN",
    "Bend",
    "Circuit",
    "Focus",
    "Gauge",
    "Network",
    "Port",
    "PowerFlow",
    "Rating",
    "Source",
    "first_focus",
    "linearise",
    "make_circuit",
    "make_network",
    "solve_power_flow",
]
