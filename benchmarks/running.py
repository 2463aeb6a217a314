"""Running a row, and judging what it gave."""

import hashlib
import json
import math
import os
import shlex
import tempfile
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from benchmarks.cases import write_variant
from benchmarks.process import ROOT, Usage, run_python
from benchmarks.rows import LP, ROWS, SECONDS, Row

Record = dict[str, Any]
Ranges = dict[str, list[float | None]]
# HiGHS looks at its clock only now and then.
_PEER_GRACE_SECONDS = 60


@dataclass
class Run:
    """The settings of a run, and the latest record of each row and engine."""

    shared: Path
    engines: list[str]
    cap: float
    timeout: float
    days: int | None
    records: dict[tuple[str, str | None], Record] = field(default_factory=dict)

    def source(self, row: Row) -> Path | None:
        """A row's case file, before any change."""
        if row.case is None:
            return None
        return ROOT / row.case if row.case.startswith("examples/") else self.shared / "cases" / row.case

    def measure(self, row: Row, engine: str | None) -> Record:
        """Run a row. A failure is recorded as its status."""
        record: Record = {"row": row.name, "work": row.work, "engine": engine, "days": self.days_of(row)}
        record |= {"unit": row.unit, "target": row.target, "aim": row.aim, "peer": row.peer}
        record |= {"most_megabytes": row.megabytes, "date": datetime.now(UTC).isoformat(timespec="seconds")}
        record |= {"cores": os.cpu_count(), "load": os.getloadavg()[0]}
        if row.unit != SECONDS and not self._units(row, engine):
            record |= {"status": "skipped", "note": f"it needs the row {row.unit}, which gave no result"}
        else:
            usage, answer, julia = self._execute(row, engine)
            record |= {"wall": usage.wall, "cpu": usage.cpu, "megabytes": usage.megabytes, "julia": julia}
            apart = julia["start"] if julia and row.unit != SECONDS else 0.0
            record |= {"seconds": answer.get("seconds", usage.wall - apart)} | _findings(answer)
            record |= self._comparisons(row, record, answer)
        record["verdict"] = verdict(row, record)
        self.records[row.name, engine] = record
        return record

    def days_of(self, row: Row) -> int | None:
        """How many days a row's case is cut to. Only years are cut."""
        return self.days if row.case and row.case.startswith("year/") else None

    def _units(self, row: Row, engine: str | None) -> list[Record]:
        """The finished records that a row is measured against. A peer has one for each engine."""
        engines = [None] if not ROWS[row.unit].uses_engine else self.engines if row.peer else [engine]
        found = (self.records.get((row.unit, name)) for name in engines)
        return [record for record in found if record and record["status"] == "optimal"]

    def _execute(self, row: Row, engine: str | None) -> tuple[Usage, Record, Record | None]:
        with tempfile.TemporaryDirectory(prefix="pymgs-benchmark-") as name:
            folder, case = Path(name), self.source(row)
            if case and (row.change or self.days_of(row)):
                case = write_variant(case, row.change, self.days_of(row), folder)
            blanks: dict[str, Any] = {"case": case, "engine": engine, "cap": self.cap}
            if row.peer:
                blanks["extra_cost"] = self._units(row, engine)[0]["extra_cost"]
            if row.aim:
                blanks["aim_seconds"] = row.aim * self._units(row, engine)[0]["seconds"]
            arguments = [word.format(**blanks) for word in shlex.split(row.command)]
            timings = folder / "timings.json"
            if engine == "julia":
                arguments[1:1] = ["benchmarks.with_timings", str(timings)]
            timeout = self.cap + _PEER_GRACE_SECONDS if row.peer else self.timeout
            usage = min((run_python(arguments, timeout) for _ in range(row.tries)), key=lambda one: one.wall)
            julia = json.loads(timings.read_text()) if timings.exists() else None
        return usage, _answer(row, usage), julia

    def _comparisons(self, row: Row, record: Record, answer: Record) -> Record:
        seconds, compared = record["seconds"], {}
        if row.unit == SECONDS:
            compared["ratio"] = answer.get("ratio")
        else:
            units = self._units(row, record["engine"])
            # Against a peer, the slower engine is the one that must meet the target.
            compared["ratio"] = min(seconds / unit["seconds"] for unit in units)
            if row.peer:
                compared["ratios"] = {unit["engine"]: seconds / unit["seconds"] for unit in units}
                found = {overlaps(record["ranges"], unit["ranges"]) for unit in units}
                compared["overlaps_pymgs"] = None if None in found else all(found)
            if row.repeats:
                compared["same"] = record["digest"] == units[0]["digest"]
        unit = self.records.get((LP, None))
        if unit and unit["status"] == "optimal" and row.case:
            compared["lp_units"] = seconds / unit["seconds"]
        if row.expected and not record["days"]:
            expected = json.loads((self.shared / "cases" / "expected.json").read_text())[row.case]["expect"]
            ranges = {key: end if isinstance(end, list) else [end, end] for key, end in expected.items()}
            compared["overlaps_expected"] = overlaps(record["ranges"], ranges)
        return compared


