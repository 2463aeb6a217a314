"""How any outcome shows itself. The report imports the result classes, so it is loaded on first use."""

import os
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


class Drawable:
    """What has figures, a page and a summary in a notebook."""

    def figures(self) -> dict[str, "Figure"]:
        """The Plotly figures of the report, by name. Needs the `report` extra."""
        from pymgs.report import figures

        return figures(self)

    def report(self, path: str | os.PathLike[str]) -> None:
        """Write one HTML page that works offline. Needs the `report` extra."""
        from pymgs.report import write_report

        write_report(self, path)

    def _repr_html_(self) -> str:
        from pymgs.report import notebook_html

        return notebook_html(self)
