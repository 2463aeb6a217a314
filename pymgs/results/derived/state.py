"""The state that a schedule leaves at a time."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pymgs.case import Case
from pymgs.case.cutting import cut, ready_to_cut
from pymgs.case.state import Carried, at_start, refuse_cyclic, step_at, stored
from pymgs.errors import CaseError
from pymgs.problem.kinds import carried
from pymgs.problem.protocol import Past
from pymgs.results.schedule import Schedule


def carried_after(case: Case, steps: int, tables: Mapping[str, Any]) -> Carried:
    """The state after the first steps of a case that is `ready_to_cut`."""

    def column(table: Any, name: str) -> NDArray[np.float64]:
        absent = name == "grid" and case.is_island
        return np.zeros(steps) if absent else np.asarray(tables[table.name][name], dtype=float)[:steps]

    return carried(Past(cut(case, 0, steps), column)) if steps else at_start(case)


def state_at(schedule: Schedule, time: Any) -> dict[str, Any]:
    """The state just before the step that starts at a time."""
    if len(schedule.scenarios) > 1:
        raise CaseError(
            "state_at: each scenario of this schedule leaves another state. Take it from a schedule with no "
            "`uncertainty` or `islanding`, of what did happen."
        )
    refuse_cyclic(schedule.case)
    case, step = ready_to_cut(schedule.case), step_at(schedule.case, time, "time", True)
    return stored(case, step, carried_after(case, step, schedule.tables))
