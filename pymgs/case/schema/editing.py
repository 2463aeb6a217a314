"""Setting dotted keys, such as `generators.G1.start_cost`, in a copy of a case's data."""

import re
from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel

from pymgs.case.problems import KeyPath, Places, name_of, printable, show, suggest
from pymgs.case.schema.layout import Slot, given, map_series, slots
from pymgs.errors import CaseError


def with_key(data: Any, model: type[BaseModel], key: str, value: Any) -> Any:
    """A copy of the data with one dotted key set. Sections on the way are made if they are absent."""
    if not isinstance(key, str):
        raise CaseError(f"A key must be text, such as 'ramping.power', but one is {show(key)}.")
    try:
        return _set(data, Slot("one", model), key.split("."), value)
    except _NoSuchKeyError as error:
        raise CaseError(printable(f"{key[:300]}: {error}")) from None


def replaced_series(model: type[BaseModel], before: Any, after: Any) -> list[str]:
    """The places of the series that an edit of the data has replaced or removed."""
    old: dict[KeyPath, Any] = {}
    new: dict[KeyPath, Any] = {}
    map_series(before, Slot("one", model), old.setdefault)
    map_series(after, Slot("one", model), new.setdefault)
    kept, place = set(map(id, new.values())), Places(before)
    return [place(path) for path, series in old.items() if id(series) not in kept]


class _NoSuchKeyError(Exception):
    pass


def _set(data: Any, slot: Slot, keys: list[str], value: Any) -> Any:
    if not keys:
        return value
    if slot.container == "list":
        return _set_entry(data or (), Slot("one", slot.content), keys, value)
    data = given(data) if isinstance(data, BaseModel) else data
    data = dict(data) if isinstance(data, Mapping) else {}
    if slot.container == "mapping":
        name, rest = _split_name(keys, data) or (keys[0], keys[1:])
        if value is None and not rest:
            if name not in data:
                raise _NoSuchKeyError(f"there is no {show(name)} to remove. {suggest(name, data)}")
            return {other: entry for other, entry in data.items() if other != name}
        return data | {name: _set(data.get(name), Slot("one", slot.content), rest, value)}
    if not isinstance(slot.content, type):
        raise _NoSuchKeyError(
            f"there is no key {show(keys[0])} inside a value. Replace the value as a whole."
        )
    return _set_field(data, slot.content, keys, value)


def _set_field(data: dict[str, Any], model: type[BaseModel], keys: list[str], value: Any) -> dict[str, Any]:
    if match := re.fullmatch(r"(\w+)\[(\d+)\]", keys[0]):
        keys = [match[1], f"[{match[2]}]", *keys[1:]]
    known, field = slots(model), model.model_fields.get(keys[0])
    key = (field and field.alias) or keys[0]
    if key not in known:
        raise _NoSuchKeyError(f"unknown key {show(key)}. {suggest(key, known)}")
    if value is None and len(keys) == 1:
        return {other: entry for other, entry in data.items() if other != key}
    default = field.default if field and not field.is_required() else None
    return data | {key: _set(data.get(key, default), known[key], keys[1:], value)}


def _set_entry(entries: Any, slot: Slot, keys: list[str], value: Any) -> list[Any]:
    if not isinstance(entries, list | tuple):
        raise _NoSuchKeyError(f"expected a list before {show(keys[0])}, but found {show(entries)}.")
    names = {name: position for position, entry in enumerate(entries) if (name := name_of(entry))}
    if found := _split_name(keys, names):
        position, rest = names[found[0]], found[1]
    elif match := re.fullmatch(r"\[?([0-9]{1,9})\]?", keys[0]):
        position, rest = int(match[1]), keys[1:]
        if position >= len(entries):
            raise _NoSuchKeyError(
                f"there is no entry {position}: the list has {len(entries)}, counted from 0."
            )
    else:
        hint = suggest(keys[0], names) if names else "Give a position, counted from 0."
        raise _NoSuchKeyError(f"nothing there is named {show(keys[0])}. {hint}")
    changed = [] if value is None and not rest else [_set(entries[position], slot, rest, value)]
    return [*entries[:position], *changed, *entries[position + 1 :]]


def _split_name(keys: list[str], names: Mapping[str, Any]) -> tuple[str, list[str]] | None:
    """The longest name that the keys start with, since a name may hold dots, and the keys after it."""
    for count in range(len(keys), 0, -1):
        if (name := ".".join(keys[:count])) in names:
            return name, keys[count:]
    return None
