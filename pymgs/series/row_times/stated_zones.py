"""What a file itself says of its zone: in its cells, a column of its own, a heading or a title."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import tzinfo

import numpy as np
import pandas as pd

from pymgs.errors import CaseError
from pymgs.series.cells.table import Table, listing
from pymgs.series.row_times.wall_clock import Moments, with_lengths
from pymgs.series.time.ticks import HOUR, MINUTE, NO_TIME, SECOND, to_index
from pymgs.series.time.vocabulary import REPEAT_FLAG, ZONE_LABELS, words, zone_labels
from pymgs.series.time.zones import find_zone, is_fixed, is_utc, standard_offset, standard_zone

_YES = ("y", "yes", "true", "t", "1", "x", "ja", "wahr")
_NO = ("n", "no", "false", "f", "0", "", "nein", "falsch")
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([-+])(0?[0-9]|1[0-4])(?::?(00|30|45))?")
_DURATION = re.compile(r"PT(\d{1,8})([HMS])")
_ABOUT_TIMES = re.compile(
    r"\b(?:time ?zone|zeitzone|times?|timestamps?|hours)\b(\D{0,50}(?:[-+]\d[\d:]*)?)", re.I
)


@dataclass(frozen=True)
class StatedZone:
    zone: tzinfo
    label: str
    # Files say CET or EST both for the standard time all year and for the place's clock.
    unsure: bool = False


def read_marks(table: Table, moments: Moments) -> tuple[Moments, list[int]]:
    """The moments with what columns of zones, lengths and repeated hours add, and those columns."""
    used = []
    for at, heading in enumerate(table.headings):
        named = " ".join(words(heading))
        zoned = re.search(r"\b(tz|time ?zone|zeitzone|(utc|gmt) offset)\b", named)
        if zoned and any(map(_OFFSET.fullmatch, table.sample(at))):
            offset = _map(table.columns[at], _offset).astype(np.int64)
            moments = replace(moments, offset=np.where(moments.offset == NO_TIME, offset, moments.offset))
        elif zoned and any(map(zone_labels, table.sample(at))):
            moments = replace(
                moments, label=_map(table.columns[at], lambda cell: "/".join(zone_labels(cell)))
            )
        elif (sample := table.sample(at)).size and all(map(_DURATION.fullmatch, sample)):
            moments = with_lengths(moments, _map(table.columns[at], _duration).astype(np.int64))
            continue  # rows of two lengths at one time are two series, so this column may be a key
        elif REPEAT_FLAG.search(named) and all(cell.lower() in _YES + _NO for cell in table.sample(at)):
            moments = replace(
                moments, again=_map(table.columns[at], lambda cell: cell.lower() in _YES).astype(bool)
            )
        else:
            continue
        used.append(at)
    return moments, used


def _offset(cell: str) -> int:
    if not (parts := _OFFSET.fullmatch(cell)):
        return NO_TIME
    return int(parts[1] + "1") * (int(parts[2]) * HOUR + int(parts[3] or 0) * MINUTE)


def _duration(cell: str) -> int:
    parts = _DURATION.fullmatch(cell)
    return int(parts[1]) * {"H": HOUR, "M": MINUTE, "S": SECOND}[parts[2]] if parts else 0


def _map(cells: np.ndarray, convert: Callable[[str], object]) -> np.ndarray:
    codes, distinct = pd.factorize(cells)
    return np.array([convert(cell.strip()) for cell in distinct], dtype=object)[codes]


def find_stated_zone(moments: Moments, heading: str, titles: list[str]) -> StatedZone | None:
    in_cells = {""} if moments.label is None else set(moments.label.tolist())
    labels = [part for label in in_cells if label for part in zone_labels(label)]
    labels += zone_labels(heading) if "" in in_cells else []
    if not labels:
        about = [match[1] for match in _ABOUT_TIMES.finditer(" ".join(titles)[:20_000])]
        labels = [label for text in about for label in zone_labels(text) if label[:3] in text]
        # A title may speak of another column, and then it says nothing of this one.
        labels = labels if len(set(labels)) == 1 and "local" not in words(heading) else []
    labels = sorted(set(labels))
    if not labels:
        return None
    if len(labels) == 1 and (labels == ["GMT"] or labels[0] not in ZONE_LABELS):
        return StatedZone(find_zone(labels[0].replace("GMT", "UTC")), labels[0])
    if len({ZONE_LABELS.get(label, (label,))[0] for label in labels}) > 1:
        raise CaseError(f"its times name several zones: {listing(labels)}. Write them with offsets from UTC.")
    zone, season = ZONE_LABELS[labels[0]]
    return StatedZone(find_zone(zone), "/".join(labels), len(labels) == 1 and season == "winter")


def overrule(stated: StatedZone, given: tzinfo) -> str | None:
    """A note, if the user's zone replaces the file's: a place's clock often goes by its winter offset."""
    if (
        not is_fixed(stated.zone)
        or is_utc(stated.zone)
        or is_fixed(given)
        or standard_zone(given) != stated.zone
    ):
        return None
    return f"The file says {stated.label}, but was read in {given}, with summer time, as zone is set to."


def names_utc(titles: list[str]) -> str | None:
    return next((title for title in titles if re.search(r"\b(UTC?|GMT)\b", title)), None)


def apply_labels(moments: Moments, stated: StatedZone | None) -> Moments:
    """Turn labels such as EDT and EST into offsets, where they tell summer from winter."""
    if stated is None or moments.label is None:
        return moments
    seasons = _map(moments.label, lambda label: ZONE_LABELS.get(label, ("", ""))[1])
    summer, winter = seasons == "summer", seasons == "winter"
    if not summer.any():
        return moments
    standard = standard_offset(stated.zone, to_index(moments.day[:1])[0].year)
    offset = np.where(summer | winter, standard + HOUR * summer, moments.offset)
    return replace(moments, offset=np.where(moments.offset == NO_TIME, offset, moments.offset))
