"""What an operator expects, for a year without foresight."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pymgs.case.problems import nearest, show
from pymgs.case.schema.series import SeriesRule

PERSISTENCE = {"previous_day": 1, "previous_week": 7}
"""How many days each looks back."""
_OTHER_WORDS = {"yesterday": "previous_day", "last_week": "previous_week"}


@dataclass(frozen=True)
class _SeriesOrPersistence(SeriesRule):
    def _validate(self, value: Any) -> Any:
        if not isinstance(value, str):
            return super()._validate(value)
        if value in PERSISTENCE:
            return value
        meant = nearest(value, PERSISTENCE) or _OTHER_WORDS.get(value)
        if meant or value.isidentifier():
            hint = f" Did you mean {meant}?" if meant else ""
            raise ValueError(f"must be a series, previous_day or previous_week, but is {show(value)}.{hint}")
        return super()._validate(value)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return {"anyOf": [{"enum": list(PERSISTENCE)}, handler(schema)]}


Forecast = Annotated[
    float | tuple[float, ...] | Literal["previous_day", "previous_week"], _SeriesOrPersistence()
]
