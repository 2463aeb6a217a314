"""Measure pymgs against its targets and its peers. Run it from the checkout, on an idle machine."""

import argparse
import compileall
import json
import sys
from pathlib import Path

from benchmarks.process import ROOT, run_python
from benchmarks.rows import ROWS, Row
from benchmarks.running import Record, Run
from benchmarks.table import HEADER, line

_ENGINES = ["portable", "julia"]
_START_JULIA = (
    "import threading; from pymgs.engines.choice import choose_engine;"
    "print(choose_engine('julia', 1, threading.Event(), False).name)"
)


def main(arguments: list[str] | None = None) -> int:
    """Returns 1 if a row failed or gave a wrong result. A missed target is only reported."""
    parser = _parser()
    options = parser.parse_args(arguments)
    if (options.table or options.reuse) and not (options.out and options.out.is_file()):
        parser.error("--table and --reuse need --out to name the file of an earlier run")
    if options.days is not None and options.days < 1:
        parser.error("--days must be at least 1")
    if options.table:
        print(HEADER, *map(line, _latest(options.out)), sep="\n")
        return 0
    run = Run(options.shared.resolve(), options.engine, options.cap, options.timeout, options.days)
    asked = [row for name, row in ROWS.items() if name in options.only]
    for source in (run.source(ROWS[name]) for row in asked for name in (row.name, row.unit) if name in ROWS):
        if source and not source.is_file():
            parser.error(f"{source} is missing. The public cases are not in the checkout: give --shared.")
    if options.reuse:
        run.records = {
            (record["row"], record["engine"]): record
            for record in _latest(options.out)
            if record["days"] == run.days_of(ROWS[record["row"]])
        }
    # pip compiles an installed package, and Julia precompiles after a change. Neither is to be timed.
    compileall.compile_dir(ROOT / "pymgs", quiet=1)
    if "julia" in run.engines and not (usage := run_python(["-c", _START_JULIA], run.timeout)).output:
        print("Julia is left out.", *usage.errors.splitlines()[-1:], file=sys.stderr)
        run.engines = [engine for engine in run.engines if engine != "julia"]
        if not run.engines:
            return 1

    verdicts = []

    def measure(row: Row, is_asked: bool) -> None:
        if row.unit in ROWS:
            measure(ROWS[row.unit], False)
        for engine in run.engines if row.uses_engine else [None]:
            if is_asked or (row.name, engine) not in run.records:
                record = run.measure(row, engine)
                verdicts.append(record["verdict"])
                print(line(record), flush=True)
                if options.out:
                    with options.out.open("a", encoding="utf-8") as file:
                        print(json.dumps(record), file=file)

    print(HEADER, flush=True)
    for row in asked:
        measure(row, True)
    return int("FAILED" in verdicts or "WRONG" in verdicts)


def _latest(path: Path) -> list[Record]:
    """The last record of each row, engine and length, in the order of the rows."""
    records = map(json.loads, path.read_text(encoding="utf-8").splitlines())
    latest = {(record["row"], record["engine"], record["days"]): record for record in records}
    return [record for name in ROWS for record in latest.values() if record["row"] == name]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "python -m benchmarks",
        description=__doc__,
        epilog="rows:\n" + "\n".join(f"  {name:18} {row.work}" for name, row in ROWS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("--only", nargs="+", choices=ROWS, default=ROWS, metavar="ROW", help="these rows and their units")
    add("--engine", nargs="+", choices=_ENGINES, default=_ENGINES, help="default: both")
    add("--cap", type=float, default=600, metavar="SECONDS", help="each peer's time (default: 600)")
    add("--timeout", type=float, default=1800, metavar="SECONDS", help="kill any other row (default: 1800)")
    add("--out", type=Path, metavar="FILE", help="append each row to this file of JSON lines")
    add("--table", action="store_true", help="measure nothing, and print the latest rows of --out")
    add("--reuse", action="store_true", help="take the units, such as the LP unit, from --out")
    add("--days", type=int, help="cut the years to their first days, to try the tools")
    add("--shared", type=Path, default=ROOT.parent / "shared", metavar="DIR", help="default: ../shared")
    return parser


if __name__ == "__main__":
    sys.exit(main())
