"""What runs have recorded, and the figure that the repeats of a row come to."""

import json
import statistics
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

Record = dict[str, Any]
Ranges = dict[str, list[float | None]]
ENGINES = ("portable", "julia")
NO_RESULT = ("failed", "invalid")
FINISHED = ("optimal", "complete")
CUT_SHORT = ("killed", "time_limit")


def read_records(path: Path | None) -> list[Record]:
    """The records in a file of JSON lines. A file that does not exist yet has none."""
    if path is None or not path.exists():
        return []
    records = []
    for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
        try:
            records.append(record := json.loads(line))
            record["run"], record["other"]
        except (ValueError, KeyError, TypeError):
            raise ValueError(f"{path}, line {number}: not a record of these benchmarks") from None
    return records


def last_run(records: list[Record]) -> list[Record]:
    """Those of the records that the latest of their runs made."""
    return [record for record in records if record["run"] == records[-1]["run"]]


@dataclass
class Figures:
    """The latest repeats of each row, on each engine and on either commit."""

    records: list[Record] = field(default_factory=list)

    def repeats(self, row: str, engine: str | None, other: bool = False) -> list[Record]:
        """A row that uses no engine is found under any."""
        found = [one for one in self.records if (one["row"], one["other"]) == (row, other)]
        return last_run([one for one in found if one["engine"] in (engine, None)])

    def median(self, row: str, engine: str | None, other: bool = False) -> Record | None:
        """The medians of the repeats, with the result of the middle one. One failure stands for all."""
        repeats = self.repeats(row, engine, other)
        if failed := [one for one in repeats if one["status"] in NO_RESULT]:
            return failed[0]
        if not repeats:
            return None
        middle = sorted(repeats, key=lambda one: one["seconds"])[len(repeats) // 2]
        keys = ("seconds", "cpu", "megabytes")
        return middle | {key: statistics.median(one[key] for one in repeats) for key in keys}

    def medians(self, row: str, other: bool = False) -> list[Record]:
        """One for each engine that the row ran on."""
        found = [self.median(row, engine, other) for engine in ENGINES]
        return list({one["engine"]: one for one in found if one}.values())


def overlaps(ours: Ranges, theirs: Ranges) -> bool | None:
    """Whether every range that both have overlaps. None if there is no end to compare."""
    pairs = [
        (low, high)
        for key in ours.keys() & theirs.keys()
        for low, high in ((ours[key][0], theirs[key][1]), (theirs[key][0], ours[key][1]))
        if low is not None and high is not None
    ]
    return all(low <= high + 1e-7 * abs(high) + 1e-5 for low, high in pairs) if pairs else None


def width(record: Record) -> float | None:
    """The proven interval of the answer, as a share of the answer."""
    low, high = record["ranges"].get("extra_cost") or record["ranges"].get("objective") or (None, None)
    if low is None or high is None:
        return None
    return (high - low) / (abs(record["extra_cost"] or high) or 1)
