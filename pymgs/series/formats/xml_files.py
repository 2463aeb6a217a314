"""Parsing XML with entities off, and handing it to the reader of its kind."""

from xml.etree.ElementTree import Element, ParseError

from pymgs import limits
from pymgs.errors import CaseError
from pymgs.series.cells.table import Table, quote
from pymgs.series.formats.entsoe import read_entsoe
from pymgs.series.formats.green_button import read_green_button


def read_xml(text: str) -> Table:
    root = _parse(text)
    if root.find(".//IntervalReading") is not None:
        return read_green_button(root)
    if root.find("TimeSeries/Period/Point") is not None:
        return read_entsoe(root)
    reason = root.findtext("Reason/text")
    raise CaseError(
        "it is XML, but holds no readings of Green Button and no time series of ENTSO-E. "
        + (f"It says {quote(reason)}." if reason else "Download it as one of those, or as CSV.")
    )


def _parse(text: str) -> Element:
    from defusedxml import DefusedXmlException, ElementTree

    if text.count("<") - text.count("</") > limits.SERIES_ROWS:
        raise CaseError(
            f"it has more than the limit of {limits.SERIES_ROWS:,} XML elements. Download a shorter span."
        )
    try:
        root: Element = ElementTree.fromstring(text.lstrip())
    except DefusedXmlException:
        raise CaseError("it declares XML entities, which are not read. Remove its DOCTYPE.") from None
    except (ParseError, ValueError) as error:
        raise CaseError(f"it is not well-formed XML ({error}). Download it again.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]  # publishers differ in their namespaces
    return root
