"""The microgrid's own lines and buses."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, count

from pydantic import ConfigDict, Field

from pymgs.case.problems import Problem, show
from pymgs.case.schema.component import Component
from pymgs.case.schema.fields import Entries, Name, NonNegative, Number, Positive
from pymgs.case.schema.section import Section


class Line(Section):
    """A line between two buses. In Python its ends are `from_bus` and `to_bus`."""

    model_config = ConfigDict(serialize_by_alias=True)

    name: Name | None = Field(default=None, description="A label for the results.")
    from_bus: Name = Field(alias="from", description="The bus at one end.")
    to_bus: Name = Field(alias="to", description="The bus at the other end.")
    r_ohm: NonNegative = Field(description="Its resistance in ohms.")
    x_ohm: Number = Field(description="Its reactance in ohms.")
    max_power: Positive | None = Field(
        default=None, description="The most apparent power that it carries. Absent: no limit."
    )

    def _problems(self) -> Iterator[Problem]:
        if self.from_bus == self.to_bus:
            yield Problem(("to",), f"the line runs from bus {show(self.to_bus)} to itself. Join two buses.")


class Capacitor(Component):
    """A source of reactive power."""

    max_reactive_power: NonNegative = Field(description="The most reactive power that it gives.")


class Network(Section):
    """The microgrid's own lines, radial or meshed. The buses are those that the lines name."""

    base_kv: Positive = Field(description="The nominal voltage between lines, in kV.")
    grid_bus: Name = Field(description="The bus at which the grid is connected.")
    grid_voltage: Positive = Field(default=1.0, description="The voltage at the grid's bus, per unit.")
    voltage_limits: tuple[Positive, Positive] = Field(
        default=(0.95, 1.05), description="The lowest and the highest voltage at any bus, per unit."
    )
    lines: Entries[Line] = Field(min_length=1, description="The lines. They join every bus to the grid's.")
    capacitors: Entries[Capacitor] = Field(default=(), description="Sources of reactive power.")

    @property
    def buses(self) -> tuple[str, ...]:
        """The grid's bus, then the others in the order in which the lines name them."""
        ends = (bus for line in self.lines for bus in (line.from_bus, line.to_bus))
        return tuple(dict.fromkeys([self.grid_bus, *ends]))

    @property
    def line_names(self) -> tuple[str, ...]:
        """Each line's name in results: its own, or its ends as in `1-2`, numbered if that is taken."""
        taken, names = {line.name for line in self.lines}, []
        for line in self.lines:
            name = line.name
            if name is None:
                ends = f"{line.from_bus}-{line.to_bus}"
                numbered = (f"{ends} ({number})" for number in count(2))
                name = next(free for free in chain([ends], numbered) if free not in taken)
                taken.add(name)
            names.append(name)
        return tuple(names)

    def _problems(self) -> Iterator[Problem]:
        low, high = self.voltage_limits
        if low >= high:
            yield Problem(
                ("voltage_limits",), f"the lowest, {show(low)}, must be below the highest, {show(high)}."
            )
        elif not low <= self.grid_voltage <= high:
            yield Problem(
                ("grid_voltage",),
                f"is {show(self.grid_voltage)}, outside voltage_limits [{show(low)}, {show(high)}]. "
                "Both are per unit.",
            )
        names = set()
        for position, line in enumerate(self.lines):
            if line.name is not None and line.name in names:
                yield Problem(("lines", position, "name"), f"{show(line.name)} is used twice. Rename one.")
            names.add(line.name)
        yield from self._connection_problems()

    def _connection_problems(self) -> Iterator[Problem]:
        adjacent = defaultdict(list)
        for line in self.lines:
            adjacent[line.from_bus].append(line.to_bus)
            adjacent[line.to_bus].append(line.from_bus)
        if self.grid_bus not in adjacent:
            yield Problem(("grid_bus",), f"unknown bus {show(self.grid_bus)}: no line starts or ends there.")
            return
        reached, waiting = {self.grid_bus}, [self.grid_bus]
        while waiting:
            found = set(adjacent[waiting.pop()]) - reached
            reached |= found
            waiting.extend(found)
        if cut_off := [bus for bus in adjacent if bus not in reached]:
            first = next(position for position, line in enumerate(self.lines) if line.from_bus not in reached)
            shown = ", ".join(map(show, cut_off[:10])) + (", ..." if len(cut_off) > 10 else "")
            yield Problem(
                ("lines", first),
                f"buses {shown} are cut off from the grid's bus, {show(self.grid_bus)}. "
                "Add a line that joins them.",
            )
