"""Cells as dates and times of day, in any usual spelling."""

import re
from dataclasses import dataclass, fields
from functools import lru_cache

import numpy as np

from pymgs.series.cells.digit_patterns import shape_of, shapes_of
from pymgs.series.cells.table import fold
from pymgs.series.time.ticks import HOUR, MINUTE, NO_TIME, SECOND
from pymgs.series.time.vocabulary import MONTHS, WEEKDAYS, ZONE_LABELS

ABSENT = -1
_YEAR = r"(?P<year>0000|00(?![:0]))"
_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_DATES = [
    re.compile(pattern + r"(?!0)", re.IGNORECASE)
    for pattern in (
        r"(?P<year>0000)(?:[-/. ]|年) ?(?P<month>00?)(?:[-/. ]|月) ?(?P<day>00?)[.日]?",
        r"(?P<first>00?)(?P<mark>[-/. ]) ?(?P<second>00?)(?P=mark) ?(?P<year>0000|00(?!:))\.?",
        rf"(?P<day>00?)(?:st|nd|rd|th|er)?[-/. ]*(?:de |of )?{_NAME}(?:[-/, ]*(?:de )?{_YEAR})?",
        rf"{_NAME}[-/ ]*(?P<day>00?)(?!0)(?:st|nd|rd|th)?(?:[-/, ]+{_YEAR})?",
        rf"(?P<year>0000)[-/ ]{_NAME}[-/ ](?P<day>00?)",
        r"(?P<year>0000)(?P<month>00)(?P<day>00)(?:(?P<hour>00)(?:(?P<minute>00)(?P<seconds>00)?)?)?",
        r"(?P<first>00?)(?P<mark>[/.-])(?P<second>00?)\.?(?= +00?:|T00:)",
        r"(?P<first>00?)(?P<mark>/)(?P<second>00?)$",
        r"(?P<year>0000)[-/](?P<month>00)$",
        rf"{_NAME}[- ](?P<year>0000)$",
    )
]
_LABEL = "|".join(sorted(ZONE_LABELS, key=len, reverse=True))
_TIME = re.compile(
    r"(?:(?P<hour>00?)(?P<pass>[ab](?=:))?(?:[:.h](?P<minute>00)(?:[:.](?P<seconds>00)"
    r"(?:[.,](?P<part>0+))?)?)?(?!0)|(?P<packed>0000(?:00)?))(?: ?(?P<half>[ap])\.? ?m\b\.?| ?(?:uhr|h)\b)?",
    re.IGNORECASE,
)
_ZONE = re.compile(
    r"\s*(?:\(?(?:UTC|GMT)? ?(?P<sign>[-+−])(?P<hours>00?)(?::?(?P<minutes>00)(?::00)?)?(?![0/.-])\)?"
    r"(?:\[[\w/]+\])?"
    rf"|(?P<zulu>Z)\b|\(?(?P<label>(?:{_LABEL})(?:/(?:{_LABEL}))?)\b\)?|(?P<pass>DST\b|[*]|[abx]\b))",
    re.IGNORECASE,
)
_WEEKDAY = re.compile(rf"(?:{WEEKDAYS})\.?,?\s+", re.IGNORECASE)
_BETWEEN = re.compile(r"\s*(?:[T_:,@]|-(?= ?00?:)|at|um)?\s*", re.IGNORECASE)
_UNTIL = re.compile(r"\s*(?:[-–—/~]|to|bis)\s*", re.IGNORECASE)
_ALONE = re.compile(r"0:00|0\s?[ap]\.? ?m|0\s*[-–]\s*0|0h00", re.IGNORECASE)
_Parts = dict[str, slice | int | str]


@dataclass
class Stamps:
    """What each cell says. ABSENT marks a part that it leaves out, and NO_TIME an offset."""

    year: np.ndarray
    month: np.ndarray
    day: np.ndarray
    first: np.ndarray  # the first two numbers of a date whose order is not yet known
    second: np.ndarray
    dotted: np.ndarray
    time: np.ndarray
    until: np.ndarray  # the time of day at which a range ends
    offset: np.ndarray
    again: np.ndarray  # 1 where the cell is marked as the second pass through an hour
    label: np.ndarray  # a position in `labels`
    labels: list[str]

    @property
    def has_date(self) -> np.ndarray:
        return (self.month != ABSENT) | (self.first != ABSENT)

    @property
    def has_time(self) -> np.ndarray:
        return self.time != ABSENT


def is_stamp(cell: str) -> bool:
    parts = _parse(shape_of(cell), False)
    return parts is not None and not cell.strip().isdigit() and "\t" not in cell.strip()


def read_stamps(cells: np.ndarray, *, bare_times: bool = False) -> Stamps:
    """Read every cell. With `bare_times`, `7`, `0730` and `7.30` are times of day."""
    joined, codes, shapes = shapes_of(cells)
    digits = np.frombuffer(joined.encode("ascii", errors="replace"), dtype=np.uint8)
    labels: list[str] = []
    blank = {part.name: ABSENT for part in fields(Stamps) if part.name != "labels"} | {"offset": NO_TIME}
    if len(shapes) == 1 and (parts := _parse(shapes[0], bare_times)) is not None:
        found = blank | _evaluate(parts, digits.reshape(cells.size, -1), labels)
        arrays = {name: np.broadcast_to(found[name], cells.size) for name in blank}
    else:
        arrays = {name: np.full(cells.size, value) for name, value in blank.items()}
        sizes = np.array([len(shape) + 1 for shape in shapes], dtype=np.int64)[codes]
        starts = np.cumsum(sizes) - sizes
        groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
        for shape, rows in zip(shapes, groups, strict=False):
            if (parts := _parse(shape, bare_times)) is not None:
                letters = np.lib.stride_tricks.sliding_window_view(digits, len(shape))[starts[rows]]
                for name, values in _evaluate(parts, letters, labels).items():
                    arrays[name][rows] = values
    stamps = Stamps(**arrays, labels=labels)
    _take_offsets_as_ranges(stamps)
    return stamps


