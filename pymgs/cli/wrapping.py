"""What turns a plain function into a subcommand: groups of flags, the log, and errors without a traceback."""

import dataclasses
import inspect
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import typer

from pymgs.cli.terminal import print_json, say
from pymgs.errors import CaseError, InfeasibleError, NoSolutionError, PymgsError

_VERBOSE = inspect.Parameter(
    "verbose",
    inspect.Parameter.KEYWORD_ONLY,
    default=False,
    annotation=Annotated[bool, typer.Option("--verbose", help="Show the log, and the traceback of a fault.")],
)
_STATUSES = {CaseError.exit_code: "invalid", InfeasibleError.exit_code: "infeasible"}
_STATUSES[NoSolutionError.exit_code] = "no_solution"

_logger = logging.getLogger("pymgs")


def exit_code_of(status: str) -> int:
    """The exit code for a site that has this status and no valuation."""
    return next((code for code, name in _STATUSES.items() if name == status), PymgsError.exit_code)


def as_command(function: Callable[..., None]) -> Callable[..., None]:
    """Wrap a function for Typer. A parameter that is a dataclass becomes a flag for each of its fields."""
    parameters: list[inspect.Parameter] = []
    groups: dict[str, Any] = {}
    for parameter in inspect.signature(function, eval_str=True).parameters.values():
        if dataclasses.is_dataclass(parameter.annotation):
            groups[parameter.name] = parameter.annotation
            parameters += inspect.signature(groups[parameter.name]).parameters.values()
        else:
            parameters.append(parameter)
    parameters = [*(entry.replace(kind=inspect.Parameter.KEYWORD_ONLY) for entry in parameters), _VERBOSE]

    def command(verbose: bool, **flags: Any) -> None:
        with _logging(verbose), _errors_explained(flags.get("as_json", False)):
            for name, group in groups.items():
                flags[name] = group(
                    **{field.name: flags.pop(field.name) for field in dataclasses.fields(group)}
                )
            function(**flags)

    command.__name__, command.__doc__ = function.__name__, function.__doc__
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return command


def report_error(error: Exception) -> tuple[str, int]:
    """Tell the user what went wrong. Returns the message and the exit code."""
    if isinstance(error, PymgsError):
        message, code = str(error), error.exit_code
    elif isinstance(error, MemoryError):
        message, code = "Out of memory. Try fewer --workers, a shorter horizon or fewer scenarios.", 1
    else:
        _logger.debug("The traceback of the fault:", exc_info=error)
        advice = "This is a fault in pymgs. Please report it, with what --verbose prints."
        message, code = f"{type(error).__name__}: {error}\n{advice}", 1
    say(f"Error: {message}", style="red")
    return message, code


@contextmanager
def _errors_explained(as_json: bool) -> Iterator[None]:
    try:
        yield
    except (typer.Exit, typer.Abort, typer.BadParameter, BrokenPipeError):
        raise
    except Exception as error:
        message, code = report_error(error)
        if as_json:
            print_json({"status": _STATUSES.get(code, "failed"), "error": message})
        raise typer.Exit(code) from None


class _Handler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(self.format(record), style="yellow" if record.levelno >= logging.WARNING else "dim")


@contextmanager
def _logging(verbose: bool) -> Iterator[None]:
    handler, level = _Handler(), _logger.level
    _logger.addHandler(handler)
    _logger.setLevel(logging.DEBUG if verbose else logging.WARNING)
    try:
        yield
    finally:
        _logger.removeHandler(handler)
        _logger.setLevel(level)
