"""HTML in which all text is escaped unless it was made here."""

import html
from collections.abc import Iterable

import pandas as pd


class Markup(str):
    """Text that is HTML already."""


def join(parts: Iterable[str | None]) -> Markup:
    """Parts in a row. Plain text is escaped, and None is left out."""
    return Markup("".join(part if isinstance(part, Markup) else html.escape(part) for part in parts if part))


def tag(element: str, /, *children: str | None, **attributes: str) -> Markup:
    """An element. Write `class_` for `class`, and `data_days` for `data-days`."""
    keys = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{html.escape(value)}"' for key, value in attributes.items()
    )
    return Markup(f"<{element}{keys}>{join(children)}</{element}>")


def bullets(items: Iterable[str], **attributes: str) -> Markup | None:
    """A list, unless it would be empty."""
    rows = [tag("li", item) for item in items]
    return tag("ul", *rows, **attributes) if rows else None


def table(cells: pd.DataFrame, most_rows: int = 2000, **attributes: str) -> Markup:
    """A table of text cells, whose index heads the rows."""
    headings = (tag("th", str(label), scope="col") for label in (cells.index.name or "", *cells.columns))
    rows = [
        tag("tr", tag("th", str(label), scope="row"), *(tag("td", str(cell)) for cell in row))
        for label, *row in cells.head(most_rows).itertuples()
    ]
    if (more := len(cells) - most_rows) > 0:
        rows.append(tag("tr", tag("td", f"and {more:,} more", colspan=str(cells.shape[1] + 1))))
    return tag("table", tag("thead", tag("tr", *headings)), tag("tbody", *rows), **attributes)
