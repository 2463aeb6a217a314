"""What is wrong with a case, where it is, and how to say so."""

import difflib
import reprlib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from pydantic import BaseModel, ValidationError
from pydantic_core import InitErrorDetails, PydanticCustomError

from pymgs.errors import CaseError

KeyPath = tuple[str | int, ...]
MOST_SHOWN = 50
MOST_SOUGHT = 200
"""Looking for a near name is slow, so a search for problems stops here."""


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


class Places:
    """Spells paths into some data as users do, with a name for a position: `generators.G1.min_power`."""

    def __init__(self, data: Any) -> None:
        self._data = data
        self._name_counts: dict[int, Counter[str | None]] = {}

    def __call__(self, path: KeyPath) -> str:
        text, data = "", self._data
        for key in path:
            siblings, data = data, child(data, key)
            if isinstance(key, str):
                text += f".{key}"
            else:
                name = name_of(data)
                text += f".{name}" if name and self._count(siblings)[name] == 1 else f"[{key}]"
        return printable(text.removeprefix(".")[:300])

    def _count(self, entries: Any) -> Counter[str | None]:
        if id(entries) not in self._name_counts:
            self._name_counts[id(entries)] = Counter(map(name_of, entries))
        return self._name_counts[id(entries)]


def child(data: Any, key: str | int) -> Any:
    """What a section or a list, checked or not, holds under a key, or None."""
    if isinstance(data, BaseModel):
        data = data.__dict__
    if isinstance(data, Mapping):
        return data.get(key)
    if isinstance(data, list | tuple) and isinstance(key, int) and key < len(data):
        return data[key]
    return None


def name_of(entry: Any) -> str | None:
    """The name of a list's entry, checked or not, if it has a usable one."""
    name = child(entry, "name")
    return name if isinstance(name, str) and name.strip() else None


def repeats(key: str, entries: Iterable[str | None], *inside: str) -> Iterator[Problem]:
    """A problem for each entry of a list that was seen before."""
    seen = set()
    for position, entry in enumerate(entries):
        if entry is not None and entry in seen:
            yield Problem((key, position, *inside), f"{show(entry)} is used twice. Change or remove one.")
        seen.add(entry)


def printable(text: str) -> str:
    """Text that cannot drive a terminal: control characters are spelled out."""
    if text.isprintable():
        return text
    return "".join(
        letter if letter.isprintable() or letter == "\n" else ascii(letter)[1:-1] for letter in text
    )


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
    if len(folded) > 10 * MOST_SOUGHT:
        return None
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
