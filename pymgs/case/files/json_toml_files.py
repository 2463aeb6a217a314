"""JSON and TOML. The standard library gives the values but no lines, so a scan of the text finds those."""

import json
import re
import tomllib
from collections.abc import Iterator

from pymgs import limits
from pymgs.case.files.document import Document, Position, UnreadableError, given_twice, too_deep, too_many

_PUNCTUATION = frozenset("[]{},=:.\n")
_TOKEN = re.compile(
    r"""
    "{3}(?:\\.?|[^"\\]++|"(?!""))*+"{0,5} | '{3}(?:[^']++|'(?!''))*+'{0,5}   # text over several lines
    | "(?:[^"\\\n]++|\\.)*+"? | '[^'\n]*+'?                                  # text on one line
    | \#[^\n]*+
    | [][{},=:.\n]
    | [^][{},=:.\s"'\#]++
    """,
    re.VERBOSE | re.DOTALL,
)


def parse_json(text: str) -> Document:
    """Parse the text of a JSON file."""
    _check_size(text)
    try:
        data = json.loads(text) if text.strip() else None
    except json.JSONDecodeError as error:
        fix = "JSON has double quotes, no comments, no comma before a closing bracket, and / in paths."
        raise UnreadableError(
            error.lineno, f"not valid JSON: {error.msg} (column {error.colno}). {fix}"
        ) from None
    except ValueError:
        raise UnreadableError(None, "it holds a number with thousands of digits.") from None
    scanner, root = _Scanner(text, lines_matter=False), Position(1)
    scanner.value(root)
    return Document(data, root, scanner.faults)


def parse_toml(text: str) -> Document:
    """Parse the text of a TOML file."""
    _check_size(text)
    try:
        data = tomllib.loads(text)
    except ValueError as error:
        match = re.search(r" \(at line (\d+), column \d+\)$", str(error))
        line, cause = (int(match[1]), str(error)[: match.start()]) if match else (None, str(error))
        fix = "Give each key once, and put text and times of day in quotes."
        raise UnreadableError(line, f"not valid TOML: {cause[:200]}. {fix}") from None
    return Document(data or None, _Scanner(text, lines_matter=True).tables())


def _tokens(text: str) -> Iterator[tuple[str, int]]:
    line = 1
    for match in _TOKEN.finditer(text):
        if not match[0].startswith("#"):
            yield match[0], line
            line += match[0].count("\n")


def _check_size(text: str) -> None:
    """Refuse a file that would exhaust the parser's stack, time or memory."""
    depth = dots = count = 0
    for token, line in _tokens(text):
        if token not in _PUNCTUATION:
            continue
        depth += (token in "[{") - (token in "]}")
        dots = dots + 1 if token == "." else 0
        count += token in "[{,=:\n"
        if depth + dots > limits.NESTING:
            raise too_deep(line)
        if count > limits.CASE_FILE_VALUES:
            raise too_many(line)


class _Scanner:
    """Finds the line of every key and entry in text that is known to be valid."""

    def __init__(self, text: str, lines_matter: bool) -> None:
        self._tokens = (pair for pair in _tokens(text) if lines_matter or pair[0] != "\n")
        self._is_json = not lines_matter
        self.faults: list[tuple[int | None, str]] = []
        self._token, self._line = next(self._tokens, ("", 1))

    def tables(self) -> Position:
        root = table = Position(1)
        while self._skip("\n"):
            if self._token == "[":
                table = self._header(root)
            else:
                self._pair(table)
        return root

    def value(self, position: Position) -> None:
        if self._token not in ("[", "{"):
            while self._token not in (",", "]", "}", "\n", ""):
                self._take()
            return
        is_list = self._take() == "["
        while self._skip(",", "\n") and self._token not in ("]", "}"):
            if is_list:
                self.value(position.append(self._line))
            else:
                self._pair(position)
        self._take()

    def _take(self) -> str:
        token = self._token
        self._token, self._line = next(self._tokens, ("", self._line))
        return token

    def _skip(self, *tokens: str) -> bool:
        """Pass over these tokens, and say whether any text is left."""
        while self._token in tokens:
            self._take()
        return bool(self._token)

    def _keys(self) -> list[str]:
        keys = [self._take()]
        while self._token == ".":
            self._take()
            keys.append(self._take())
        return [self._unquote(key) for key in keys]

    def _unquote(self, key: str) -> str:
        if self._is_json:
            return str(json.loads(key))
        return next(iter(tomllib.loads(f"{key} = 0"))) if key[0] in "\"'" else key

    def _pair(self, table: Position) -> None:
        line, (*parents, key) = self._line, self._keys()
        for parent in parents:
            table = table.inside.setdefault(parent, Position(line))
        if key in table.inside:
            self.faults.append(given_twice(key, line, table.inside[key].line))
        table.inside[key] = Position(line)
        self._take()
        self.value(table.inside[key])

    def _header(self, table: Position) -> Position:
        line = self._line
        self._take()
        is_list = self._token == "["
        self._skip("[")
        for key in self._keys():
            # Inside a list of tables, a header means the latest entry.
            table = table.inside.get(len(table.inside) - 1, table)
            table = table.inside.setdefault(key, Position(line))
        self._skip("]")
        return table.append(line) if is_list else table
