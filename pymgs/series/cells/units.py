"""Units of power, energy and price, as headings and users spell them."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Literal

from pymgs.series.cells.table import fold

_SIZES = {"": 1e-3, "k": 1.0, "M": 1e3, "G": 1e6}
_SPELT = {"kilo": "k", "mega": "M", "giga": "G"}
_LETTER = r"[^\W\d_]"
_PHYSICAL = re.compile(
    rf"(?<!{_LETTER})(?P<size>[kmg]?)(?:w(?P<hours> ?h)?|(?P<reactive>varh?))(?!{_LETTER})"
    r"(?P<rate> ?/ ?hr?\b)?",
    re.IGNORECASE,
)
_CENTS = r"c|ct|cts|cents?|centimes?|p|pence|ore|øre|rp|rappen|snt|gr|¢|c€|€ ?ct?|eur ?ct|euro ?cents?"
_MONEY = (
    r"[$€£¥₹]|euros?|dollars?|eur|usd|gbp|chf|aud|cad|nzd|sek|nok|dkk|kr|pln|czk|huf|ron|bgn|jpy|inr|zar|brl"
    r"|mxn|cny|krw|sgd|currency"
)
_PRICE_WORD = re.compile(r"price|preis|prix|precio|prezzo|prijs|pris\b|cena|\blb?mp\b|unit rate")


@dataclass(frozen=True)
class Unit:
    """`size` turns a value into kW, kWh or whole money per kWh or kW."""

    kind: Literal["power", "energy", "price", "reactive"]
    size: float
    name: str

    @property
    def is_per_power(self) -> bool:
        return self.kind == "price" and self.name.endswith("W")


def is_cents(currency: str) -> bool:
    return re.fullmatch(_CENTS, fold(currency)) is not None


def parse_unit(text: str) -> Unit | None:
    """The unit that is all of this text, such as `kWh` or `ct/kWh`."""
    money = rf"(?:(?:{_CENTS}|{_MONEY}|[a-z]{{3}}) ?)?(?:/|per) ?"
    if not re.fullmatch(rf"(?:{money})?[kmg]?(?:wh?|varh?)(?:/h)?", fold(_abbreviate(text))):
        return None
    return find_unit(f"price ({text})" if re.search(r"(?i)(/|per) ?[kmg]?w", text) else f"({text})")


def find_unit(heading: str) -> Unit | None:
    """The unit that a heading names. One of another quantity, such as W/m² or g/kWh, is none."""
    text = _abbreviate(heading[:300])
    found = {unit for match in _PHYSICAL.finditer(text) if (unit := _read(text, match))}
    return found.pop() if len(found) == 1 else None


def _abbreviate(text: str) -> str:
    text = re.sub(r"\b([kKMG]) (?=Wh?\b)", r"\1", unicodedata.normalize("NFKC", text))
    text = re.sub(
        r"(?i)\b(kilo|mega|giga)?watts?([- ]?(?:hours?|stunden?|heures?))?\b",
        lambda match: f"({_SPELT.get((match[1] or '').lower(), '')}W{'h' if match[2] else ''})",
        text,
    )
    text = re.sub(r"(?<=[a-z]{2})(?=(?:kW|KW|Kw|MW|Mw)[Hh]?\b)|(?<=[a-z])(?=Per[A-Z])", " ", text)
    return re.sub(r"(?i)MWHr\b", "MWh", text).replace("_", " ")


def _read(text: str, match: re.Match[str]) -> Unit | None:
    before, after = fold(text[: match.start()]), text[match.end() :]
    size = match["size"].upper().replace("K", "k")
    if match["reactive"]:
        name = size + match["reactive"].lower()
        return None if name == "var" else Unit("reactive", _SIZES[size], name)
    name = size + ("Wh" if match["hours"] else "W")
    hourly = match["rate"] or re.match(r"\) ?/ ?h\b", after)
    of_interval = re.match(r"(?i) ?(/|per) ?(hh|half|interval|day|\d+ ?min)", after)
    if re.match(r"(?i) ?(/|per\b)", after) and not of_interval:
        return None
    # A lone W may be West, and `100 kW` is the size of a plant.
    if (name == "W" and not re.search(r"([(\[/]|\bin|power|load|demand)$", before)) or re.search(
        r"(^|[ (\[])\d+([.,]\d+)?$", before
    ):
        return None
    per = re.search(r"(?:/|\b(?:per|pro|par|je)) ?\(?$", before)
    lead = before[: per.start()] if per else before
    money = re.search(rf"(?:(?<!{_LETTER})(?P<cents>{_CENTS})|(?<!{_LETTER})(?:{_MONEY})|[$€£])\W*$", lead)
    if money and not per and len(money["cents"] or "...") < 3 and not _PRICE_WORD.search(lead):
        money = None  # the P of `P (kW)` is a power
    if money or (_PRICE_WORD.search(fold(text)) and (per or match["hours"])):
        cents = bool(money and money["cents"])
        name += "h" if hourly and not match["hours"] else ""
        return Unit("price", (0.01 if cents else 1) / _SIZES[size], ("ct/" if cents else "per ") + name)
    if (
        per
        and before.endswith(("/", "per", "pro", "par", "je"))
        and not re.search(r"(load|power|energy) ?/$", before)
    ):
        return None
    if match["hours"] and not hourly:
        return Unit("energy", _SIZES[size], name)
    return Unit("power", _SIZES[size], size + "W")
