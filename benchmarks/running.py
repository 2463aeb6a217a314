"""Running a row once, and recording what it took and what it gave."""

import hashlib
import json
import os
import shlex
import tempfile
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

from benchmarks.cases import write_variant
from benchmarks.process import Usage, run_python
from benchmarks.records import Ranges, Record, overlaps
from benchmarks.rows import Row
from benchmarks.trees import ROOT, Tree

# HiGHS looks at its clock only now and then.
_PEER_GRACE_SECONDS = 60


@dataclass(frozen=True)
class Run:
    """The settings that all rows of a run share."""

    shared: Path
    cap: float
    timeout: float
    days: int | None
    began: str = field(default_factory=lambda: datetime.now(UTC).isoformat())

    def source(self, row: Row) -> Path | None:
        """A row's case file, before any change. Both commits are given this one."""
        if row.case is None:
            return None
        return ROOT / row.case if row.case.startswith("examples/") else self.shared / "cases" / row.case

    def days_of(self, row: Row) -> int | None:
        """How many days a row's case is cut to. Only years are cut."""
        return self.days if row.case and row.case.startswith("year/") else None

    def label(self, row: Row, tree: Tree, engine: str | None) -> Record:
        """What a measurement is of. One with the same label can stand in for it."""
        task = [row.command, row.case, row.change.__name__ if row.change else None]
        where = {"other": tree.is_other, "commit": tree.commit, "engine": engine}
        return {"row": row.name, **where, "days": self.days_of(row), "task": task}

    def measure(self, row: Row, tree: Tree, engine: str | None, extra_cost: float | None = None) -> Record:
        """Run a row. A failure is recorded as its status. A peer is told the `extra_cost` of pymgs."""
        record = self.label(row, tree, engine)
        record |= {"run": self.began, "cores": os.cpu_count(), "load": os.getloadavg()[0]}
        if extra_cost is None and "{extra_cost}" in row.command:
            return record | _findings({"status": "failed", "error": f"{row.peer_of} gave no result"})
        usage, julia = self._execute(row, tree, engine, extra_cost)
        answer = _answer(row, usage)
        record |= {"wall": usage.wall, "cpu": usage.cpu, "megabytes": usage.megabytes, "julia": julia}
        record |= {"seconds": answer.pop("seconds", usage.wall)} | _findings(answer)
        if row.expected and not record["days"]:
            record["overlaps_expected"] = overlaps(record["ranges"], self._expected(row))
        return record

    def _execute(
        self, row: Row, tree: Tree, engine: str | None, extra_cost: float | None
    ) -> tuple[Usage, Record | None]:
        with tempfile.TemporaryDirectory(prefix="pymgs-benchmark-") as name:
            folder, case = Path(name), self.source(row)
            if case and (row.change or self.days_of(row)):
                case = write_variant(case, row.change, self.days_of(row), folder)
            blanks = {"case": case, "engine": engine, "cap": self.cap, "extra_cost": extra_cost}
            blanks["benchmarks"] = ROOT / "benchmarks"
            arguments = [word.format(**blanks) for word in shlex.split(row.command)]
            timings = folder / "timings.json"
            if engine == "julia" and arguments[0] == "-m" and not tree.is_other:
                arguments[1:1] = ["benchmarks.with_timings", str(timings)]
            timeout = self.cap + _PEER_GRACE_SECONDS if row.peer_of else self.timeout
            tries = [run_python(tree, arguments, timeout) for _ in range(row.tries)]
            julia = json.loads(timings.read_text()) if timings.exists() else None
        return min(tries, key=lambda usage: usage.wall), julia

    def _expected(self, row: Row) -> Ranges:
        expected = json.loads((self.shared / "cases" / "expected.json").read_text())[row.case]["expect"]
        return {key: end if isinstance(end, list) else [end, end] for key, end in expected.items()}


def _answer(row: Row, usage: Usage) -> Record:
    """The JSON object that a process printed last."""
    if usage.killed:
        return {"status": "killed"}
    if row.command.startswith("-c") and not usage.errors:
        return {}
    try:
        start = ("\n" + usage.output).rindex("\n{")
        return json.JSONDecoder(parse_constant=lambda name: None).raw_decode(usage.output, start)[0]
    except ValueError:
        # The command line draws a box around what it cannot parse.
        lines = [line.strip(" │╭╮╰╯─") for line in usage.errors.splitlines()]
        return {"status": "failed", "error": next(filter(None, reversed(lines)), "no output")}


def _findings(answer: Record) -> Record:
    schedules = {"objective": answer} | {
        f"{key}.objective": answer.get(key, {}) for key in ("base", "with_service")
    }
    ranges = {
        key: [one["lower_bound"], one["objective"]] for key, one in schedules.items() if "lower_bound" in one
    }
    ranges |= {key: answer[f"{key}_bounds"] for key in ("extra_cost", "value") if answer.get(f"{key}_bounds")}
    return {
        "status": answer.get("status", "optimal"),
        "violations": answer.get("violations"),
        "extra_cost": answer.get("extra_cost"),
        "ranges": ranges,
        "digest": hashlib.sha256(json.dumps(answer).encode()).hexdigest()[:16],
        "note": answer.get("note"),
        "error": answer.get("error"),
    }
