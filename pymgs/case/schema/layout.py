"""Which keys of a section hold other sections or series, and a walk that follows them."""

import functools
import typing
from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel

from pymgs.case.problems import KeyPath


class SeriesMarker:
    """Marks, in a field's annotation, that it holds a series."""


class Slot(NamedTuple):
    """What a key holds: one, a list or a mapping of `content`, which is None for plain values."""

    container: Literal["one", "list", "mapping"]
    content: type[BaseModel] | SeriesMarker | None


@functools.cache
def slots(model: type[BaseModel]) -> dict[str, Slot]:
    """A section's keys, as case files spell them, and what each holds."""
    return {
        field.alias or name: _slot(field.rebuild_annotation()) for name, field in model.model_fields.items()
    }


def _slot(annotation: Any) -> Slot:
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if markers := [argument for argument in arguments if isinstance(argument, SeriesMarker)]:
        return Slot("one", markers[0])
    if origin is tuple:
        return Slot("list", _slot(arguments[0]).content)
    if origin is dict:
        return Slot("mapping", _slot(arguments[1]).content)
    if arguments:
        return _slot(arguments[0])
    is_section = isinstance(annotation, type) and issubclass(annotation, BaseModel)
    return Slot("one", annotation if is_section else None)


def slot_at(model: type[BaseModel], path: KeyPath) -> Slot:
    """What the end of a path holds."""
    slot = Slot("one", model)
    for key in path:
        if slot.container != "one":
            slot = Slot("one", slot.content)
        elif isinstance(slot.content, type):
            slot = slots(slot.content).get(str(key), Slot("one", None))
        else:
            return Slot("one", None)
    return slot


def given(section: BaseModel) -> dict[str, Any]:
    """The keys that a section was given, as case files spell them, with their values."""
    fields = type(section).model_fields
    return {fields[name].alias or name: value for name, value in section if name in section.model_fields_set}


def map_series(data: Any, slot: Slot, change: Callable[[KeyPath, Any], Any], path: KeyPath = ()) -> Any:
    """Copy a section, checked or not, into dictionaries and lists, passing each series through `change`.

    Whatever has the wrong shape is left as it is, for validation to report.
    """
    if slot.content is None or data is None:
        return data
    entry = Slot("one", slot.content)
    if slot.container == "list" and isinstance(data, list | tuple):
        return [map_series(item, entry, change, (*path, position)) for position, item in enumerate(data)]
    if slot.container == "mapping" and isinstance(data, Mapping):
        return {key: map_series(item, entry, change, (*path, str(key))) for key, item in data.items()}
    if slot.container != "one":
        return data
    if isinstance(slot.content, SeriesMarker):
        return change(path, data)
    if isinstance(data, slot.content):
        data = given(data)
    if not isinstance(data, Mapping):
        return data
    known = slots(slot.content)
    return {
        key: map_series(item, known[key], change, (*path, key)) if key in known else item
        for key, item in data.items()
    }


def walk_series(section: BaseModel) -> list[tuple[KeyPath, Any]]:
    """Every series that a case or section was given, with its path, such as `("loads", 0, "demand")`."""
    found: list[tuple[KeyPath, Any]] = []
    map_series(section, Slot("one", type(section)), lambda path, value: found.append((path, value)))
    return found
