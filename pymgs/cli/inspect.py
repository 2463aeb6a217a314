"""`pymgs inspect`: what a series file was understood to hold."""

from pathlib import Path
from typing import Annotated, Any

import typer

from pymgs.cli.terminal import console, plain, print_json
from pymgs.errors import CaseError

_SHOWN_GAPS = 5
_SHOWN_COLUMNS = 60


def inspect(
    file: Annotated[Path, typer.Argument(help="A CSV, gzip, Excel or Parquet file.")],
    column: Annotated[
        str | None, typer.Option(help="The column, or a unique part of its name. Absent: each with numbers.")
    ] = None,
    zone: Annotated[
        str | None, typer.Option(help="The zone of the file's times, such as Europe/Berlin.")
    ] = None,
    where: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN=VALUE", help="Picks rows of a long table. May be repeated."),
    ] = None,
    labels: Annotated[
        str | None, typer.Option(metavar="start|end", help="Which edge of its step each time marks.")
    ] = None,
    fill: Annotated[str | None, typer.Option(help="Fills gaps: linear, previous or a number.")] = None,
    time_column: Annotated[
        list[str] | None, typer.Option(help="A column of times. Repeat it for several, or give '' for none.")
    ] = None,
    date_order: Annotated[str | None, typer.Option(help="day_first, month_first or year_first.")] = None,
    decimal: Annotated[str | None, typer.Option(help="The decimal mark: '.' or ','.")] = None,
    encoding: Annotated[str | None, typer.Option(help="The text's encoding, such as cp1250.")] = None,
    sheet: Annotated[
        str | None, typer.Option(help="A workbook's sheet: its name, or its number from 1.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON and nothing else.")] = False,
) -> None:
    """Show how a series file is read: its columns, span, step, zone, range and gaps."""
    from pymgs.series.inspecting import inspect_file
    from pymgs.series.options import Options

    options = Options(
        zone=zone,
        where=_pairs(where or []),
        labels=labels,
        fill=_fill(fill),
        time_column=[name for name in time_column if name] if time_column else None,
        date_order=date_order,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
    )
    found = inspect_file(file, column, options)
    if as_json:
        print_json(found)
    else:
        for line in _lines(found):
            console().print(plain(line), soft_wrap=True)
    if all(series["problem"] for series in found["series"]):
        raise typer.Exit(CaseError.exit_code)


def _pairs(conditions: list[str]) -> dict[str, object]:
    pairs: dict[str, object] = {}
    for condition in conditions:
        name, equals, value = (part.strip() for part in condition.partition("="))
        if not equals or name in pairs:
            raise CaseError(f"--where {condition!r} must be COLUMN=VALUE, with each column named once.")
        pairs[name] = value
    return pairs


def _fill(text: str | None) -> Any:
    try:
        return None if text is None else float(text)
    except ValueError:
        return text


def _lines(found: dict[str, Any]) -> list[str]:
    """The file's facts, then each column's. What all columns share is said once."""
    names = found["columns"]
    more = f" and {len(names) - _SHOWN_COLUMNS:,} more" if len(names) > _SHOWN_COLUMNS else ""
    top = [
        ("File", found["file"]),
        ("Columns", " | ".join(names[:_SHOWN_COLUMNS]) + more),
        ("Times", " | ".join(found["time_columns"]) or "none"),
    ]
    timings = [_timing(series) for series in found["series"]]
    read = [timing for timing in timings if timing]
    shared = [fact for fact in read[0] if all(fact in timing for timing in read)]
    blocks = [top + shared]
    for series, timing in zip(found["series"], timings, strict=True):
        own = [fact for fact in timing if fact not in shared]
        blocks.append([("", ""), ("Column", series["column"]), *own, *_values(series)])
    return [f"{label:<9}{text}".rstrip() for block in blocks for label, text in block]


def _timing(series: dict[str, Any]) -> list[tuple[str, str]]:
    if "count" not in series:
        return []
    notes = [("Note", note) for note in series["notes"]]
    if series["start"] is None:
        return [("Span", f"{series['count']:,} values without times"), *notes]
    minutes = series["step_minutes"]
    step = "calendar days or months"
    if minutes:
        step = f"{minutes:g} min" if minutes % 60 else f"{minutes / 60:g} h"
    unstated = (
        "the case's standard time" if series["typical_year"] else "not stated, so a case takes its time.zone"
    )
    span = f"{series['start']} to {series['end']}, {series['count']:,} steps"
    return [
        ("Span", span + (" of a typical year" if series["typical_year"] else "")),
        ("Step", step),
        ("Zone", series["zone"] or unstated),
        *notes,
    ]


def _values(series: dict[str, Any]) -> list[tuple[str, str]]:
    problem = [("Problem", series["problem"])] if series["problem"] else []
    if "count" not in series:
        return problem
    gaps = "none"
    if series["gaps"]:
        runs = ", ".join(f"{gap['steps']:,} from {gap['start']}" for gap in series["gaps"][:_SHOWN_GAPS])
        more = ", and more" if len(series["gaps"]) > _SHOWN_GAPS else ""
        gaps = f"{series['missing']:,} of {series['count']:,} values: {runs}{more}"
    spread = f"{series['min']:.10g} to {series['max']:.10g}, mean {series['mean']:.6g}"
    return [("Range", spread), ("Gaps", gaps), *problem]
