"""The kinds of plain value that keys hold."""

import math
import numbers
import re
import unicodedata
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import Annotated, Any, NoReturn, TypeVar

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema

from pymgs import limits
from pymgs.case.problems import printable, show

Entry = TypeVar("Entry")
_LONGEST_NAME = 200


def to_number(value: Any) -> float:
    """A finite float of a size that a solver can work with."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal | str):
        raise ValueError(f"must be a number, but is {show(value)}.")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    except (ValueError, TypeError):
        raise ValueError(f"must be a number, but is {show(value)}.{_number_hint(str(value))}") from None
    if math.isnan(number):
        raise ValueError("must be a number, but is NaN.")
    if abs(number) > limits.MAGNITUDE:
        raise ValueError(f"must be finite and at most {limits.MAGNITUDE:g} in size, but is {show(value)}.")
    return number


def _number_hint(text: str) -> str:
    if match := re.fullmatch(r"(\d{1,3}(\.\d{1,9})?) ?%", text):
        return f" Write a share, such as {float(match[1]) / 100:g}."
    if re.fullmatch(r"[-+]?\d[\d.]*,[\d,.]+", text[:50]):
        return " Write it with a decimal point and no thousands separator."
    if re.match(r"[-+$€£]?\d", text):
        return " Write the number alone: the case's power_unit and hours are the units."
    return ""


def to_whole(value: Any) -> Any:
    """A number that pydantic then holds to be whole."""
    return (
        int(value)
        if isinstance(value, numbers.Integral) and not isinstance(value, bool)
        else to_number(value)
    )


def _to_share(value: Any) -> float:
    number = to_number(value)
    if 1 < number <= 100:
        hint = f" For {number:g}%, write {number / 100:g}." if number >= 2 else ""
        raise ValueError(f"is a share, so at most 1, but is {show(number)}.{hint}")
    return number


def to_spread(value: Any) -> float:
    """An error as a share of a forecast. It may pass 1, but a figure of 2 or more is surely a percentage."""
    number = to_number(value)
    if number < 0:
        raise ValueError(f"must be at least 0, but is {show(number)}.")
    if number >= 2:
        raise ValueError(
            f"is a share of the forecast, but is {show(number)}. For {number:g}%, write {number / 100:g}."
        )
    return number


def to_text(value: Any) -> str:
    """A name or a label on one line. A whole number, such as a bus's, becomes text."""
    if isinstance(value, numbers.Integral) and not isinstance(value, bool) and abs(int(value)) < 1e18:
        return str(value)
    if not isinstance(value, str):
        hint = " Put it in quotes." if isinstance(value, bool | float) else ""
        raise ValueError(f"must be text, but is {show(value)}.{hint}")
    if not value.strip():
        raise ValueError("is empty. Give it some text, or leave the key out.")
    if len(value) > _LONGEST_NAME:
        raise ValueError(f"may have {_LONGEST_NAME} characters, but has {len(value):,}.")
    if re.search("[\x00-\x1f\x7f-\x9f\ud800-\udfff]", value):
        raise ValueError(f"may not hold line breaks or control characters, but is {show(value)}.")
    return str(value)


def to_name(value: Any) -> str:
    """Text in one spelling, so that names that look alike are alike however they were typed or pasted."""
    return unicodedata.normalize("NFC", to_text(value)).replace("\xa0", " ").strip()


def to_note(value: Any) -> str:
    """A sentence for the results, which may come from a saved case and so must not drive a terminal."""
    if not isinstance(value, str):
        raise ValueError(f"must be text, but is {show(value)}.")
    return printable(value)


def at_most(most: int) -> Callable[[Any], Any]:
    """Checks a list's length before its entries are looked at. An empty key is an empty list."""

    def check(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            value = value.tolist()
        if isinstance(value, Iterable) and not isinstance(value, list | tuple | str | bytes | dict):
            raise ValueError(f"must be a list, but is a {type(value).__name__}.")
        if isinstance(value, list | tuple) and len(value) > most:
            raise ValueError(f"has {len(value):,} entries, and the limit is {most:,}.")
        return () if value is None else value

    return check


class FrozenDict(dict[str, Entry]):
    """A dictionary that cannot change, as nothing in a case can."""

    def _refuse(self, *arguments: Any, **keywords: Any) -> NoReturn:
        raise TypeError("A case cannot be changed. Make a changed copy with case.replace({...}).")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[type, tuple[dict[str, Entry]]]:
        return FrozenDict, (dict(self),)


Number = Annotated[float, BeforeValidator(to_number)]
NonNegative = Annotated[float, Field(ge=0), BeforeValidator(to_number)]
Positive = Annotated[float, Field(gt=0), BeforeValidator(to_number)]
Share = Annotated[float, Field(ge=0, le=1), BeforeValidator(_to_share)]
PositiveShare = Annotated[float, Field(gt=0, le=1), BeforeValidator(_to_share)]
ShareBelowOne = Annotated[float, Field(ge=0, lt=1), BeforeValidator(_to_share)]
OpenShare = Annotated[float, Field(gt=0, lt=1), BeforeValidator(_to_share)]
Spread = Annotated[float, Field(ge=0, lt=2), BeforeValidator(to_spread)]
Count = Annotated[int, Field(ge=1, le=limits.SAMPLES), BeforeValidator(to_whole)]
Seed = Annotated[int, Field(ge=0, lt=2**63), BeforeValidator(to_whole)]
_TEXT_OR_WHOLE = WithJsonSchema({"type": ["string", "integer"]})
Text = Annotated[str, BeforeValidator(to_text), _TEXT_OR_WHOLE]
Name = Annotated[str, BeforeValidator(to_name), _TEXT_OR_WHOLE]
Note = Annotated[str, BeforeValidator(to_note)]
Entries = Annotated[tuple[Entry, ...], BeforeValidator(at_most(limits.COMPONENTS))]
ByName = Annotated[dict[Name, Entry], AfterValidator(FrozenDict)]


def not_given() -> float:
    """The default of a number that is required unless another key stands in. No given number equals it."""
    return math.nan
