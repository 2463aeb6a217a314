"""Getting a result to the user: on the screen first, and then to the files that were asked for."""

import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from pymgs.cli.options import Outputs
from pymgs.cli.terminal import print_json, say
from pymgs.cli.wrapping import report_error
from pymgs.errors import CaseError, PymgsError
from pymgs.extras import require

if TYPE_CHECKING:
    from pymgs.results.result import Result


def check_outputs(outputs: Outputs) -> None:
    """Refuse an output that could not be written, before any time is spent on solving."""

    check_report(outputs.report)
    if outputs.excel is not None:
        from pymgs.results.exports.excel import check_workbook

        check_workbook(outputs.excel)
    if outputs.out is not None:
        from pymgs.results.saving import check_folder

        if outputs.out.resolve() in [path.resolve() for path in _files(outputs)]:
            raise CaseError(f"{outputs.out}: --out needs a folder of its own, apart from the other outputs.")
        check_folder(outputs.out, _files(outputs))


def deliver(result: "Result", outputs: Outputs, exit_code: int = 0) -> None:
    """Print the result and write its files, each even if another fails. Exits with 1 if anything is wrong."""
    try:
        _print(result, outputs.as_json)
    finally:
        # A reader that closed the pipe early, as `head` does, still wants its files.
        written = _write_files(result, outputs)
    if result.violations:
        from pymgs.cli.showing import violation_lines

        say("\n".join(["The result breaks the case's rules:", *violation_lines(result.violations)]), "red")
    if result.violations or not written:
        exit_code = PymgsError.exit_code
    if exit_code:
        raise typer.Exit(exit_code)


def _print(result: "Result", as_json: bool) -> None:
    if as_json:
        print_json(result.summary())
    else:
        from pymgs.cli.showing import show

        show(result)


def _files(outputs: Outputs) -> list[Path]:
    return [path for path in (outputs.report, outputs.excel) if path is not None]


def _write_files(result: "Result", outputs: Outputs) -> bool:
    def save(folder: Path) -> None:
        from pymgs.results.saving import save_result

        save_result(result, folder, _files(outputs))

    saved = outputs.out is not None and attempt(save, outputs.out)
    writers = ((result.report, outputs.report), (result.to_excel, outputs.excel))
    failures = [path for write, path in writers if path is not None and not attempt(write, path)]
    if not saved and (failures or outputs.out is not None):
        with suppress(OSError):
            say("So that the solve is not lost, the result goes to a temporary folder.")
            attempt(save, Path(tempfile.mkdtemp(prefix="pymgs-result-")))
        return False
    return not failures


def check_report(path: Path | None) -> None:
    """Refuse a page that could not be written."""
    from pymgs.results.exports.files import check_file

    if path is not None:
        check_file(path, ".html", ".htm")
        require("plotly", "report")


def attempt(write: Callable[[Path], None], path: Path) -> bool:
    """Write one file and say so, or say why it failed."""
    try:
        write(path)
    except Exception as error:
        report_error(error)
        return False
    say(f"Wrote {path}")
    return True
