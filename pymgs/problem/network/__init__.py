"""The network's circuit and its AC power flow. `components.network` makes that linear.

Impedances are per unit of `power_base`. A *point* is an array by port, scenario and step. Its ports are the
real power that each bus gives, then the reactive power of each, and last the voltage of the grid's bus.

May import `case`, `problem.frame` and `problem.protocol`.
"""

from pymgs.problem.network.circuit import Circuit, make_circuit
from pymgs.problem.network.focus import Focus, first_focus
from pymgs.problem.network.ports import Port
from pymgs.problem.network.power_flow import PowerFlow, solve_power_flow

__all__ = ["Circuit", "Focus", "Port", "PowerFlow", "first_focus", "make_circuit", "solve_power_flow"]
