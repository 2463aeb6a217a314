"""How each field of a component is averaged over scenarios, which the field's type declares."""

import functools
import typing
from collections.abc import Iterator
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Annotated, Any, TypeVar

import numpy as np

from pymgs.problem.frame import Flags, Floats, Integers

Part = TypeVar("Part")

Shared = Annotated[Floats, "shared"]
"""One row that all scenarios share."""
SharedFlags = Annotated[Flags, "shared"]
SharedIntegers = Annotated[Integers, "shared"]
Mean = Annotated[Floats, "mean"]
"""May differ between scenarios. It must enter the rules as a limit, or scale only shared decisions."""
AnyOf = Annotated[Flags, "any"]
"""May differ between scenarios, and is set for a group if it is set in any of its scenarios."""


@dataclass(frozen=True)
class Relaxed:
    """Marks a field whose rule an average of dispatches can break. `value` turns the rule off."""

    value: Any


class Groups:
    """The scenarios that are connected in the same steps."""

    def __init__(self, probability: Floats, connected: Flags) -> None:
        _, first, member = np.unique(connected, axis=0, return_index=True, return_inverse=True)
        self.connected, self._member, self._chance = connected[first], member.ravel(), probability
        self.probability = np.bincount(self._member, probability[:, 0]).astype(np.float64)[:, None]

    def mean(self, values: Floats) -> Floats:
        """Each group's mean. What all scenarios share stays as it is."""
        if len(values) == 1:
            return values
        sums = np.zeros((len(self.connected), values.shape[1]))
        np.add.at(sums, self._member, self._chance * values)
        return sums / self.probability

    def average(self, part: Part, rule: Any = None) -> Part:
        """A component, or any part of one, with each field averaged as it declares."""
        value: Any = part
        if isinstance(rule, Relaxed):
            value = rule.value
        elif is_dataclass(part):
            rules = _rules(value.__class__).items()
            value = replace(value, **{name: self.average(getattr(part, name), rule) for name, rule in rules})
        elif isinstance(part, tuple):
            value = tuple(self.average(item, rule) for item in part)
        elif isinstance(part, np.ndarray) and len(part) > 1:
            if rule not in ("mean", "any"):
                raise TypeError("An array that is declared as shared differs between scenarios.")
            means = self.mean(part.astype(np.float64))
            value = means if rule == "mean" else means > 0
        return typing.cast(Part, value)


def undeclared(hints: dict[str, Any]) -> Iterator[str]:
    """Of some fields with their types, those that hold an array and do not say how it is averaged."""
    for name, hint in hints.items():
        for leaf in _leaves(hint):
            if leaf is np.ndarray:
                yield name
            elif is_dataclass(leaf):
                yield from (f"{name}.{inner}" for inner in undeclared(type_hints(leaf)))


def type_hints(kind: Any) -> dict[str, Any]:
    """A class's fields with their types, as they are written."""
    hints = typing.get_type_hints(kind, include_extras=True)
    return {name: hint for name, hint in hints.items() if typing.get_origin(hint) is not typing.ClassVar}


def _leaves(hint: Any) -> Iterator[Any]:
    """The types within a type. One that is annotated is left whole."""
    origin = typing.get_origin(hint)
    if origin is None or origin is Annotated:
        yield hint
    elif origin is np.ndarray or getattr(origin, "__name__", "") == "NDArray":
        yield np.ndarray
    else:
        for inner in typing.get_args(hint):
            yield from _leaves(inner)


@functools.cache
def _rules(kind: Any) -> dict[str, Any]:
    hints = type_hints(kind)
    marks = {
        field.name: [
            leaf.__metadata__[0] for leaf in _leaves(hints[field.name]) if hasattr(leaf, "__metadata__")
        ]
        for field in fields(kind)
        if field.init
    }
    return {name: found[0] if found else None for name, found in marks.items()}
