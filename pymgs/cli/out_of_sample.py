"""`pymgs out-of-sample`."""

from typing import Annotated

import typer

import pymgs
from pymgs.cli.delivering import deliver
from pymgs.cli.options import Gap, Solving, TableOutputs
from pymgs.cli.source import Source, read_source


def out_of_sample(
    source: Source,
    *,
    samples: Annotated[int, typer.Option(metavar="N", help="How many fresh samples to draw.")] = 200,
    seed: Annotated[int, typer.Option(metavar="N", help="The seed of the draws.")] = 0,
    gap: Gap = 1e-4,
    solving: Solving,
    outputs: TableOutputs,
) -> None:
    """Test a schedule's commitment on fresh samples of the case's errors."""
    from pymgs.studies.out_of_sample import checked_models

    plan = read_source(source, outputs)
    with solving.keywords() as keywords:
        if isinstance(plan, pymgs.Case):
            checked_models(plan, samples, seed, None)
            plan = pymgs.schedule(plan, gap, **keywords)
        result = pymgs.out_of_sample(plan, samples, seed, **keywords)
    deliver(result, outputs, violations=plan.violations)
