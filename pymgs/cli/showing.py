"""A result on the screen."""

from collections.abc import Sequence

import pandas as pd
from rich import box
from rich.table import Table

from pymgs.cli.terminal import console, plain
from pymgs.results.checker import Violation
from pymgs.results.finding import Finding
from pymgs.results.result import Result
from pymgs.results.text import describe
from pymgs.results.text.hours import MOST_HOURS

_MOST_ROWS = 24


def show(result: Result | Finding) -> None:
    """Print the answer, and then what lies behind it."""
    words, screen = describe(result), console()
    screen.print(plain(words.answer), style="bold", soft_wrap=not screen.is_terminal)
    screen.print(plain(words.proof), soft_wrap=not screen.is_terminal)
    facts = Table.grid(padding=(0, 2))
    facts.add_column(style="dim", no_wrap=True)
    facts.add_column(overflow="fold")
    for label, figure in words.facts:
        facts.add_row(label, plain(figure), style="bold red" if figure.startswith("FAILED") else None)
    tables = [] if words.table is None else [("", _table(words.table, len(words.table)))]
    tables.append(("", facts))
    for cells in words.details:
        most = MOST_HOURS if cells.index.name == "Hour" else _MOST_ROWS
        tables.append((cells.attrs.get("title", ""), _table(cells, most)))
    for title, table in tables:
        if table.row_count:
            with screen.capture() as drawn:
                if title:
                    screen.print(plain(title), style="bold")
                screen.print(table)
            print("", *(line.rstrip() for line in drawn.get().splitlines()), sep="\n", flush=True)
    if words.notes:
        screen.print()
    for note in words.notes:
        screen.print(f"Note: {plain(note)}", soft_wrap=not screen.is_terminal)


def violation_lines(violations: Sequence[Violation]) -> list[str]:
    """A line for each of the first violations."""
    lines = [f"  {plain(str(violation))}" for violation in violations[:_MOST_ROWS]]
    rest = len(violations) - len(lines)
    return [*lines, f"  and {rest:,} more"] if rest else lines


def _table(cells: pd.DataFrame, most: int) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    table.add_column(plain(cells.index.name), overflow="fold")
    for heading in cells.columns:
        table.add_column(plain(heading), justify="right", overflow="fold")
    for row in cells.head(most).itertuples(name=None):
        table.add_row(*map(plain, row))
    if len(cells) > most:
        table.add_row(f"and {len(cells) - most:,} more", style="dim")
    return table
