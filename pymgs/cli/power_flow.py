"""`pymgs replay-power-flow`."""

import pymgs
from pymgs.cli.findings import Source, TableOutputs, read_source
from pymgs.cli.options import Gap, Solving
from pymgs.errors import CaseError
from pymgs.extras import require


def replay_power_flow(source: Source, *, gap: Gap = 1e-4, solving: Solving, outputs: TableOutputs) -> None:
    """Run a schedule's network through pandapower's AC power flow, and compare."""
    outputs.check()
    plan = read_source(source)
    if isinstance(plan, pymgs.Case):
        if plan.network is None:
            raise CaseError(f"{source}: has no `network`, so there is no power flow to replay.")
        require("pandapower", "pandapower")
        with solving.keywords() as keywords:
            plan = pymgs.schedule(plan, gap, **keywords)
    replay = pymgs.replay_power_flow(plan)
    outputs.deliver(replay, replay.broken or plan.violations)
