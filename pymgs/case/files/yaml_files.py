"""YAML without its traps.

PyYAML parses, but the values are built here, by the plain rules of YAML 1.2: `10:00` and `no` are text,
`1e3` is a number and `010` is not eight. Building them also gives each key's line, shows keys that are given
twice, and counts what aliases stand for without expanding them.
"""

import re
from typing import Any, NamedTuple

import yaml

from pymgs import limits
from pymgs.case.files.document import Document, Position, UnreadableError, given_twice, too_deep, too_many
from pymgs.case.problems import show

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_SPECIAL = {".inf": "inf", "+.inf": "inf", "-.inf": "-inf", ".nan": "nan"}
_WHOLE = re.compile(r"-?(0|[1-9][0-9]{0,17})")
_DECIMAL = re.compile(r"[-+]?([0-9]+\.[0-9]*|\.[0-9]+|[0-9]+(?=[eE]))([eE][-+]?[0-9]+)?")
_PLAIN_TAGS = {
    f"tag:yaml.org,2002:{kind}" for kind in ("str", "int", "float", "bool", "null", "seq", "map", "timestamp")
}


class _Node(NamedTuple):
    value: Any
    position: Position


def parse_yaml(text: str) -> Document:
    """Parse the text of a YAML file."""
    try:
        return _Builder(text).document()
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text) from None
    except yaml.YAMLError as error:
        control = re.search("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]", text)
        line = text.count("\n", 0, control.start()) + 1 if control else None
        raise UnreadableError(
            line, f"not valid YAML: {str(error).splitlines()[0]}. Remove that character."
        ) from None


def _syntax_error(error: yaml.MarkedYAMLError, text: str) -> UnreadableError:
    lines = text.split("\n")
    line = min(error.problem_mark.line + 1, len(lines)) if error.problem_mark else 1
    if "nesting depth" in str(error.problem):  # libyaml looks ahead, and may meet its own limit first
        return too_deep(line)
    message = f"not valid YAML: {error.problem}"
    if error.context and error.context_mark and error.context_mark.line + 1 != line:
        message += f", {error.context} that starts on line {error.context_mark.line + 1}"
    if re.match(r" *\t", lines[line - 1]):
        return UnreadableError(line, f"{message}. Indent with spaces, not tabs.")
    if "escape" in message or "hexdecimal" in message:
        return UnreadableError(line, f"{message}. Write a path with / or in 'single quotes'.")
    return UnreadableError(
        line, f"{message}. Check the indentation, the brackets, and the space after each colon."
    )


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


def _plain_value(text: str) -> Any:
    if _DECIMAL.fullmatch(text):
        return float(text)
    if _WHOLE.fullmatch(text):
        return int(text)
    if text.lower() in _SPECIAL:
        return float(_SPECIAL[text.lower()])
    return _WORDS.get(text.lower(), text)


class _Commas:
    """Watches a list for decimal commas: `[1,5, 2,5]` is valid YAML, but for four numbers."""

    def __init__(self) -> None:
        self._last: Any = None
        self._pair: tuple[int, str] | None = None
        self._spaced = self._joined = self._compact = False

    def see(self, event: Any) -> None:
        last, self._last = self._last, event if isinstance(event, yaml.ScalarEvent) else None
        joined = False
        if last and self._last and last.end_mark.line == event.start_mark.line:
            joined = event.start_mark.column - last.end_mark.column == 1
            self._spaced |= not joined
            if joined and event.value.isdigit() and last.value.lstrip("-").replace(".", "").isdigit():
                self._pair = self._pair or (_line(event), f"{last.value},{event.value}")
        # Three values in a row with no spaces are a way of writing lists, not a number.
        self._compact |= joined and self._joined
        self._joined = joined

    def slip(self) -> tuple[int, str] | None:
        if self._pair is None or self._compact or not self._spaced:
            return None
        line, text = self._pair
        return line, (
            f"{show(text)} could be one number or two. Write a number with a decimal point and no thousands "
            "separator, and put a space after each comma of a list."
        )


