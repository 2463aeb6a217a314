"""Text with separators as a table."""

import csv
import io
import re

import numpy as np
import pandas as pd

from pymgs.errors import CaseError
from pymgs.series.cells.numbers import is_number
from pymgs.series.cells.table import Table, check_size, quote
from pymgs.series.formats.header import HEAD_ROWS, Head, find_head, is_comment, kinds_of, usual_kinds

_LONGEST_LINE = 1_000_000
_HEAD_CELLS = 50_000


def read_delimited(text: str) -> Table:
    if "\r" in text:
        text = (
            re.sub(r"\r+\n|\r", "\n", text)
            if "\r\r" in text
            else text.replace("\r\n", "\n").replace("\r", "\n")
        )
        check_size(text.count("\n"), 1)
    if not text or text.isspace():
        raise CaseError("it is empty.")
    lines = text[: 4 * _LONGEST_LINE].split("\n", HEAD_ROWS)[:HEAD_ROWS]
    if max(map(len, lines)) > _LONGEST_LINE:
        raise CaseError(f"it has a row of more than {_LONGEST_LINE:,} characters, so it is not a table.")
    separator = _find_separator(lines)
    if separator == " ":
        return _read_spaced(text)
    rows, spans = _split_head(lines, separator)
    head = find_head(rows)
    body = text[sum(len(line) + 1 for line in lines[: spans[head.start]]) :]
    columns = _split_body(body, separator, len(head.names))
    return _assemble(head, columns, spans[head.start] + 1, separator)


def _split(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return [line]


def _split_head(lines: list[str], separator: str) -> tuple[list[list[str]], list[int]]:
    """The first rows, and the line on which each starts. A quoted heading may run over a few lines."""
    rows: list[list[str]] = []
    starts, at, cells = [], 0, 0
    while at < len(lines) and (cells < _HEAD_CELLS or len(rows) < 12):
        size = 1
        if lines[at].count('"') % 2 and re.search(f'(^|[{separator}])"[^"]*$', lines[at]):
            closed = (n for n in range(2, 40) if "".join(lines[at : at + n]).count('"') % 2 == 0)
            size = next(closed, 1)
        rows.append(_split(" ".join(lines[at : at + size]), separator))
        check_size(1, len(rows[-1]))
        starts.append(at)
        at, cells = at + size, cells + len(rows[-1])
    return rows, [*starts, at]


def _find_separator(lines: list[str]) -> str:
    filled = [line for line in lines if line.strip() and not is_comment(line)]
    sample = [line[:2000] for line in filled if re.search(r"\d", line)][-40:]
    if not sample:
        return ","
    singles = [line.strip().strip('"') for line in sample]
    if 2 * sum(map(is_number, singles)) > len(sample) and not _are_two_columns(filled, singles):
        return "\x1f"  # one column, in which a comma or a space belongs to the number
    scores = {}
    for separator in "\t;|,":
        kinds = [kinds_of(_split(line, separator)) for line in sample]
        usual = usual_kinds([row for row in kinds if len(row) > 1 or separator in sample[-1]])
        share = sum(separator in line for line in sample) / len(sample)
        # A comma comes last, as it also splits numbers and dates that another separator leaves whole.
        if usual and share:
            scores[separator] = ("t" in usual and "n" in usual, share > 0.5, "t" in usual or separator != ",")
    spaced = usual_kinds([kinds_of(line.split()) for line in sample])
    best = max(scores, key=scores.__getitem__, default=None)
    if "n" in spaced and len(spaced) > 1 and (best is None or ("t" in spaced and not any(scores[best][::2]))):
        return " "
    return best or ","


def _are_two_columns(lines: list[str], singles: list[str]) -> bool:
    """Whether rows such as `1,250` are two numbers: a header or another row says so, or the first counts."""
    if not all(cell.count(",") for cell in singles if is_number(cell)) or any(
        '"' in line for line in lines[-3:]
    ):
        return False
    if any(not is_number(cell) and all(map(is_number, cell.split(","))) for cell in singles):
        return True
    start = next(at for at, line in enumerate(lines) if is_number(line.strip('" ')) or at == len(lines) - 1)
    if start and len(_split(lines[start - 1], ",")) == lines[start].count(",") + 1:
        return True
    firsts = [int(first) for cell in singles if (first := cell.partition(",")[0][:9]).isdecimal()]
    return len(firsts) > 3 and bool((np.diff(firsts) == 1).all())


def _read_spaced(text: str) -> Table:
    """Columns set apart by spaces, of which a date and its time may share one heading."""
    text = re.sub(r"(?m)^ +| +$", "", text)
    text = re.sub(r" +(?![AaPp][Mm]\b| )", "\t", text)
    rows, spans = _split_head(text.split("\n", HEAD_ROWS)[:HEAD_ROWS], "\t")
    head = find_head(rows)
    if len(head.names) == head.width - 1 and usual_kinds([kinds_of(row) for row in rows]).startswith("tt"):
        head.names.insert(1, "")
    if len(head.names) != head.width:
        raise CaseError(
            f"spaces split its header into {len(head.names)} names but its rows into {head.width} cells. "
            "Separate the columns with commas, semicolons or tabs."
        )
    body = text.split("\n", spans[head.start])[-1]
    return _assemble(head, _split_body(body, "\t", head.width), spans[head.start] + 1, " ")


def _split_body(body: str, separator: str, width: int) -> list[np.ndarray]:
    data = body.encode(errors="replace")
    octets = np.frombuffer(data, dtype=np.uint8)
    count = int(np.count_nonzero(octets == ord(separator)))
    check_size(1 + count // 10_000, min(count, 10_000))
    marks = np.flatnonzero((octets == ord(separator)) | (octets == ord("\n")))
    ends = np.append(np.flatnonzero(octets[marks] == ord("\n")), marks.size)
    widths = np.diff(ends, prepend=-1)
    width = max(width, int(widths.max()))
    rows = ends.size - body.endswith("\n")
    check_size(rows, width)
    plain = (
        body
        and '"' not in body
        and body[0] != " "
        and (octets.take(marks + 1, mode="clip") != ord(" ")).all()
    )
    if plain and (widths[:rows] == width).all():
        # Plain rows of one width are split quicker without a parser.
        cells = np.fromiter(body.replace("\n", separator).split(separator), dtype=object, count=rows * width)
        return list(cells.reshape(rows, width).T)
    # A first row of full width keeps pandas from judging the width by the rows that it happens to see.
    stream = io.BytesIO(separator.join("x" * width).encode() + b"\n" + data)
    try:
        frame = pd.read_csv(
            stream,
            sep=separator,
            header=None,
            names=range(width),
            index_col=False,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,
        )
    except ValueError as error:
        raise CaseError(
            f"its rows cannot be split, as when a quotation mark is never closed ({error})."
        ) from None
    return [frame[column].to_numpy()[1:] for column in frame]


def _assemble(head: Head, columns: list[np.ndarray], first_row: int, separator: str) -> Table:
    rows = first_row + np.arange(columns[0].size)
    width = len(head.names)
    for cells in columns[width:]:
        for at in np.flatnonzero(cells != ""):
            row = [column[at] for column in columns]
            if cells[at].strip() and not is_comment(cells[at]) and re.search("[nt]", kinds_of(row)[:width]):
                raise CaseError(
                    f"row {rows[at]} has more cells than the {width} of its table: "
                    f"{quote(separator.join(row).rstrip(separator))}. Put quotation marks round any cell "
                    f"that holds a {quote(separator)}, or give every column a heading."
                )
    return Table(head.names, columns[:width], rows, head.titles, separator)