def overlaps(ours: Ranges, theirs: Ranges) -> bool | None:
    """Whether every range that both have overlaps. None if there is no end to compare."""
    pairs = [
        (low, high)
        for key in ours.keys() & theirs.keys()
        for low, high in ((ours[key][0], theirs[key][1]), (theirs[key][0], ours[key][1]))
        if low is not None and high is not None
    ]
    return all(low <= high + 1e-7 * abs(high) + 1e-5 for low, high in pairs) if pairs else None


def verdict(row: Row, record: Record) -> str:
    """`aim met`, `met` or `ok`, or else what is amiss."""
    checks = ("overlaps_expected", "overlaps_pymgs", "same")
    if record["status"] in ("failed", "skipped", "invalid"):
        return "FAILED"
    if record["violations"] or any(record.get(check) is False for check in checks):
        return "WRONG"
    figure = record["ratio"] or record["seconds"]
    ended = record["status"] == row.status or (row.status, record["status"]) == ("stalled", "optimal")
    if row.peer:
        # A peer that was stopped would have taken longer still.
        return "met" if figure >= (row.target or 0) else "MISSED" if ended else "cap too low"
    if row.aim and not row.target:
        return "aim met" if ended and figure <= row.aim else "aim missed"
    if not ended or figure > (row.target or math.inf) or record["megabytes"] > (row.megabytes or math.inf):
        return "MISSED"
    return "aim met" if figure <= (row.aim or 0) else "met" if row.target else "ok"


def _answer(row: Row, usage: Usage) -> Record:
    """The JSON object that a process printed last."""
    if usage.killed:
        return {"status": "killed", "cap_hit": row.peer}
    if row.command.startswith("-c") and not usage.errors:
        return {}
    try:
        start = ("\n" + usage.output).rindex("\n{")
        return json.JSONDecoder(parse_constant=lambda name: None).raw_decode(usage.output, start)[0]
    except ValueError:
        return {"status": "failed", "error": (usage.errors.strip().splitlines() or ["no output"])[-1]}


def _findings(answer: Record) -> Record:
    schedules = {"objective": answer} | {
        f"{key}.objective": answer.get(key, {}) for key in ("base", "with_service")
    }
    ranges = {
        key: [one["lower_bound"], one["objective"]] for key, one in schedules.items() if "objective" in one
    }
    ranges |= {key: answer[f"{key}_bounds"] for key in ("extra_cost", "value") if answer.get(f"{key}_bounds")}
    return {
        "status": answer.get("status", "optimal"),
        "cap_hit": answer.get("cap_hit"),
        "violations": answer.get("violations"),
        "extra_cost": answer.get("extra_cost"),
        "ranges": ranges,
        "digest": hashlib.sha256(json.dumps(answer).encode()).hexdigest()[:16],
        "note": answer.get("error") or answer.get("note"),
    }
