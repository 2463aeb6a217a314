"""The unit of a column, from all that its file says."""

import re

import pandas as pd

from pymgs.errors import CaseError
from pymgs.series.cells.numbers import is_number
from pymgs.series.cells.table import Table, fold, listing, quote
from pymgs.series.cells.units import Unit, find_unit, parse_unit

_UNIT_WORD = (
    r"units?|uom|unit of measure(?:ment)?|unite|\w*einheit|eenheid|unidad|unita|enhet|enhed|jednostka"
)
_PLAIN_VALUE = re.compile(r"value|valeur|valor|wert|waarde|volume|usage|quantity|consum|verbr|price|menge")
_RATING = re.compile(r"capacity|size|rated|nominal|contract|peak|max|total|sum")


def stated_unit(table: Table, column: int, *, alone: bool) -> Unit | None:
    """`alone` says that no other column holds values, so what is said of the table is said of this one."""
    heading = table.headings[column]
    for name, known in table.known.units.items():
        if heading == name or (name.endswith(".") and heading.startswith(name)):
            return parse_unit(known)
    unit = parse_unit(heading) or find_unit(heading) or _in_cells(table, column) or _in_title(table, heading)
    if unit or not (alone or _PLAIN_VALUE.search(fold(heading))):
        return unit
    return _in_other_columns(table, column) or (_in_titles(table) if alone else None)


def _in_cells(table: Table, column: int) -> Unit | None:
    found = (re.search(r"\d\s*([kMG]?Wh?)$", cell, re.IGNORECASE) for cell in table.sample(column)[:5])
    return next((parse_unit(match[1]) for match in found if match), None)


def _in_title(table: Table, heading: str) -> Unit | None:
    said = table.said_of(heading)
    return parse_unit(said) if said else None


def _in_other_columns(table: Table, column: int) -> Unit | None:
    """A column of units, or a label that every row has, such as `Active Import (kW)`."""
    labelled = set()
    for at, heading in enumerate(table.headings):
        if re.fullmatch(f"(?:value[- .])?(?:{_UNIT_WORD})", fold(heading)):
            named = [
                name.strip() for name in pd.unique(table.columns[at]) if name.strip() not in ("", heading)
            ]
            if len(named) > 1:  # a row of totals or a footer may hold anything here
                filled = [is_number(cell) for cell in table.columns[column]]
                named = [name.strip() for name in pd.unique(table.columns[at][filled]) if name.strip()]
            units = {parse_unit(name) or find_unit(name) for name in named}
            if len(units) > 1:
                name = quote(table.names[at])
                raise CaseError(
                    f"its rows differ in {name}, which holds {listing(named)}. Give all in one unit, or set "
                    f"where to pick one, as in {{{name}: {quote(named[0])}}}."
                )
            if units != {None} and units:
                return units.pop()
        elif at != column and len(cells := set(table.sample(at))) == 1:
            labelled.add(find_unit(cells.pop()))
    return _only(labelled)


def _in_titles(table: Table) -> Unit | None:
    found = set()
    for title, following in zip(table.titles[:100], [*table.titles[1:], ""], strict=False):
        if named := re.fullmatch(rf"\W*(?:{_UNIT_WORD})\b\W*(.*)", fold(title)):
            found.add(parse_unit(named[1] or following))
        elif not is_number(following) and not _RATING.search(fold(title)) and not re.search(r": *\d", title):
            found.add(find_unit(title))
    return _only(found)


def _only(units: set[Unit | None]) -> Unit | None:
    units.discard(None)
    return units.pop() if len(units) == 1 else None
