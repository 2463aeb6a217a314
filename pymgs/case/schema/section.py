"""What all sections share: they are frozen, know their keys, and raise CaseError."""

from collections.abc import Iterable, Iterator, Mapping, Set
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError, ValidationInfo, model_validator

from pymgs.case.problems import MOST_SOUGHT, InvalidCaseError, Problem, refuse
from pymgs.case.schema.layout import given
from pymgs.case.schema.messages import case_error

_KEYS_ONLY = object()
"""A context in which each key is checked, but not the rules between keys."""


class Section(BaseModel):
    """A part of a case."""

    # Building on first use spares every import the schemas of sections that only a case will validate.
    model_config = ConfigDict(frozen=True, extra="forbid", populate_by_name=True, defer_build=True)

    def __init__(self, /, **data: Any) -> None:
        with self._explained(data):
            self.__pydantic_validator__.validate_python(data, self_instance=self, context=self._context(None))

    # Without this mark pydantic calls __init__ for nested sections too, and stops at the first faulty one.
    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    @classmethod
    def model_validate(cls, obj: Any, *, context: Any = None, **options: Any) -> Self:
        """Build from a dictionary. Raises CaseError."""
        with cls._explained(obj):
            return super().model_validate(obj, context=cls._context(context), **options)

    @classmethod
    def model_validate_json(cls, json_data: str | bytes | bytearray, **options: Any) -> Self:
        """Build from JSON text. Raises CaseError."""
        with cls._explained(None):
            return super().model_validate_json(json_data, **options)

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A copy with some keys changed. Unlike pydantic's own, it is checked again."""
        if not update:
            return super().model_copy(deep=deep)
        aliases = {name: field.alias for name, field in type(self).model_fields.items()}
        return self.model_validate(given(self) | {aliases.get(key) or key: update[key] for key in update})

    @classmethod
    def _context(cls, context: Any) -> Any:
        """What the validators are told when a user, not another model, asks for this section."""
        return context

    @classmethod
    @contextmanager
    def _explained(cls, data: Any) -> Iterator[None]:
        try:
            yield
        except ValidationError as error:
            raise case_error(error, cls, data) from None

    def _problems(self) -> Iterable[Problem]:
        """The faults that lie between keys. Sections that have such rules override this."""
        return ()

    @model_validator(mode="after")
    def _check(self, info: ValidationInfo) -> Self:
        if info.context is not _KEYS_ONLY:
            refuse(islice(self._problems(), MOST_SOUGHT))
        return self

    def __iter__(self) -> Any:
        return ((name, getattr(self, name)) for name in type(self).model_fields)

    def _compared(self) -> tuple[Any, ...]:
        return tuple(value for _, value in self)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self._compared() == other._compared()

    def __hash__(self) -> int:
        return hash(self._compared())

    def __repr_args__(self) -> Any:
        fields = type(self).model_fields
        return [(name, value) for name, value in self if value is not fields[name].default]


def problems_apart_from(model: type[Section], unsure: Set[str], data: Mapping[str, Any]) -> list[Problem]:
    """The faults between a section's keys that are found before any rule looks at a key that is `unsure`."""
    try:
        section = model.model_validate(data, context=_KEYS_ONLY)
    except InvalidCaseError:
        return []
    for name, field in model.model_fields.items():
        if (field.alias or name) in unsure:
            del section.__dict__[name]
    found = []
    with suppress(AttributeError):
        for problem in islice(section._problems(), MOST_SOUGHT):
            found.append(problem)
    return found
