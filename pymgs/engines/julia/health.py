"""Whether the Julia engine works here, found out by using it."""

import threading
from dataclasses import dataclass, field
from typing import Literal

from pymgs.case import Case
from pymgs.engines.contract import Task
from pymgs.engines.julia import installation, starting
from pymgs.engines.julia.engine import JuliaEngine
from pymgs.engines.julia.preparing import prepare
from pymgs.errors import EngineError
from pymgs.problem import make_problem


@dataclass(frozen=True)
class Health:
    """A verdict, its reason, and the versions and paths of an engine that is ready."""

    status: Literal["ready", "needs_setup", "broken"]
    reason: str = ""
    details: dict[str, str] = field(default_factory=dict)


def examine(tell: starting.Tell) -> Health:
    """Start the engine if it has been set up, and solve a small case on it. Nothing is fetched."""
    try:
        if not (installation.chosen_location() or installation.prepared_location()):
            return Health("needs_setup", _why_not_set_up())
        starting.running_bridge(1, threading.Event(), tell, may_set_up=False)
        _solve_small_case(JuliaEngine(1, tell))
    except EngineError as error:
        return Health("broken", str(error))
    facts = starting.facts()
    names = ("Julia", "JuMP", "HiGHS", "executable", "project", "core")
    return Health("ready", details={name.lower(): facts[name] for name in names})


def set_up(tell: starting.Tell) -> Health:
    """Fetch and precompile what is missing, whatever an earlier attempt came to."""
    try:
        if not installation.chosen_location():
            prepare(threading.Event(), tell)
    except (EngineError, OSError) as error:
        installation.remember(failure=str(error))
        return Health("broken", str(error))
    return examine(tell)


def _why_not_set_up() -> str:
    if failure := installation.remembered_failure():
        return f"at the last attempt, {failure}"
    if installation.julia_at_hand():
        return "Julia is installed, but this version of the core has not been prepared with these settings"
    switched_off = ", and PYTHON_JULIAPKG_OFFLINE=yes forbids a download" if installation.is_offline() else ""
    return f"no Julia is installed{switched_off}"


def _solve_small_case(engine: JuliaEngine) -> None:
    # The unit gives 2 MW at 30 and the grid 1 MW at 50.
    case = Case.model_validate(
        {
            "grid": {"price": [50], "import_limit": 5},
            "loads": [{"name": "load", "demand": 3}],
            "generators": [{"name": "unit", "min_power": 1, "max_power": 2, "energy_cost": 30}],
        }
    )
    problem, stop = make_problem(case), threading.Event()
    solution = engine.solve(Task(engine.build(problem, stop).program), stop)
    cost = solution.bound * problem.money_base
    if solution.status != "optimal" or abs(cost - 110) > 0.02:
        raise EngineError(f"a case that costs 110 came out as {solution.status} at {cost:g}")
