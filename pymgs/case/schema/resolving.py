"""Reading a case's series and putting them on its steps, before the rest of it is checked."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel

from pymgs import limits
from pymgs.case.problems import InvalidCaseError, KeyPath, Places, Problem
from pymgs.case.schema.layout import Slot, map_series
from pymgs.case.schema.series import UNREAD, SeriesSource, caught, has_times, is_listed, parse_series
from pymgs.case.schema.values import Values, to_array
from pymgs.case.sections.time import Time, named_zone, zone_name
from pymgs.errors import CaseError
from pymgs.series import Aligned, SeriesError, Source, align, load_series


@dataclass
class Resolver:
    """One pass over a case's data. It gathers problems, so that they can be reported with all the others."""

    model: type[BaseModel]
    folder: Path | None
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    _files: dict[Any, Any] = field(default_factory=dict)

    def resolve(self, data: Mapping[str, Any]) -> dict[str, Any]:
        """A copy of the data with `time` complete, and each series a number or a value a step."""
        whole = Slot("one", self.model)
        series: dict[KeyPath, Any] = {}
        data = map_series(data, whole, series.setdefault)
        parsed = {path: self._parse(path, value) for path, value in series.items() if _varies(value)}
        # Lists stay in, even if they cannot be aligned, so that their values are still checked.
        resolved = {path: value if isinstance(value, Values) else UNREAD for path, value in parsed.items()}
        changes = {}
        if (time := _time_of(data)) is not None:
            sources = self._open_all(parsed, data, time.zone)
            if (aligned := self._align(sources, time)) is not None:
                changes["time"] = _complete_time(aligned)
                self.notes = aligned.notes
                for (path, source), values in zip(sources.items(), aligned.values, strict=True):
                    if isinstance(parsed[path], SeriesSource):
                        values = self._adjust(source.place, parsed[path], values)
                    resolved[path] = self._finish(path, values, aligned.index)
        return map_series(data, whole, resolved.get) | changes

    def _report(self, path: KeyPath, problems: list[Problem]) -> None:
        self.problems += [Problem((*path, *inner), message) for inner, message in problems]

    def _parse(self, path: KeyPath, value: Any) -> Any:
        try:
            return parse_series(value)
        except ValueError as error:
            self._report(path, caught(error))
            return UNREAD

    def _open_all(self, parsed: dict[KeyPath, Any], data: Any, zone: str | None) -> dict[KeyPath, Source]:
        sources, size, place = {}, 0, Places(data)
        for path, series in parsed.items():
            if series is UNREAD:
                continue
            try:
                sources[path] = self._open(place(path), series, zone)
                size += len(sources[path].values)
            except CaseError as error:
                self.problems.append(Problem(path, str(error)))
            except ValueError as error:
                self._report((*path, "values"), caught(error))
            if size > limits.SERIES_VALUES:
                self.problems.append(Problem(path, _too_many(size)))
                return {}
        return sources

    def _open(self, label: str, series: Values | SeriesSource, zone: str | None) -> Source:
        if isinstance(series, Values):
            return Source(label, series.array)
        if series.file is None:
            if not is_listed(series.values):
                raise ValueError("must be a list, an array or a pandas.Series.")
            values = series.values if has_times(series.values) else to_array(series.values, allow_gaps=True)
            if isinstance(values, pd.Series) and (own_zone := getattr(values.index, "tz", None)) is not None:
                values = values.tz_convert(named_zone(own_zone))
            return Source(label, values, energy=series.energy, fill=series.fill)
        if self.folder is None:
            raise CaseError("files are not read here. Give the values as a list.")
        file = self.folder / _portable(series.file)
        read = load_series(
            file, series.column, default_zone=zone, cache=self._files, **series.reading_options
        )
        return Source(label, read, energy=series.energy)

    def _align(self, sources: dict[KeyPath, Source], time: Time) -> Aligned | None:
        if (size := len(sources) * _most_steps(sources, time)) > limits.SERIES_VALUES:
            self.problems.append(Problem(("time",), _too_many(size)))
            return None
        try:
            return align(
                list(sources.values()), zone=time.zone, start=time.start, end=time.end, step=time.step
            )
        except SeriesError as error:
            paths = {source.place: path for path, source in sources.items()}
            # A series that could not be read may be the very one that sets the horizon.
            found = [(label, text) for label, text in error.problems if label in paths or not self.problems]
            self.problems += [Problem(paths.get(label, ("time",)), text) for label, text in found]
            return None

    def _adjust(self, label: str, series: SeriesSource, values: np.ndarray) -> np.ndarray:
        values = values * series.scale
        if series.floor is None or not (count := int((values < series.floor).sum())):
            return values
        self.notes.append(
            f"{label}: Raised {count:,} of its {len(values):,} values to the floor of {series.floor:g}. "
            f"The lowest was {values.min():g}."
        )
        return np.maximum(values, series.floor)

    def _finish(self, path: KeyPath, values: np.ndarray, index: pd.DatetimeIndex) -> Any:
        try:
            return Values(to_array(values), index)
        except ValueError as error:
            self._report(path, caught(error))
            return UNREAD


def _varies(value: Any) -> bool:
    return isinstance(value, Mapping | SeriesSource) or is_listed(value)


def _time_of(data: Mapping[str, Any]) -> Time | None:
    """The time section, or None if it is faulty, which the validation of the whole case then reports."""
    try:
        return Time() if data.get("time") is None else Time.model_validate(data["time"])
    except InvalidCaseError:
        return None


def _complete_time(aligned: Aligned) -> dict[str, Any]:
    start, end = aligned.index[0], aligned.index[-1] + aligned.step
    return {"zone": zone_name(start.tz), "start": start, "end": end, "step": aligned.step}


def _most_steps(sources: dict[KeyPath, Source], time: Time) -> int:
    """About how many steps alignment will make, without making them."""
    dated = [source.values.index for source in sources.values() if isinstance(source.values, pd.Series)]
    dated = [index for index in dated if isinstance(index, pd.DatetimeIndex) and len(index.dropna()) > 1]
    if not dated:
        return 0
    spans = [(index.max() - index.min()).total_seconds() for index in dated]
    finest = min(span / (len(index) - 1) for span, index in zip(spans, dated, strict=True))
    if time.start is not None and time.end is not None:
        spans = [time.end.timestamp() - time.start.timestamp()]
    steps = int(min(spans) / max(finest if time.step is None else time.step.total_seconds(), 1))
    return steps if steps <= limits.STEPS else 0


def _too_many(size: int) -> str:
    return (
        f"the series hold {size:,} values or more, and the limit is {limits.SERIES_VALUES:,}. "
        "Use a longer step, a shorter horizon or fewer series."
    )


def _portable(file: str) -> Path:
    """A path that works here even if the case was written on Windows."""
    path = Path(file.replace("\\", "/"))
    return Path.home().joinpath(*path.parts[1:]) if path.parts[:1] == ("~",) else path
