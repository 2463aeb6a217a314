"""The engine's two calls, as requests to the worker."""

import threading
from typing import Any

from pymgs.engines.contract import Model, Program, Solution, Task
from pymgs.engines.julia.bridge import Bridge, WorkerDiedError
from pymgs.engines.julia.starting import Tell, facts, running_bridge
from pymgs.engines.julia.timing import spend
from pymgs.engines.options import log_rejected
from pymgs.errors import EngineError
from pymgs.problem import Problem


class JuliaEngine:
    """Builds in JuMP and solves with HiGHS.jl, in the worker that the whole process shares."""

    name = "julia"

    def __init__(self, workers: int, tell: Tell) -> None:
        self._workers, self._tell = workers, tell

    def build(self, problem: Problem, stop: threading.Event) -> Model:
        """The problem's MILP."""
        fields = self._ask("build", problem, stop)
        return Model(Program(**fields.pop("program")), **fields)

    def solve(self, task: Task, stop: threading.Event) -> Solution:
        """Run HiGHS until it ends or `stop` is set."""
        try:
            answer = self._ask("solve", task, stop)
        except InterruptedError:
            return Solution("stopped")
        for option in answer["rejected_options"]:
            log_rejected(option, task.options[option], facts()["HiGHS"])
        return Solution(**answer["solution"])

    def _ask(self, action: str, subject: Problem | Task, stop: threading.Event) -> dict[str, Any]:
        # A request changes nothing, so one that a dying worker took with it can be made again.
        for _ in range(2):
            try:
                answer = self._bridge(stop).call(action, subject, stop, await_stop=action == "solve")
            except WorkerDiedError as error:
                death = error
            else:
                spend(bridge=answer.crossing_seconds, **{action: answer.working_seconds})
                return answer.result
        raise EngineError(f"{death}. A second try ended the same way. Try the portable engine.")

    def _bridge(self, stop: threading.Event) -> Bridge:
        try:
            return running_bridge(self._workers, stop, self._tell)
        except EngineError as error:
            raise EngineError(f"Julia had ended, and cannot be started again, because {error}.") from None
