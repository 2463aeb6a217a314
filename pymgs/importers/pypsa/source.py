"""A PyPSA network's snapshots and components as arrays, with a list of what the import changes."""

import re
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from pymgs.case import Case
from pymgs.extras import require
from pymgs.importers.cost_curves import CostCurve
from pymgs.importers.pypsa.buses import sort_buses

Floats = NDArray[np.float64]
Entry = dict[str, Any]


def scaled(share: ArrayLike, size: float) -> Floats:
    """A share of a size. As in PyPSA, none of an infinite size is 0, and so is any share of no size."""
    shares = np.asarray(share, float)
    return np.asarray(shares * np.where(shares == 0, 0, size) if size else np.zeros_like(shares))


def is_constant(values: Floats) -> bool:
    """Whether all the values are the same but for rounding."""
    return bool(np.allclose(values, values[0], rtol=1e-9, atol=0, equal_nan=True))


def series(values: Floats) -> float | Floats:
    """A case's series, as a number where that says it all."""
    return float(values[0]) if is_constant(values) else values


class Source:
    """The network on uniform steps. `notes` collects what the case does not say as the network does."""

    def __init__(self, network: Any, opens_sizes: bool) -> None:
        self.network, self.opens_sizes, self.buses = network, opens_sizes, sort_buses(network)
        self.version = tuple(map(int, re.findall(r"\d+", require("pypsa", "pypsa").__version__)[:2]))
        self.notes: list[str] = []
        self._assets: dict[str, list[Asset]] = {}
        self._names = {"grid", "neighbour", "feeder", *["heat"] * bool(self.buses.heat)}
        snapshots, weightings = network.snapshots, network.snapshot_weightings
        self.steps = len(snapshots)
        stored = weightings["stores"].to_numpy(float)
        self.start, self.step = self._clock(snapshots, stored)
        self.hours = self.step.total_seconds() / 3600
        self.cost_factor: Floats = weightings["objective"].to_numpy(float) / self.hours
        self.energy_factor = self.hours / float(stored.mean())
        if not np.allclose(self.cost_factor, 1):
            self.notes.append(
                f"snapshot_weightings.objective: differs from the step's {self.hours:g} h, so prices and "
                "hourly costs are multiplied by the weighting over the step, to keep PyPSA's objective."
            )
        if len(network.storage_units) + len(network.stores) and not np.allclose(stored, self.hours):
            how = "is" if is_constant(stored) else "varies, which is not carried over. Its mean is"
            self.notes.append(
                f"snapshot_weightings.stores: {how} {stored.mean():g} h against a step of {self.hours:g} h, "
                f"so stored energies are multiplied by {self.energy_factor:g}."
            )

    @property
    def time(self) -> Entry:
        """The `time` section."""
        return {"step": self.step} | ({} if self.start is None else {"start": self.start})

    @cached_property
    def horizon(self) -> Case:
        """A case that has only the steps."""
        idle = np.zeros(self.steps)
        keys = {"grid": {"price": idle, "import_limit": 0}, "loads": [{"name": "none", "demand": idle}]}
        return Case.model_validate({"time": self.time, **keys})

    def assets(self, component: str, bus: str | None = None) -> list["Asset"]:
        """The active components of one kind, such as `Generator`, at one bus or at all."""
        if component not in self._assets:
            table = self.network.components[component].static
            names = table.index[table["active"].astype(bool)] if "active" in table else table.index
            self._assets[component] = [Asset(self, component, name) for name in names]
        return [asset for asset in self._assets[component] if bus is None or asset["bus"] == bus]

    def claim(self, name: str, component: str) -> str:
        """A name for the case. PyPSA's names are unique only within one kind of component."""
        free = name
        while free in self._names:
            free = f"{free} ({component})"
        self._names.add(free)
        return free

    def _clock(self, snapshots: pd.Index, stored: Floats) -> tuple[pd.Timestamp | None, pd.Timedelta]:
        start = snapshots[0] if isinstance(snapshots, pd.DatetimeIndex) else None
        if start is not None and len(snapshots) > 1:
            gaps = (snapshots[1:] - snapshots[:-1]).unique()
            if len(gaps) == 1 and gaps[0] > pd.Timedelta(0):
                return start, gaps[0]
            self.notes.append(
                "snapshots: are not evenly spaced. They are laid end to end, as PyPSA links them."
            )
        return start, pd.Timedelta(hours=stored[0] if is_constant(stored) else 1).round("s")


