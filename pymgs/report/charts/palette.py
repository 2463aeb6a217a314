"""One colour for each component, the same in every chart, and one entry for those too many to tell apart."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from pymgs.case import Case

GRID, EXPORT, FLEXIBLE = "#a9bfd1", "#6f8ea8", "#5fb8b2"
_SHADES = {
    "renewables": ("#69b578", "#8cc68f", "#3c8c5a"),
    "generators": ("#f0bd8c", "#dd8440", "#a8542a", "#d9a3a0", "#8a7268", "#e6d8bd"),
    "storage": ("#8a63b8", "#bba3db"),
    "demand_response": ("#d981b0",),
}
_BOILERS, HEAT_PUMPS, TANKS = ("#c9524a", "#e79a94"), ("#3f8fb5", "#93c4dc"), ("#8a63b8", "#bba3db")
DUMPED = "#b4c0cb"
_SUN = "#f2cf4e"
_NAMES = {"demand_response": "demand reductions", "heat_pumps": "heat pumps"}


@dataclass(frozen=True)
class Layer:
    """Components that are drawn as one."""

    label: str
    colour: str
    names: tuple[str, ...]
    kind: str

    def total(self, table: pd.DataFrame) -> pd.Series:
        """The sum of its columns in a table, which need not have them all."""
        return table[[name for name in self.names if name in table]].sum(axis=1)


def layers(case: Case) -> Iterator[Layer]:
    """What can give power, in the order of a stack from the bottom."""
    for kind, shades in _SHADES.items():
        yield from _layers_of(kind, [component.name for component in getattr(case, kind)], shades)
    yield Layer("Neighbour", "#3f6fb5", ("neighbour",), "neighbour")
    yield Layer("Grid", GRID, ("grid",), "grid")


def heat_layers(case: Case) -> Iterator[Layer]:
    """What can give heat. A generator keeps the colour of its power."""
    assert case.heat is not None
    yield from (layer for layer in layers(case) if layer.kind == "generators")
    for kind, shades in (("boilers", _BOILERS), ("heat_pumps", HEAT_PUMPS), ("tanks", TANKS)):
        yield from _layers_of(kind, [source.name for source in getattr(case.heat, kind)], shades)


def _layers_of(kind: str, names: list[str], shades: tuple[str, ...]) -> Iterator[Layer]:
    apart = names if len(names) <= len(shades) else names[: len(shades) - 1]
    sunny = next((name for name in apart if re.search(r"solar|\bpv", name, re.IGNORECASE)), None)
    for name, shade in zip(apart, shades, strict=False):
        yield Layer(name, _SUN if kind == "renewables" and name == sunny else shade, (name,), kind)
    if rest := tuple(names[len(apart) :]):
        yield Layer(f"{len(rest)} {'other ' * bool(apart)}{_NAMES.get(kind, kind)}", shades[-1], rest, kind)
