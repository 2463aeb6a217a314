"""The XML of ENTSO-E's Transparency Platform, for prices and loads, as a table with a row for each point."""

import re
from datetime import datetime
from xml.etree.ElementTree import Element

from pymgs.errors import CaseError
from pymgs.series.cells.table import Known, Table, check_size, quote
from pymgs.series.formats.typed_cells import from_records, spell, spell_instant

_KEYS = {
    "area": ("in_Domain.mRID", "outBiddingZone_Domain.mRID", "inBiddingZone_Domain.mRID"),
    "sequence": ("classificationSequence_AttributeInstanceComponent.position",),
    "type": ("MktPSRType/psrType", "contract_MarketAgreement.type", "businessType"),
}


def read_entsoe(document: Element) -> Table:
    records: list[dict[str, str]] = []
    for series in document.findall("TimeSeries"):
        shared = {
            key: next(filter(None, (_text(series, path) for path in paths)), "")
            for key, paths in _KEYS.items()
        }
        per = _text(series, "price_Measure_Unit.name")
        unit = (
            f"{_text(series, 'currency_Unit.name')}/{per}"
            if per
            else _text(series, "quantity_Measure_Unit.name")
        )
        shared["unit"] = unit.replace("MAW", "MW")
        for period in series.findall("Period"):
            points = _read_period(period, repeats=_text(series, "curveType") == "A03")
            records += [point | shared for point in points]
            check_size(len(records), 1)
    return from_records(records, Known("ENTSO-E", values="value"))


def _text(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()


def _read_period(period: Element, *, repeats: bool) -> list[dict[str, str]]:
    """With `repeats`, a point is left out where its value is that of the point before."""
    resolution, first = _text(period, "resolution"), _text(period, "timeInterval/start")
    if not (length := re.fullmatch(r"PT([1-9]\d{0,3})([MH])", resolution)):
        raise CaseError(f"its resolution is {quote(resolution)}. Download it in hours or shorter steps.")
    step = int(length[1]) * (60 if length[2] == "M" else 3600)
    try:
        start, end = (
            datetime.fromisoformat(_text(period, f"timeInterval/{edge}").removesuffix("Z") + "Z").timestamp()
            for edge in ("start", "end")
        )
        values = {
            int(_text(point, "position")): spell(
                float(_text(point, "price.amount") or _text(point, "quantity"))
            )
            for point in period.findall("Point")
        }
    except ValueError as error:
        raise CaseError(
            f"the period from {quote(first)} cannot be read ({quote(error)}). Correct it."
        ) from None
    count = int(end - start) // step
    check_size(count, 1)
    if values and not 1 <= min(values) <= max(values) <= count:
        raise CaseError(f"the period from {quote(first)} has points outside its {count} steps. Correct it.")
    records, value = [], ""
    for at in range(count):
        value = values.get(at + 1, value if repeats else "")
        records.append({"start": spell_instant(start + at * step), "resolution": resolution, "value": value})
    return records