def _take_offsets_as_ranges(stamps: Stamps) -> None:
    """`00:00-01:00` may hold an offset or a range. No zone has as many offsets as a day has steps."""
    marked = stamps.offset != NO_TIME
    offsets = stamps.offset[marked]
    if not offsets.size or offsets.max() > 0 or offsets.min() == offsets.max():
        return
    chained = offsets.size == 2 and -offsets[0] == stamps.time[marked][1]
    if chained or ((offsets != offsets.min()) & (offsets != offsets.max())).any():
        stamps.until = np.where(marked, -stamps.offset, stamps.until)
        stamps.offset = np.full(marked.size, NO_TIME)


def _evaluate(parts: _Parts, letters: np.ndarray, labels: list[str]) -> dict:
    """The parts of cells of one shape, whose bytes are the rows of `letters`."""

    def number(name: str) -> np.ndarray:
        part = parts.get(name, 0)
        if not isinstance(part, slice):
            return np.array(part, dtype=np.int64)
        total = np.zeros(len(letters), dtype=np.int16)  # no part has more than four digits
        for position in range(part.start, part.stop):
            total = total * 10 + (letters[:, position] - ord("0"))
        return total.astype(np.int64)

    def time(prefix: str) -> np.ndarray:
        hour, minute, seconds = (number(prefix + name) for name in ("hour", "minute", "seconds"))
        valid = (minute < 60) & (seconds < 60) & (hour <= 25)
        if half := parts.get(prefix + "half"):
            valid &= (hour <= 12) | (half == "p")
            hour = np.where(hour > 12, hour, hour % 12 + 12 * (half == "p"))
        # Spreadsheets leave times such as 00:59:59.999, so the tenths round the second.
        total = hour * HOUR + minute * MINUTE + (seconds + (number(prefix + "part") >= 5)) * SECOND
        return np.where(valid, total, NO_TIME)

    found: dict = {
        name: number(name) for name in ("year", "month", "day", "first", "second") if name in parts
    }
    found |= {"dotted": int(parts.get("mark") == "."), "again": parts.get("again", 0)}
    found |= {
        name: time(prefix) for name, prefix in (("time", ""), ("until", "until ")) if prefix + "hour" in parts
    }
    if "sign" in parts:
        found["offset"] = number("sign") * (number("hours") * HOUR + number("minutes") * MINUTE)
    if label := parts.get("label"):
        if label not in labels:
            labels.append(str(label))
        found["label"] = labels.index(str(label))
    return found


@lru_cache(maxsize=4096)
def _parse(shape: str, bare_times: bool) -> _Parts | None:
    """Where the parts of a date, a time or a range lie in cells of this shape."""
    if len(shape) > 100 or "0" not in shape:
        return None
    text = re.sub(r"\s", " ", shape).rstrip()
    start = len(text) - len(text.lstrip(" '"))
    # "Mar" may be a month or a Tuesday, so the text is first read as if it had no weekday.
    starts = [start, weekday.end()] if (weekday := _WEEKDAY.match(text, start)) else [start]
    for at in starts:
        parts: _Parts = {}
        at = _parse_moment(text, at, parts)
        if "hour" in parts and (until := _UNTIL.match(text, at)):
            end: _Parts = {}
            at = _parse_moment(text, until.end(), end)
            if "hour" not in end:
                continue
            parts = {name: end[name] for name in ("label", "again") if name in end} | parts
            parts |= {f"until {name}": part for name, part in end.items()}
        dated = "month" in parts or "first" in parts
        if at == len(text) and (dated or ("hour" in parts and (bare_times or _ALONE.search(text)))):
            return parts
    return None


def _parse_moment(text: str, at: int, parts: _Parts) -> int:
    for pattern in _DATES:
        date = pattern.match(text, at)
        name = date and date.groupdict().get("name")
        if date and (not name or fold(name) in MONTHS):
            parts |= {"day": 1} if "first" not in date.groupdict() else {}
            parts |= _spans(date) | ({"month": MONTHS[fold(name)]} if name else {})
            at = date.end()
            break
    between = _BETWEEN.match(text, at) if parts else None
    if "hour" not in parts and (time := _TIME.match(text, between.end() if between else at)):
        parts |= _spans(time)
        at = time.end()
    while "hour" in parts and (zone := _ZONE.match(text, at)):
        if zone["sign"] and "sign" in parts:
            break
        parts |= _spans(zone)
        at = zone.end()
    return at


def _spans(match: re.Match[str]) -> _Parts:
    parts: _Parts = {}
    for name, text in match.groupdict().items():
        if text is None:
            continue
        start, stop = match.span(name)
        if name == "packed":
            pairs = zip(("hour", "minute", "seconds"), range(start, stop, 2), strict=False)
            parts |= {part: slice(at, at + 2) for part, at in pairs}
        elif name in ("sign", "zulu"):
            parts["sign"] = 1 if text == "+" else -1
        elif name == "pass":
            parts["again"] = int(text.lower() != "a")
        elif name in ("half", "mark", "label"):
            parts[name] = text.upper() if name == "label" else text.lower()
        else:
            parts[name] = slice(start, start + 1 if name == "part" else stop)
    return parts
