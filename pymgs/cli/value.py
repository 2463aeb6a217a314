"""`pymgs value`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

import pymgs
from pymgs.cli.delivering import check_outputs, deliver
from pymgs.cli.options import Gap, Outputs, Solving, Tolerance, Variations
from pymgs.cli.wrapping import exit_code_of


def value(
    cases: Annotated[
        list[Path],
        typer.Argument(metavar="CASE", help="A case file. Several make a portfolio.", show_default=False),
    ],
    *,
    service: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="The section to price: ramping, feeder, islanding, reserves or risk."
        ),
    ] = "ramping",
    reserve: Annotated[
        float | None, typer.Option(metavar="POWER", help="The ramping to hold, in place of ramping.power.")
    ] = None,
    tolerance: Tolerance = 0.01,
    gap: Gap = 1e-5,
    variations: Variations,
    solving: Solving,
    outputs: Outputs,
) -> None:
    """Price a service: the cost with it, less the cost without it."""
    check_outputs(outputs)
    question: dict[str, Any] = {"service": service, "reserve": reserve, "tolerance": tolerance, "gap": gap}
    question |= asdict(variations)
    if len(cases) == 1:
        microgrid = pymgs.read_case(cases[0])
        with solving.keywords() as keywords:
            valuation = pymgs.value(microgrid, **question, **keywords)
        deliver(valuation, outputs)
        return
    with solving.keywords() as keywords:
        portfolio = pymgs.value_portfolio(cases, **question, **keywords)
    failures = (exit_code_of(site.status) for site in portfolio.sites if site.valuation is None)
    deliver(portfolio, outputs, next(failures, 0))
