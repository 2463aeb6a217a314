"""`pymgs sweep`."""

import re
from typing import Annotated, Any

import typer

import pymgs
from pymgs.cli.delivering import check_outputs, deliver
from pymgs.cli.options import CaseFile, Gap, Solving, TableOutputs
from pymgs.cli.ranges import levels
from pymgs.cli.wrapping import exit_code_of
from pymgs.errors import CaseError

_NUMBERS = re.compile(r"[-+.\deE ]+(:[-+.\deE ]+){2}")


def sweep(
    case: CaseFile,
    *,
    key: Annotated[
        str,
        typer.Option(
            "--key", metavar="KEY", help="The key to vary, such as feeder.ramp_limit.", show_default=False
        ),
    ],
    values: Annotated[
        list[str],
        typer.Option(
            "--values",
            metavar="VALUES",
            help="A list such as 2.5,3,4, or first:last:step, or one YAML value such as '{hours: 2}'. "
            "null leaves the key out. May be repeated.",
            show_default=False,
        ),
    ],
    gap: Gap = 1e-4,
    solving: Solving,
    outputs: TableOutputs,
) -> None:
    """Schedule a case for each value of one key, and print one table."""
    from pymgs.results.sweep import named_files

    listed = [value for text in values for value in _values(text)]
    microgrid = pymgs.read_case(case)
    check_outputs(outputs, [*microgrid.input_files, *named_files(listed)])
    with solving.keywords() as keywords:
        result = pymgs.sweep(microgrid, key, listed, gap, **keywords)
    deliver(result, outputs)
    if all(point.schedule is None for point in result.points):
        raise typer.Exit(max(exit_code_of(point.status) for point in result.points))


def _values(text: str) -> list[Any]:
    parts = [text] if text.lstrip().startswith(("{", "[")) else text.split(",")
    return [
        value
        for part in parts
        for value in (levels("--values", part) if _NUMBERS.fullmatch(part) else [_value(part.strip())])
    ]


def _value(text: str) -> Any:
    from pymgs.case.files.document import UnreadableError
    from pymgs.case.files.yaml_files import parse_yaml

    if not text:
        raise CaseError("--values: one is empty. Remove a comma, or write null to leave the key out.")
    try:
        document = parse_yaml(f"value: {text}")
    except UnreadableError as error:
        raise CaseError(f"--values: {text!r:.80}: {error}") from None
    if document.faults:
        raise CaseError(f"--values: {text!r:.80}: {document.faults[0][1]}")
    return document.data["value"]
