"""`pymgs replay-power-flow`."""

import pymgs
from pymgs.cli.delivering import deliver
from pymgs.cli.options import Gap, Solving, TableOutputs
from pymgs.cli.source import Source, read_source
from pymgs.errors import CaseError
from pymgs.extras import require


def replay_power_flow(source: Source, *, gap: Gap = 1e-4, solving: Solving, outputs: TableOutputs) -> None:
    """Run a schedule's network through pandapower's AC power flow, and compare."""
    plan = read_source(source, outputs)
    if isinstance(plan, pymgs.Case):
        if plan.network is None:
            raise CaseError(f"{source}: has no `network`, so there is no power flow to replay.")
        require("pandapower", "pandapower")
        with solving.keywords() as keywords:
            plan = pymgs.schedule(plan, gap, **keywords)
    replay = pymgs.replay_power_flow(plan)
    deliver(replay, outputs, violations=replay.broken or plan.violations)
