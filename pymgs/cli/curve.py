"""`pymgs curve`."""

from dataclasses import asdict
from decimal import Decimal
from typing import Annotated

import typer

import pymgs
from pymgs.cli.delivering import check_outputs, deliver
from pymgs.cli.options import CaseFile, Gap, Outputs, Solving, Tolerance, Variations
from pymgs.errors import CaseError

_MOST_LEVELS = 1000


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
    levels = [level for text in reserves for part in text.split(",") for level in _levels(part)]
    check_outputs(outputs)
    microgrid = pymgs.read_case(case)
    with solving.keywords() as keywords:
        result = pymgs.bid_curve(microgrid, levels, tolerance, gap=gap, **asdict(variations), **keywords)
    deliver(result, outputs)


def _levels(text: str) -> list[float]:
    try:
        # In decimals, 0.1:0.3:0.1 ends at exactly 0.3.
        numbers = [Decimal(repr(float(part))) for part in text.split(":")]
    except ValueError:
        numbers = []
    if len(numbers) not in (1, 3) or not all(number.is_finite() for number in numbers):
        raise CaseError(f"--reserve: {text!r} is not a number, nor first:last:step such as 0.5:5:0.5.")
    if len(numbers) == 1:
        return [float(numbers[0])]
    first, last, step = numbers
    if step <= 0 or last < first:
        raise CaseError(f"--reserve: in {text!r}, the step must be above 0 and the last not below the first.")
    if (last - first) / step >= _MOST_LEVELS:
        raise CaseError(f"--reserve: {text!r} has more than {_MOST_LEVELS:,} levels. Take a longer step.")
    return [float(first + step * position) for position in range(int((last - first) / step) + 1)]
