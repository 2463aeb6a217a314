"""Green Button XML (NAESB's ESPI) as a table with a row for each reading.

The entries of its Atom feed are tied by links: a block of readings belongs to a MeterReading, which names the
ReadingType that gives their unit.
"""

from decimal import Decimal
from xml.etree.ElementTree import Element

from pymgs.errors import CaseError
from pymgs.series.cells.table import Known, Table, quote
from pymgs.series.formats.typed_cells import from_records, spell, spell_instant

_UNITS = {
    "38": "W",
    "42": "m3",
    "61": "VA",
    "63": "VAr",
    "71": "VAh",
    "72": "Wh",
    "73": "VArh",
    "169": "therm",
}
_DIRECTIONS = {"1": "delivered", "4": "net", "19": "received"}


def read_green_button(feed: Element) -> Table:
    entries = feed.findall(".//entry") or [feed]
    types = {_links(entry, "self")[0]: kind for entry in entries for kind in entry.iter("ReadingType")}
    typed = _types_by_link(entries, types)
    every_type = list(feed.iter("ReadingType"))
    channels: dict[object, int] = {}
    records, latest = [], None
    for entry in entries:
        latest = next(entry.iter("ReadingType"), latest)
        if entry.find(".//IntervalReading") is None:
            continue
        parent = _parent(entry)
        kind = typed.get(parent, every_type[0] if len(every_type) == 1 else latest)
        if parent not in typed and len(every_type) > 1 and _types_come_together(entries):
            raise CaseError("no link says which ReadingType its readings have. Download one meter at a time.")
        kind = Element("ReadingType") if kind is None else kind
        channel = channels.setdefault(
            parent if parent in typed else id(kind) * bool(every_type), len(channels) + 1
        )
        unit, direction = _text(kind, "uom"), _text(kind, "flowDirection")
        shared = {
            "direction": _DIRECTIONS.get(direction, direction),
            "channel": str(channel),
            "unit": _UNITS.get(unit, unit and f"code {unit}"),
        }
        records += [_read(reading, kind) | shared for reading in entry.iter("IntervalReading")]
    return from_records(records, Known("Green Button", values="value"))


def _text(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()


def _links(entry: Element, relation: str) -> list[str]:
    links = [
        link.get("href", "").strip().rstrip("/")
        for link in entry.findall("link")
        if link.get("rel") == relation
    ]
    return links or [""]


def _parent(entry: Element) -> str:
    """The address of the MeterReading that a block belongs to."""
    return (_links(entry, "up")[0] or _links(entry, "self")[0]).partition("/IntervalBlock")[0]


def _types_by_link(entries: list[Element], types: dict[str, Element]) -> dict[str, Element]:
    typed = {}
    for entry in entries:
        related = [link for link in _links(entry, "related") if link]
        kinds = [types[link] for link in related if link in types]
        if kinds and entry.find(".//MeterReading") is not None:
            for link in (*_links(entry, "self"), *related):
                typed[link.partition("/IntervalBlock")[0]] = kinds[0]
    typed.pop("", None)
    return typed


def _types_come_together(entries: list[Element]) -> bool:
    """Without links only the order can tell, and only if each type is followed by its own readings."""
    order = "".join(
        "t" * len(entry.findall(".//ReadingType")) + "r" * (entry.find(".//IntervalReading") is not None)
        for entry in entries
    )
    return "tt" in order or order.startswith("r")


def _read(reading: Element, kind: Element) -> dict[str, str]:
    start, value = _text(reading, "timePeriod/start"), _text(reading, "value")
    seconds = _text(reading, "timePeriod/duration") or _text(kind, "intervalLength")
    try:
        power = int(_text(kind, "powerOfTenMultiplier") or 0)
        return {
            "start": spell_instant(float(start)),
            "duration": seconds and f"PT{int(float(seconds))}S",
            "value": value and spell(float(Decimal(value).scaleb(power))),
        }
    except (ValueError, ArithmeticError):
        raise CaseError(
            f"the reading that starts at {quote(start)}, with the value {quote(value)}, cannot be read. Its "
            "start, duration, value and powerOfTenMultiplier must be numbers."
        ) from None
