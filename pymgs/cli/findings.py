"""What the commands that give one table share: where their schedule comes from, and where the table goes."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import pymgs
from pymgs.cli.delivering import attempt, check_report
from pymgs.cli.options import AsJson, Report
from pymgs.cli.terminal import print_json, say
from pymgs.errors import CaseError, PymgsError

if TYPE_CHECKING:
    from pymgs.results.checker import Violation
    from pymgs.results.finding import Finding

Source = Annotated[
    Path,
    typer.Argument(
        metavar="DIR|CASE",
        help="A folder that `schedule --out` or `value --out` wrote, or a case file to schedule first.",
        show_default=False,
    ),
]


@dataclass(frozen=True)
class TableOutputs:
    """Where a table goes."""

    as_json: AsJson = False
    csv: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.csv", help="Write the table.", rich_help_panel="Output", show_default=False
        ),
    ] = None
    report: Report = None

    def check(self) -> None:
        """Refuse a file that could not be written, before any time is spent on solving."""
        from pymgs.results.exports.files import check_file

        if self.csv is not None:
            check_file(self.csv, ".csv")
        check_report(self.report)

    def deliver(self, finding: "Finding", violations: tuple["Violation", ...]) -> None:
        """Print the answer and write the files. Exits with 1 if a schedule behind it breaks a rule."""
        from pymgs.cli.showing import show, violation_lines

        try:
            if self.as_json:
                print_json(finding.summary())
            else:
                show(finding)
        finally:
            writers = ((finding.to_csv, self.csv), (finding.report, self.report))
            written = [attempt(write, path) for write, path in writers if path is not None]
        if violations:
            say("\n".join(["A schedule breaks the case's rules:", *violation_lines(violations)]), "red")
        if violations or not all(written):
            raise typer.Exit(PymgsError.exit_code)


def read_source(source: Path) -> "pymgs.Schedule | pymgs.Case":
    """A saved schedule, the one that holds a valuation's service, or a case."""
    if not source.is_dir():
        return pymgs.read_case(source)
    result: Any = pymgs.read_result(source)
    if isinstance(result, pymgs.Valuation):
        say("Of the two schedules in this valuation, the one with the service is tested.")
        return result.with_service
    if not isinstance(result, pymgs.Schedule):
        raise CaseError(f"{source}: holds many schedules. Give a folder that `schedule` or `value` wrote.")
    return result
