"""What the results that are one table have in common."""

import os
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any

from pymgs.results.drawable import Drawable
from pymgs.results.exports.files import check_file, replace_file, to_path

if TYPE_CHECKING:
    import pandas as pd


class Finding(Drawable, ABC):
    """The base of `Sweep`, `OutOfSample`, `RideThrough` and `Replay`."""

    if TYPE_CHECKING:

        @property
        def table(self) -> "pd.DataFrame":
            """A row for each value, sample, outage or event."""

    @abstractmethod
    def summary(self) -> dict[str, Any]:
        """The headline figures, ready for JSON."""

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Write `table` as a file that a spreadsheet opens safely."""
        from pymgs.results.saving.tables import to_csv

        check_file(to_path(path), ".csv")
        with replace_file(path) as temporary:
            temporary.write_text(to_csv(self.table), encoding="utf-8")

    def __repr__(self) -> str:
        from pymgs.results.text import describe

        return describe(self).text()
