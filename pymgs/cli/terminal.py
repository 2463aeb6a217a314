"""Printing in which users' text stays text."""

import json
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rich.console import Console

# Wide enough that no table is squeezed when it goes to a file or a pipe.
_PIPE_WIDTH = 400


def console(stderr: bool = False) -> "Console":
    """A console that reads no markup into what it prints."""
    from rich.console import Console

    made = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not made.is_terminal:
        made.width = _PIPE_WIDTH
    return made


def plain(text: str) -> str:
    """Text that cannot drive the terminal, as an escape code in a file's name would."""
    if text.replace("\n", "").isprintable():
        return text
    from pymgs.case.problems import printable

    return printable(text)


def say(message: str, style: str | None = None) -> None:
    """Print to standard error, where all that is not the answer goes."""
    console(stderr=True).print(plain(message), style=style, soft_wrap=True)


def print_json(data: Any) -> None:
    """Print strict JSON to standard output."""
    print(json.dumps(data, indent=2, allow_nan=False), flush=True)
