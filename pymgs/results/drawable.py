"""How any result shows itself.

The report lies above the results, so they cannot import it. They say here what they need of a renderer, and
the top package, which Python imports before any of its modules, supplies one.
"""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar, Protocol

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


class Renderer(Protocol):
    """What turns a result into pictures and pages."""

    def figures(self, result: "Drawable") -> dict[str, "Figure"]: ...

    def write_report(self, result: "Drawable", path: str | os.PathLike[str]) -> None: ...

    def notebook_html(self, result: "Drawable") -> str: ...


class Drawable(ABC):
    """What has figures, a page and a summary in a notebook."""

    _load_renderer: ClassVar[Callable[[], Renderer]]

    @property
    @abstractmethod
    def _input_files(self) -> frozenset[Path]:
        """The files that its cases read, which no output may replace."""

    def figures(self) -> dict[str, "Figure"]:
        """The Plotly figures of the report, by name. Needs the `report` extra."""
        return Drawable._load_renderer().figures(self)

    def report(self, path: str | os.PathLike[str]) -> None:
        """Write one HTML page that works offline. Needs the `report` extra."""
        Drawable._load_renderer().write_report(self, path)

    def _repr_html_(self) -> str:
        return Drawable._load_renderer().notebook_html(self)


def use_renderer(load: Callable[[], Renderer]) -> None:
    """Draw all results with what `load` returns. It is not called until something is drawn."""
    Drawable._load_renderer = load
