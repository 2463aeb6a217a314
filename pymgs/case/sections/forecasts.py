"""What an operator expects, for a year without foresight."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pymgs.case.problems import nearest, show
from pymgs.case.schema.series import SeriesRule

PERSISTENCE = ("previous_day", "previous_week")


@dataclass(frozen=True)
class _SeriesOrPersistence(SeriesRule):
    def _validate(self, value: Any) -> Any:
        if not isinstance(value, str):
            return super()._validate(value)
        if value in PERSISTENCE:
            return value
        if meant := nearest(value, PERSISTENCE) or (value == "yesterday" and PERSISTENCE[0]):
            raise ValueError(
                f"must be a series, previous_day or previous_week, but is {show(value)}. "
                f"Did you mean {meant}?"
            )
        return super()._validate(value)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return {"anyOf": [{"enum": list(PERSISTENCE)}, handler(schema)]}


Forecast = Annotated[
    float | tuple[float, ...] | Literal["previous_day", "previous_week"], _SeriesOrPersistence()
]
