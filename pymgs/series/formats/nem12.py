"""NEM12, the Australian file of interval meter data, as a table with a row for each interval.

A 200 record opens a channel, each 300 record holds a day of it, and 400 records grade parts of that day.
"""

import csv
import re
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from pymgs.errors import CaseError
from pymgs.series.cells.table import Known, Table, check_size, quote

_DAY_RECORD = re.compile(r'(?m)^ *"?200"? *([,;\t|]).*\s+(?:\W*\n)*"?300"? *\1')
_MINUTES = 24 * 60
_WESTERN_NMI = re.compile(r"80(0[1-9]|1\d|2[01])\d{6}")


@dataclass
class _Day:
    channel: tuple[str, str, str]  # the NMI, the suffix and the unit
    date: datetime
    values: list[str]
    quality: list[str]
    updated: str
    row: int


def nem12_separator(text: str) -> str | None:
    """The separator of a NEM12 file, or None for any other text. Some portals leave out the 100 record."""
    head = re.sub(r"\r\n?", "\n", text[:5000])
    if re.match(r"\W*100\W+NEM13", head):
        raise CaseError("it is NEM13, which holds meter reads months apart. Ask for interval data, as NEM12.")
    if header := re.search(r'(?mi)^ *"?100"? *([,;\t|]) *"?NEM12', head):
        return header[1]
    found = _DAY_RECORD.search(head)
    return found[1] if found and re.match(r' *"?(19|20)\d{6}\b', head[found.end() :]) else None


def read_nem12(text: str, separator: str) -> Table:
    check_size(text.count(separator), 1)
    try:
        days, replaced = _latest(_read_days(text, separator))
    except csv.Error as error:
        raise CaseError(f"its rows cannot be split ({error}). Download it again.") from None
    if not days:
        raise CaseError("it is NEM12, but has no 300 record, and so no values.")
    # The channel of imports comes first, as the one that advice then names.
    days.sort(key=lambda day: not day.channel[1].upper().startswith("E"))
    counts = [len(day.values) for day in days]

    def each(cells: list[str]) -> np.ndarray:
        return np.repeat(np.array(cells, dtype=object), counts)

    starts = np.concatenate(
        [np.datetime64(day.date, "m") + np.arange(0, _MINUTES, _MINUTES // len(day.values)) for day in days]
    )
    quality = np.array([flag for day in days for flag in day.quality])
    values = np.array([value for day in days for value in day.values], dtype=object)
    columns = {
        "start": np.datetime_as_string(starts).astype(object),
        "duration": each([f"PT{_MINUTES // count}M" for count in counts]),
        **{
            name: each([day.channel[at] for day in days]) for at, name in enumerate(("NMI", "suffix", "unit"))
        },
        "value": np.where(quality == "N", "", values),  # a null is written as 0
    }
    notes = [f"Kept the latest version of the {replaced:,} days that come again."] if replaced else []
    if len({day.channel[1] for day in days}) > 1:
        notes.append("A suffix that starts with E is an import, B an export, and K or Q reactive energy.")
    if estimated := np.count_nonzero(np.isin(quality, ("E", "S", "F"))):
        notes.append(
            f"The file marks {estimated:,} of its {quality.size:,} values as estimates or substitutes."
        )
    # The market keeps standard time all year, and Western Australia has a market of its own.
    zone = "UTC+08:00" if all(_WESTERN_NMI.match(day.channel[0]) for day in days) else "UTC+10:00"
    known = Known("NEM12", zone=zone, values="value")
    rows = np.repeat([day.row for day in days], counts)
    return Table(list(columns), list(columns.values()), rows, separator=separator, notes=notes, known=known)


def _read_days(text: str, separator: str) -> list[_Day]:
    days: list[_Day] = []
    channel, count = None, 0
    for row, record in enumerate(
        csv.reader(text.splitlines(), delimiter=separator, skipinitialspace=True), 1
    ):
        cells = [cell.strip() for cell in record] + [""] * 9
        if cells[0] == "200":
            if cells[8] not in ("1", "5", "10", "15", "30", "60"):
                raise CaseError(
                    f"row {row} gives intervals of {quote(cells[8])} minutes. NEM12 has 5, 15 or 30."
                )
            channel, count = (cells[1], cells[4], cells[7]), _MINUTES // int(cells[8])
        elif cells[0] == "300":
            if channel is None:
                raise CaseError(f"row {row} has values, but no 200 record above it says of what. Add one.")
            days.append(_read_day(cells, channel, count, row))
        elif cells[0] == "400" and days:
            first, last = (int(cell[:9]) if cell.isdecimal() else 0 for cell in cells[1:3])
            if not 1 <= first <= last <= len(days[-1].quality):
                raise CaseError(
                    f"row {row} grades intervals that its day does not have. Correct or remove it."
                )
            days[-1].quality[first - 1 : last] = [cells[3][:1].upper()] * (last - first + 1)
        elif cells[0] not in ("100", "500", "900") and len(record) > 24 and any(cells[1:]):
            raise CaseError(f"row {row} starts with {quote(cells[0])}, which is no NEM12 record. Correct it.")
    return days


def _read_day(cells: list[str], channel: tuple[str, str, str], count: int, row: int) -> _Day:
    flags = (at for at in range(2, len(cells)) if re.fullmatch(r"(?i)[AEFNSV](\d\d)?", cells[at]))
    end = next(flags, None) or max(at for at, cell in enumerate(cells) if cell) + 1
    if end - 2 != count:
        raise CaseError(
            f"row {row} has {end - 2} values, but a day of {_MINUTES // count}-minute intervals has {count}. "
            "Download it again."
        )
    try:
        date = datetime.strptime(cells[1] if len(cells[1]) == len("YYYYMMDD") else "", "%Y%m%d")
    except ValueError:
        raise CaseError(f"row {row} has the date {quote(cells[1])}. NEM12 writes it like 20240131.") from None
    return _Day(channel, date, cells[2:end], [cells[end][:1].upper()] * count, cells[end + 3], row)


def _latest(days: list[_Day]) -> tuple[list[_Day], int]:
    """A day that is sent again with a later time of update replaces the earlier one."""
    newest = {(day.channel, day.date): day.updated for day in sorted(days, key=lambda day: day.updated)}
    kept = [day for day in days if day.updated == newest[day.channel, day.date]]
    return kept, len(days) - len(kept)
