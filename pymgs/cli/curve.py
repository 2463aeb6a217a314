"""`pymgs curve`."""

from dataclasses import asdict
from typing import Annotated

import typer

import pymgs
from pymgs.cli.delivering import check_outputs, deliver
from pymgs.cli.options import CaseFile, Gap, Outputs, Solving, Tolerance, Variations
from pymgs.cli.ranges import levels


def curve(
    case: CaseFile,
    *,
    reserves: Annotated[
        list[str],
        typer.Option(
            "--reserve",
            "--reserves",
            metavar="LEVELS",
            help="The levels of ramping: a list such as 1,2,4, or first:last:step such as 0.5:5:0.5.",
            show_default=False,
        ),
    ],
    tolerance: Tolerance = 0.01,
    gap: Gap = 1e-5,
    variations: Variations,
    solving: Solving,
    outputs: Outputs,
) -> None:
    """Price ramping at several levels, for a bid."""
    listed = [level for text in reserves for part in text.split(",") for level in levels("--reserve", part)]
    microgrid = pymgs.read_case(case)
    check_outputs(outputs, microgrid.input_files)
    with solving.keywords() as keywords:
        result = pymgs.bid_curve(microgrid, listed, tolerance, gap=gap, **asdict(variations), **keywords)
    deliver(result, outputs)
