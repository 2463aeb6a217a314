"""The table of a web page, which is what some portals give under the name of a workbook."""

from html.parser import HTMLParser

from pymgs.errors import CaseError
from pymgs.series.cells.table import Table, check_size
from pymgs.series.formats.header import from_rows


class _Cells(HTMLParser):
    """Gathers rows of cells. The XML spreadsheet of Excel 2003 has the same shape under other names."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self._open, self._span, self._width = False, 1, 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        numbers = {name: int(text[:6]) for name, text in attrs if text and text.isdecimal()}
        if tag in ("tr", "row"):
            self.rows.append([])
            self._open, self._span = False, 1
        elif tag in ("td", "th", "cell") and self.rows:
            row = self.rows[-1]
            row += [""] * max(self._span, numbers.get("ss:index", 0) - len(row))
            self._open, self._span = (
                True,
                max(numbers.get("colspan", numbers.get("ss:mergeacross", 0) + 1), 1),
            )
            self._width = max(self._width, len(row))
            check_size(len(self.rows), self._width)
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        self._open &= tag not in ("td", "th", "cell", "table")

    def handle_data(self, data: str) -> None:
        if self._open:
            self.rows[-1][-1] += data


def read_html(text: str) -> Table:
    cells = _Cells()
    cells.feed(text)
    if len(cells.rows) < 2:
        raise CaseError(
            "it holds HTML without a table, as a page that asks you to log in does. Download it again."
        )
    return from_rows([[" ".join(cell.split()) for cell in row] for row in cells.rows])
