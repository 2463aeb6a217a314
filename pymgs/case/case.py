"""One microgrid, whole."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, Self, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic import (
    ConfigDict,
    Field,
    ModelWrapValidatorHandler,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from pymgs.case.diagnosis.messages import translate
from pymgs.case.diagnosis.problems import KeyPath, Problem, printable, refuse, show
from pymgs.case.diagnosis.rules import case_problems, placed_components
from pymgs.case.diagnosis.salvage import hidden_problems
from pymgs.case.diagnosis.slips import likely_slips
from pymgs.case.schema.component import Component
from pymgs.case.schema.editing import replaced_series, with_key
from pymgs.case.schema.fields import Entries, Name, Note
from pymgs.case.schema.layout import Slot, map_series
from pymgs.case.schema.resolving import Resolver
from pymgs.case.schema.section import Section
from pymgs.case.schema.values import Values, as_array
from pymgs.case.sections.demand_response import DemandResponse
from pymgs.case.sections.feeder import Feeder
from pymgs.case.sections.flexible_loads import FlexibleLoad
from pymgs.case.sections.generators import Generator
from pymgs.case.sections.grid import Grid
from pymgs.case.sections.islanding import Islanding
from pymgs.case.sections.loads import Load
from pymgs.case.sections.market import Market
from pymgs.case.sections.neighbour import Neighbour
from pymgs.case.sections.network import Network
from pymgs.case.sections.ramping import Ramping
from pymgs.case.sections.renewables import Renewable
from pymgs.case.sections.reserves import Reserves
from pymgs.case.sections.risk import Risk
from pymgs.case.sections.storage import Storage
from pymgs.case.sections.time import Time
from pymgs.case.sections.uncertainty import Uncertainty
from pymgs.errors import CaseError


def _for_editors(schema: dict[str, Any]) -> None:
    schema["properties"]["$schema"] = {"type": "string", "description": "Where an editor finds this schema."}


class Case(Section):
    """One microgrid. Each optional section adds one piece to the model."""

    model_config = ConfigDict(json_schema_extra=_for_editors)

    name: Name | None = Field(default=None, description="A label for the results.")
    currency: Name | None = Field(default=None, description="A label for money, such as `EUR`.")
    power_unit: Literal["MW", "kW"] = Field(
        default="MW",
        description="The unit of every power. Energies are this × hours, and prices are per such energy.",
    )
    time: Time = Field(default_factory=Time, description="The horizon and its steps.")
    grid: Grid = Field(description="The connection to the utility, with its `price` and `import_limit`.")
    loads: Entries[Load] = Field(default=(), description="Demands that cannot be moved in time.")
    renewables: Entries[Renewable] = Field(default=(), description="Sources that the weather sets.")
    generators: Entries[Generator] = Field(default=(), description="Units that are started and stopped.")
    storage: Entries[Storage] = Field(default=(), description="Batteries and other stores.")
    flexible_loads: Entries[FlexibleLoad] = Field(
        default=(), description="Loads that can move within a window."
    )
    demand_response: Entries[DemandResponse] = Field(default=(), description="Offers to reduce a load.")
    ramping: Ramping | None = Field(default=None, description="Power held for the utility to call.")
    reserves: Reserves | None = Field(default=None, description="Reserve against errors and outages.")
    uncertainty: Uncertainty | None = Field(default=None, description="Scenarios, or models of the errors.")
    islanding: Islanding | None = Field(default=None, description="An outage that comes without warning.")
    risk: Risk | None = Field(default=None, description="Aversion to the costliest scenarios.")
    feeder: Feeder | None = Field(default=None, description="A limit on the ramps of the shared feeder.")
    market: Market | None = Field(default=None, description="Power that a distribution market assigns.")
    neighbour: Neighbour | None = Field(default=None, description="A microgrid that sells in an outage.")
    network: Network | None = Field(default=None, description="Lines, buses, voltages and losses.")
    reading_notes: Entries[Note] = Field(
        default=(),
        description="What was done to the series on their way in. pymgs fills it in, for a saved case.",
    )

    @classmethod
    def _context(cls, context: Any) -> Any:
        return {"folder": Path(), **(context or {})}

    @field_validator("time", mode="before")
    @classmethod
    def _empty_time(cls, time: Any) -> Any:
        return {} if time is None else time

    @model_validator(mode="wrap")
    @classmethod
    def _resolve(cls, data: Any, handler: ModelWrapValidatorHandler[Self], info: ValidationInfo) -> Self:
        if not isinstance(data, Mapping):
            return handler(data)
        # A web framework validates with no folder, so a request cannot make the server read its files.
        context = info.context if isinstance(info.context, Mapping) else {}
        resolver = Resolver(cls, None if context.get("folder") is None else Path(context["folder"]))
        resolved = resolver.resolve({key: value for key, value in data.items() if key != "$schema"})
        try:
            case = handler(resolved)
        except ValidationError as error:
            problems = translate(error, cls)
            problems += list(hidden_problems(cls, resolved, problems))
            refuse([*resolver.problems, *problems, *cls._problems_of_the_rest(resolved, problems, handler)])
            raise
        refuse([*resolver.problems, *case_problems(case)])
        if notes := [*context.get("notes", ()), *resolver.notes]:
            # The case is frozen for everyone but its own validator.
            case.__dict__["reading_notes"] = tuple(
                dict.fromkeys([*case.reading_notes, *map(printable, notes)])
            )
            case.model_fields_set.add("reading_notes")
        return case

    @classmethod
    def _problems_of_the_rest(
        cls, data: dict[str, Any], problems: list[Problem], build: ModelWrapValidatorHandler[Self]
    ) -> list[Problem]:
        """The faults between the sound sections, so that one run reports as much as can be known."""
        broken = {path[0] for path, _ in problems if path}
        if not data.keys() <= cls.model_fields.keys():
            # A misspelt key may be any section that is absent.
            broken |= cls.model_fields.keys() - data.keys()
        sound = {key: value for key, value in data.items() if key in cls.model_fields and key not in broken}
        return case_problems(build(sound | {"grid": {"price": 0, "import_limit": 0}}), broken)

    @property
    def _horizon(self) -> tuple[pd.Timestamp, pd.Timestamp, pd.Timedelta]:
        return cast(
            tuple[pd.Timestamp, pd.Timestamp, pd.Timedelta], (self.time.start, self.time.end, self.time.step)
        )

    @cached_property
    def index(self) -> pd.DatetimeIndex:
        """The start of each step, in the case's zone."""
        start, _, step = self._horizon
        # Counted in UTC, where a step of a day is 24 hours even when the clocks change.
        steps = pd.date_range(start.tz_convert("UTC"), periods=self.steps, freq=step, name="time")
        return steps.tz_convert(start.tz)

    @cached_property
    def steps(self) -> int:
        """The number of steps."""
        start, end, step = self._horizon
        return int((end - start) // step)

    @property
    def step_hours(self) -> float:
        """The length of a step in hours."""
        return self._horizon[2].total_seconds() / 3600

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What was done to the series to align them, and warnings of likely slips."""
        return (*self.reading_notes, *likely_slips(self))

    @property
    def components(self) -> tuple[Component, ...]:
        """Everything that has a name: the six lists in the order of the keys, then the capacitors."""
        return tuple(component for _, component in placed_components(self))

    def array(self, series: float | tuple[float, ...]) -> NDArray[np.float64]:
        """One of the case's series as a new array with a value for each step."""
        if series is None:
            raise TypeError("This key was not given, so it has no values.")
        return np.broadcast_to(as_array(series), self.steps).copy()

    def replace(self, changes: Mapping[str, Any]) -> Self:
        """A checked copy with dotted keys set, as in `{"ramping.power": 3, "generators.G1.start_cost": 50}`.

        An entry of a list is picked by its name or its position. None removes an entry or a section, and
        gives a key its default. A change of `time` crops or resamples the series.
        """
        if not isinstance(changes, Mapping):
            raise CaseError(
                f"replace takes a mapping, such as {{'ramping.power': 3}}, but got {show(changes)}."
            )
        retimed = any(str(key).split(".")[0] == "time" for key in changes)
        data = before = map_series(
            self, Slot("one", type(self)), self._dated if retimed else lambda path, series: series
        )
        for key, value in changes.items():
            data = with_key(data, type(self), key, value)
        if self.reading_notes and "reading_notes" not in changes:
            # A note starts with its series' place, and is no longer true once that series is gone.
            stale = tuple(f"{place}:" for place in replaced_series(type(self), before, data))
            data["reading_notes"] = [note for note in self.reading_notes if not note.startswith(stale)]
        return self.model_validate(data)

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A copy with some keys changed. Unlike pydantic's own, it is checked again."""
        return self.replace(update) if update else super().model_copy(deep=deep)

    def _compared(self) -> tuple[Any, ...]:
        return tuple(value for key, value in self if key != "reading_notes")

    def _dated(self, path: KeyPath, series: Any) -> Any:
        return pd.Series(series.array, self.index) if isinstance(series, Values) else series