class _Builder:
    def __init__(self, text: str) -> None:
        self._events = yaml.parse(text, _LOADER)
        self._anchors: dict[str, tuple[_Node, int]] = {}
        self._count = 0
        self._faults: list[tuple[int | None, str]] = []

    def document(self) -> Document:
        found = _Node(None, Position(1))
        for event in self._events:
            if not isinstance(event, yaml.DocumentStartEvent):
                continue
            node = self._node(next(self._events), depth=0)
            if node.value is not None and found.value is not None:
                raise UnreadableError(
                    node.position.line, "a second document starts here. Keep one case in a file."
                )
            found = found if node.value is None else node
        return Document(found.value, found.position, self._faults)

    def _node(self, event: Any, depth: int) -> _Node:
        line, before = _line(event), self._count
        if isinstance(event, yaml.AliasEvent):
            return self._alias(str(event.anchor), line)
        self._add(1, line)
        if event.tag is not None and event.tag not in _PLAIN_TAGS:
            raise UnreadableError(
                line, f"the tag {show(event.tag)} has no meaning in a case. Write a plain value."
            )
        if isinstance(event, yaml.ScalarEvent):
            is_text = event.style or event.tag == "tag:yaml.org,2002:str"
            node = _Node(event.value if is_text else _plain_value(event.value), Position(line))
        elif depth >= limits.NESTING:
            raise too_deep(line)
        elif isinstance(event, yaml.SequenceStartEvent):
            node = self._list(line, depth + 1)
        else:
            node = self._mapping(line, depth + 1)
        if event.anchor is not None:
            self._anchors[event.anchor] = node, self._count - before
        return node

    def _alias(self, anchor: str, line: int) -> _Node:
        if anchor not in self._anchors:
            raise UnreadableError(
                line, f"the alias {show('*' + anchor)} has no finished anchor (&) before it."
            )
        node, size = self._anchors[anchor]
        self._add(size, line)
        return _Node(node.value, Position(line, node.position.inside))

    def _add(self, count: int, line: int) -> None:
        self._count += count
        if self._count > limits.CASE_FILE_VALUES:
            raise too_many(line)

    def _list(self, line: int, depth: int) -> _Node:
        node, commas = _Node([], Position(line)), _Commas()
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            entry = self._node(event, depth)
            node.position.inside[len(node.value)] = entry.position
            node.value.append(entry.value)
            commas.see(event)
        if (slip := commas.slip()) is not None:
            self._faults.append(slip)
        return node

    def _mapping(self, line: int, depth: int) -> _Node:
        node, merged = _Node({}, Position(line)), []
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            key, key_line = self._key(event, depth), _line(event)
            entry = self._node(next(self._events), depth)
            if key == "<<":
                merged += _merged(entry)
            elif key in node.value:
                self._faults.append(given_twice(key, key_line, node.position.inside[key].line))
            else:
                node.value[key] = entry.value
                node.position.inside[key] = Position(key_line, entry.position.inside)
        for other in merged:
            for key in other.value:
                node.value.setdefault(key, other.value[key])
                node.position.inside.setdefault(key, other.position.inside[key])
        return node

    def _key(self, event: Any, depth: int) -> str:
        node = self._node(event, depth)
        if isinstance(node.value, list | dict):
            raise UnreadableError(
                node.position.line, "a key must be text. Check the brackets and the colons."
            )
        return str(event.value if isinstance(event, yaml.ScalarEvent) else node.value)


def _merged(entry: _Node) -> list[_Node]:
    others = [entry]
    if isinstance(entry.value, list):
        others = [_Node(*pair) for pair in zip(entry.value, entry.position.inside.values(), strict=True)]
    if not all(isinstance(other.value, dict) for other in others):
        raise UnreadableError(entry.position.line, "'<<' merges mappings, as in '<<: *unit'.")
    return others
