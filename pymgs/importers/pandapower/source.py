"""A pandapower network's elements, and the notes on what is left behind."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

Entry = dict[str, Any]
_MOST_NAMED = 20


def is_empty(value: Any) -> bool:
    """Whether a cell holds nothing. Some hold lists."""
    return bool(pd.api.types.is_scalar(value) and pd.isna(value))


@dataclass
class Element:
    """One row of one of the network's tables. It remembers what was read, so that the rest can be named."""

    source: "Source"
    table: str
    index: int
    cells: dict[str, Any]
    read: set[str] = field(default_factory=set)

    def get(self, column: str, default: Any = None) -> Any:
        """A cell. pandapower leaves out many columns, and fills others with NaN."""
        self.read.add(column)
        value = self.cells.get(column)
        return default if is_empty(value) else value

    def ignore(self, *columns: str) -> None:
        """Pass over cells that a note covers, or that pandapower too ignores on this element."""
        self.read.update(columns)

    def leave_out(self, note: str | None = None) -> None:
        """Pass over the whole element. One that carries no power in pandapower either needs no note."""
        self.ignore(*self.cells)
        if note:
            self.note(note)

    @property
    def name(self) -> str:
        """pandapower's own names are optional and may repeat, so the table and the index stand in."""
        return f"{self.table} {self.index}"

    def note(self, text: str) -> None:
        """Record something that is not carried over as it is."""
        self.source.remarks[self.table, text].append(self.index)


class Source:
    """The network that is being read."""

    def __init__(self, network: Any) -> None:
        self.network = network
        self.remarks: dict[tuple[str, str], list[int]] = defaultdict(list)
        self._elements: dict[str, list[Element]] = {}
        self.buses = {bus.index: bus for bus in self.elements("bus")}
        """Those that are in service."""

    def elements(self, table: str) -> list[Element]:
        """A table's rows that are in service."""
        if table not in self._elements:
            rows = self.network[table]
            cells = zip(rows.index, rows.to_dict("records"), strict=False)
            elements = (Element(self, table, index, row) for index, row in cells)
            self._elements[table] = [element for element in elements if element.get("in_service", True)]
        return self._elements[table]

    @property
    def notes(self) -> list[str]:
        """A note for each kind of remark, naming its elements."""
        notes = []
        for (table, text), indices in self.remarks.items():
            more = f" and {len(indices) - _MOST_NAMED:,} more" if len(indices) > _MOST_NAMED else ""
            notes.append(f"pandapower {table} {', '.join(map(str, indices[:_MOST_NAMED]))}{more}: {text}")
        return notes