class Asset:
    """One component. It remembers which attributes were read, and in which form, so the rest can be named."""

    def __init__(self, source: Source, component: str, name: str) -> None:
        self.source, self.component, self.name = source, component, name
        self.tables = source.network.components[component]
        self.is_left_out = self.is_sized = False
        self.fixed_at: str | None = None
        """Of an extendable component, the attribute whose value stands for its size, unless it `is_sized`."""
        self.why_fixed = "pymgs cannot choose a size like this one."
        self._read: set[tuple[str, str]] = set()

    def __getitem__(self, attribute: str) -> Any:
        self._read.add((attribute, "static"))
        return self.tables.static.at[self.name, attribute]

    def values(self, attribute: str) -> Floats:
        """An attribute in each snapshot, whether it is given as a number or as a series."""
        static = self[attribute] if attribute in self.tables.static else np.nan
        self._read.add((attribute, "dynamic"))
        table = self.tables.dynamic.get(attribute)
        if table is not None and self.name in table:
            return np.asarray(table[self.name].reindex(self.source.network.snapshots), float)
        return np.full(self.source.steps, float(static))

    def costs(self, attribute: str) -> Floats:
        """A cost per hour or per energy, with the objective's weightings in it."""
        return self.values(attribute) * self.source.cost_factor

    def cost_curve(self, rating: float) -> CostCurve | None:
        """A piecewise `marginal_cost`, which PyPSA takes in place of any other. Weightings are not in it."""
        self._read.add(("marginal_cost", "piecewise"))
        if (points := self.piecewise("marginal_cost")) is None:
            return None
        powers = rating * points.drop(columns="marginal_cost").to_numpy(float)[:, 0]
        # Each breakpoint holds the price of the segment that ends there.
        steps = np.diff(powers) * points["marginal_cost"].to_numpy(float)[1:]
        return CostCurve(powers, np.concatenate([[0.0], np.cumsum(steps)]))

    def piecewise(self, attribute: str) -> pd.DataFrame | None:
        """An attribute's breakpoints, if it has any."""
        table = getattr(self.tables, "piecewise", {}).get(attribute)
        if table is None or self.name not in table.columns.get_level_values(0):
            return None
        points: pd.DataFrame = table[self.name].dropna()
        return None if points.empty else points

    def number(self, attribute: str, values: Floats | None = None) -> float:
        """An attribute that pymgs takes as one number."""
        values = self.values(attribute) if values is None else values
        if not is_constant(values):
            self.note(f"{attribute} varies, which is not carried over. Its mean is used.")
            return float(np.nanmean(values))
        return float(values[0])

    def size(self, attribute: str) -> float:
        """`p_nom` or `e_nom`. Of an extendable component in a solved network, the size that PyPSA chose."""
        if not self[f"{attribute}_extendable"]:
            return float(self[attribute])
        fixed = not np.isnan(self.values(f"{attribute}_set")[0])
        self.fixed_at = attribute + ("_opt" if self.source.network.is_solved else "_set" if fixed else "")
        return float(self[self.fixed_at])

    def is_called(self, pattern: str) -> bool:
        """Whether the name or the carrier matches, with anything but letters read as a space."""
        labels = (re.sub("[^a-z]+", " ", str(label).lower()) for label in (self.name, self["carrier"]))
        return any(re.search(pattern, label) for label in labels)

    def entry(self, **keys: Any) -> Entry:
        """The component's entry in the case."""
        return {"name": self.source.claim(self.name, self.component), **keys}

    def note(self, text: str) -> None:
        """Name a difference between the network and the case."""
        if (note := f"{self.component} '{self.name}': {text}") not in self.source.notes:
            self.source.notes.append(note)

    def ignore(self, *attributes: str) -> None:
        """Pass over attributes that PyPSA too ignores on this component."""
        self._read.update((attribute, form) for attribute in attributes for form in ("static", "dynamic"))

    def leave_out(self, reason: str) -> None:
        """Name the whole component as missing from the case."""
        self.is_left_out = True
        self.note(f"is not carried over, since {reason}")

    def was_read(self, attribute: str, form: str) -> bool:
        """Whether an attribute was read as `static`, `dynamic` or `piecewise`."""
        return (attribute, form) in self._read
