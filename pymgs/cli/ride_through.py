"""`pymgs ride-through`."""

from typing import Annotated

import typer

import pymgs
from pymgs.cli.delivering import deliver
from pymgs.cli.options import Gap, Solving, TableOutputs
from pymgs.cli.source import Source, read_source


def ride_through(
    source: Source,
    *,
    hours: Annotated[
        float, typer.Option("--hours", metavar="HOURS", help="The length of the outage.", show_default=False)
    ],
    critical_share: Annotated[
        float, typer.Option(metavar="SHARE", help="The share of the fixed loads that must be served.")
    ] = 1.0,
    start_hours: Annotated[
        float,
        typer.Option(
            metavar="HOURS", help="How long an idle generator takes to start. inf: only as scheduled."
        ),
    ] = 1.0,
    gap: Gap = 1e-4,
    solving: Solving,
    outputs: TableOutputs,
) -> None:
    """See how a schedule would ride through an outage from each of its steps."""
    from pymgs.studies.ride_through import outage_steps

    plan = read_source(source, outputs)
    if isinstance(plan, pymgs.Case):
        outage_steps(plan, hours, critical_share, start_hours)
        with solving.keywords() as keywords:
            plan = pymgs.schedule(plan, gap, **keywords)
    result = pymgs.ride_through(plan, hours, critical_share=critical_share, start_hours=start_hours)
    deliver(result, outputs, violations=plan.violations)
