"""Measure pymgs against another commit and against its peers. Run it in the checkout, on an idle machine."""

import argparse
import compileall
import json
import os
import sys
import tempfile
from pathlib import Path

from benchmarks import trees
from benchmarks.judging import faults
from benchmarks.process import run_python
from benchmarks.records import ENGINES, Figures, Record, read_records
from benchmarks.rows import ROWS
from benchmarks.running import Run
from benchmarks.sitting import Sitting
from benchmarks.table import progress, tables

_START_JULIA = "import pymgs; print(pymgs.schedule(pymgs.example_case(days=1), engine='julia').engine)"


def main(arguments: list[str] | None = None) -> int:
    """Returns 1 if a row of this checkout failed or gave a wrong result. A missed target is only reported."""
    parser = _parser()
    options = parser.parse_args(arguments)
    run = Run(options.shared.resolve(), options.cap, options.timeout, options.days)
    try:
        _check(options, run)
        recorded = read_records(options.out)
        commit = trees.full_name(options.against) if options.against else None
    except ValueError as error:
        parser.error(str(error))
    figures = _recorded(recorded, run, commit) if options.table else _measure(options, run, commit, recorded)
    print(tables(figures))
    ours = [one for row in ROWS for engine in ENGINES for one in figures.repeats(row, engine)]
    return int(not ours or any(faults(ROWS[one["row"]], one, figures) for one in ours))


def _check(options: argparse.Namespace, run: Run) -> None:
    if options.table and not (options.out and options.out.is_file()):
        raise ValueError("--table needs --out to name the file of an earlier run")
    if options.reuse and not options.out:
        raise ValueError("--reuse needs --out to name the file of records")
    if options.out and not options.out.parent.is_dir():
        raise ValueError(f"--out: there is no folder {options.out.parent}")
    if options.repeat < 1 or (options.days is not None and options.days < 1):
        raise ValueError("--days and --repeat must be at least 1")
    if (options.against_engine or options.against_project) and not options.against:
        raise ValueError("--against-engine and --against-project need --against")
    if options.table:
        return
    other_julia = options.against and "julia" in (options.against_engine or options.engine)
    if other_julia and os.environ.get(trees.JULIA_PROJECT) and not options.against_project:
        raise ValueError(
            f"{trees.JULIA_PROJECT} would give the other commit this checkout's Julia core. "
            "Give --against-project, or --against-engine portable."
        )
    for name in options.only:
        for needed in (name, *ROWS[name].needs, *(target.of for target in ROWS[name].targets if target.of)):
            if (source := run.source(ROWS[needed])) and not source.is_file():
                raise ValueError(
                    f"{source} is missing. The public cases are not in the checkout: give --shared."
                )


def _recorded(records: list[Record], run: Run, commit: str | None) -> Figures:
    """The records of rows of this length, and of one other commit, which is the latest unless named."""
    records = [one for one in records if one["row"] in ROWS and one["days"] == run.days_of(ROWS[one["row"]])]
    commit = commit or next((one["commit"] for one in reversed(records) if one["other"]), None)
    return Figures([one for one in records if not one["other"] or one["commit"] == commit])


def _measure(options: argparse.Namespace, run: Run, commit: str | None, recorded: list[Record]) -> Figures:
    def keep(record: Record) -> None:
        print(progress(record), file=sys.stderr, flush=True)
        if options.out:
            with options.out.open("a", encoding="utf-8") as file:
                print(json.dumps(record), file=file)

    with tempfile.TemporaryDirectory(prefix="pymgs-commit-") as folder:
        here = trees.checkout()
        sides = [(here, _prepare(here, options.engine, run))]
        if commit:
            there = trees.export(commit, Path(folder), options.against_project)
            sides.append((there, _prepare(there, options.against_engine or sides[0][1], run)))
        sitting = Sitting(run, sides, options.repeat, recorded if options.reuse else [], keep)
        for name, row in ROWS.items():
            if name in options.only:
                sitting.measure(row)
    return sitting.figures


def _prepare(tree: trees.Tree, engines: list[str], run: Run) -> list[str]:
    """The engines that run. pip compiles what it installs and Julia precompiles once, so neither is timed."""
    compileall.compile_dir(tree.folder / "pymgs", quiet=1)
    if "julia" in engines and not (usage := run_python(tree, ["-c", _START_JULIA], run.timeout)).output:
        where = "the other commit" if tree.is_other else "this checkout"
        print(f"Julia is left out on {where}.", *usage.errors.splitlines()[-1:], file=sys.stderr)
        return [engine for engine in engines if engine != "julia"]
    return list(engines)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "python -m benchmarks",
        description=__doc__,
        epilog="rows:\n" + "\n".join(f"  {name:18} {row.work}" for name, row in ROWS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("--only", nargs="+", choices=ROWS, default=ROWS, metavar="ROW", help="these rows and what they need")
    add("--engine", nargs="+", choices=ENGINES, default=ENGINES, help="default: both")
    add("--against", metavar="COMMIT", help="run each row on that commit too, in turn, and give the ratios")
    add("--against-engine", nargs="+", choices=ENGINES, help="the other commit's (default: as --engine)")
    add("--against-project", type=Path, metavar="DIR", help="a Julia project with the other commit's core")
    add("--repeat", type=int, default=1, metavar="N", help="run each row N times, and take the median")
    add("--out", type=Path, metavar="FILE", help="append each run to this file of JSON lines")
    add("--reuse", action="store_true", help="take the other commit's figures from --out where it has them")
    add("--table", action="store_true", help="measure nothing, and print the latest figures of --out")
    add("--cap", type=float, default=600, metavar="SECONDS", help="each peer's time (default: 600)")
    add("--timeout", type=float, default=1800, metavar="SECONDS", help="kill any other row (default: 1800)")
    add("--days", type=int, help="cut the years to their first days, to try the tools")
    add("--shared", type=Path, default=trees.ROOT.parent / "shared", metavar="DIR", help="default: ../shared")
    return parser


if __name__ == "__main__":
    sys.exit(main())
