"""A pandapower network's elements, and the notes on what is left behind."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

Entry = dict[str, Any]
_MOST_NAMED = 20


@dataclass(frozen=True)
class Element:
    """One row of one of the network's tables."""

    source: "Source"
    table: str
    index: int
    cells: dict[str, Any]

    def get(self, column: str, default: Any = None) -> Any:
        """A cell. pandapower leaves out many columns, and fills others with NaN."""
        value = self.cells.get(column)
        return default if value is None or pd.isna(value) else value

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
        self.buses = {bus.index: bus for bus in self.elements("bus")}
        """Those that are in service."""

    def elements(self, table: str) -> Iterator[Element]:
        """A table's rows that are in service."""
        for index, cells in self.network[table].to_dict("index").items():
            element = Element(self, table, index, cells)
            if element.get("in_service", True):
                yield element

    @property
    def notes(self) -> list[str]:
        """A note for each kind of remark, naming its elements."""
        notes = []
        for (table, text), indices in self.remarks.items():
            more = f" and {len(indices) - _MOST_NAMED:,} more" if len(indices) > _MOST_NAMED else ""
            notes.append(f"pandapower {table} {', '.join(map(str, indices[:_MOST_NAMED]))}{more}: {text}")
        return notes
