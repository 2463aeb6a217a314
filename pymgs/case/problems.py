"""What is wrong with a case, where it is, and how to say so."""

import difflib
import reprlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from pydantic import BaseModel, ValidationError
from pydantic_core import InitErrorDetails, PydanticCustomError

from pymgs.errors import CaseError

KeyPath = tuple[str | int, ...]
MOST_SHOWN = 50


class Problem(NamedTuple):
    """One fault: the keys and positions that lead to it, and a message that gives the fix."""

    path: KeyPath
    message: str


class InvalidCaseError(CaseError):
    """Holds the problems apart from their text, so that the reader of a file can add the lines."""

    def __init__(self, message: str, problems: Sequence[Problem] = ()) -> None:
        super().__init__(message)
        self.problems = list(problems)


def refuse(problems: Iterable[Problem]) -> None:
    """From inside a validator, hand pydantic several problems at once. Does nothing if there are none."""
    details = [
        InitErrorDetails(
            type=PydanticCustomError("case", "{message}", {"message": printable(message)}),
            loc=path,
            input=None,
        )
        for path, message in problems
    ]
    if details:
        raise ValidationError.from_exception_data("Case", details)


def listing(lines: Sequence[str]) -> str:
    """The text of an error with one problem or many."""
    if len(lines) == 1:
        return lines[0]
    shown = [f"  {line}" for line in lines[:MOST_SHOWN]]
    if len(lines) > MOST_SHOWN:
        shown.append(f"  and {len(lines) - MOST_SHOWN:,} more")
    return "\n".join([f"{len(lines):,} problems:", *shown])


def place(path: KeyPath, data: Any) -> str:
    """A path as users write it, with a component's name for its position: `generators.G1.min_power`."""
    text = ""
    for key in path:
        siblings, data = data, _child(data, key)
        if isinstance(key, str):
            text += f".{key}"
        elif (name := _unique_name(data, siblings)) is not None:
            text += f".{name}"
        else:
            text += f"[{key}]"
    return printable(text.removeprefix("."))[:300]


def _child(data: Any, key: str | int) -> Any:
    if isinstance(data, BaseModel):
        data = data.__dict__
    if isinstance(data, Mapping):
        return data.get(key)
    if isinstance(data, list | tuple) and isinstance(key, int) and key < len(data):
        return data[key]
    return None


def _unique_name(entry: Any, siblings: Any) -> str | None:
    name = _child(entry, "name")
    if not isinstance(name, str) or not name.strip() or not isinstance(siblings, list | tuple):
        return None
    names = (_child(other, "name") for other in siblings)
    return name if sum(isinstance(other, str) and other == name for other in names) == 1 else None


def printable(text: str) -> str:
    """Text that cannot drive a terminal: control characters are spelled out."""
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() or letter == "\n" else ascii(letter)[1:-1] for letter in text)


def show(value: Any) -> str:
    """A user's value, cut short, for a message."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.10g}"
    if value is None:
        return "nothing"
    if isinstance(value, Mapping):
        return "a mapping"
    if isinstance(value, list | tuple):
        return "a list"
    if isinstance(value, int) and abs(value) > 1e30:
        return "a number of more than 30 digits"
    return repr(value[:60]) if isinstance(value, str) else reprlib.repr(value)


def nearest(word: str, choices: Iterable[str]) -> str | None:
    """The choice that a word most likely stands for, whatever its letter case."""
    folded = {choice.casefold(): choice for choice in choices}
    word = word[:100].casefold().strip()
    if close := difflib.get_close_matches(word, folded, n=1, cutoff=0.7):
        return folded[close[0]]
    holders = [choice for key, choice in folded.items() if len(word) > 2 and word in key]
    return holders[0] if len(holders) == 1 else None


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or else lists the first few."""
    choices = list(choices)
    if not choices:
        return "There are none."
    if (match := nearest(word, choices)) is not None:
        return f"Did you mean {show(match)}?"
    return f"Choose from {', '.join(choices[:30])}{', ...' if len(choices) > 30 else '.'}"
