"""A case file once parsed: its data, and the line of each key."""

from dataclasses import dataclass, field
from typing import Any

from pymgs import limits
from pymgs.case.problems import KeyPath, show


class UnreadableError(Exception):
    """A case file cannot be parsed any further."""

    def __init__(self, line: int | None, message: str) -> None:
        super().__init__(message)
        self.line = line


def too_deep(line: int) -> UnreadableError:
    """The error for a file that nests beyond the limit."""
    return UnreadableError(
        line, f"lists and mappings are nested more than {limits.NESTING} deep. No case needs that."
    )


def too_many(line: int | None) -> UnreadableError:
    """The error for a file with more values than the limit."""
    return UnreadableError(
        line,
        f"the file holds more than {limits.CASE_FILE_VALUES:,} values, counting what any aliases stand for. "
        "Put long series in files of their own.",
    )


def given_twice(key: str, line: int, first: int) -> tuple[int, str]:
    """The fault of a key that a mapping already has. Parsers would keep the last without a word."""
    return line, f"{show(key)} is given twice, first on line {first}. Keep one."


@dataclass(slots=True)
class Position:
    """The line of a key or an entry, and the positions of what it holds."""

    line: int
    inside: dict[str | int, "Position"] = field(default_factory=dict)

    def append(self, line: int) -> "Position":
        """Add the next entry of a list."""
        return self.inside.setdefault(len(self.inside), Position(line))

    def line_of(self, path: KeyPath) -> int | None:
        """The line of a path, or of as much of it as the file has. None if it has none of it."""
        position = self
        for key in path:
            if key not in position.inside:
                break
            position = position.inside[key]
        return None if position is self else position.line


@dataclass
class Document:
    """What a file holds and where. Faults, as lines and messages, are those that did not stop the parser."""

    data: Any
    position: Position
    faults: list[tuple[int | None, str]] = field(default_factory=list)
