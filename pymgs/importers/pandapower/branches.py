"""Lines, transformers and switches as lines, with their impedances referred to one voltage."""

import math
from collections import defaultdict
from collections.abc import Iterator

from pymgs.importers.pandapower.source import Element, Entry, Source

_NO_LIMIT_KILOAMPERES = 1000.0
"""pandapower's own networks write a huge current where a line has no limit."""


def joined_lines(source: Source, grid_bus: int, base_kv: float) -> tuple[list[Entry], set[int]]:
    """The lines that conduct and are joined to the grid, and their buses."""
    branches = list(_conducting(source))
    adjacent = defaultdict(set)
    for _, start, end in branches:
        adjacent[start].add(end)
        adjacent[end].add(start)
    reached, waiting = {grid_bus}, [grid_bus]
    while waiting:
        found = adjacent[waiting.pop()] - reached
        reached |= found
        waiting.extend(found)
    for index, bus in source.buses.items():
        if index not in reached:
            bus.leave_out("has no path to the grid, so it is left out with all that is at it.")
    lines = []
    for element, start, end in branches:
        if start in reached:
            lines.append(_entry(element, start, end, base_kv))
        else:
            element.leave_out()
    return lines, reached


def _conducting(source: Source) -> Iterator[tuple[Element, int, int]]:
    """Each closed branch, with its ends."""
    opened, couplers = set(), []
    for switch in source.elements("switch"):
        kind = switch.get("et")
        if not switch.get("closed"):
            opened.add((kind, switch.get("element")))
            switch.leave_out()
        elif kind == "b":
            couplers.append(switch)
        else:
            switch.ignore("bus", "element")
    for elements, kind, ends in (
        (source.elements("line"), "l", ("from_bus", "to_bus")),
        (source.elements("trafo"), "t", ("hv_bus", "lv_bus")),
        (couplers, None, ("bus", "element")),
    ):
        for element in elements:
            start, end = (int(element.get(column)) for column in ends)
            if (kind, element.index) in opened or start == end or not {start, end} <= source.buses.keys():
                element.leave_out()
            else:
                yield element, start, end


def _entry(element: Element, start: int, end: int, base_kv: float) -> Entry:
    kilovolts = element.source.buses[end].get("vn_kv")
    read = {"line": _line, "trafo": _transformer, "switch": _coupler}[element.table]
    ohms, rating = read(element, kilovolts)
    parallel = element.get("parallel", 1)
    ohms *= (base_kv / kilovolts) ** 2 / parallel
    limit = _limit(element, rating * parallel * element.get("df", 1.0))
    entry = {"name": element.name, "from": start, "to": end, "max_power": limit}
    return entry | {"r_ohm": ohms.real, "x_ohm": ohms.imag}


def _limit(element: Element, rating: float) -> float | None:
    percent = element.get("max_loading_percent")
    if not rating or percent in (0, math.inf):
        return None
    if percent is None:
        element.note(
            "has no max_loading_percent, so its rating is taken as a limit, though pandapower lets it be "
            f"overloaded. To lift it, set net.{element.table}['max_loading_percent'] = float('inf')."
        )
    if element.table != "trafo":
        element.note("its limit on current becomes one on apparent power, at the nominal voltage.")
    return rating if percent is None else float(rating * percent / 100)


def _rating(kiloamperes: float, kilovolts: float) -> float:
    return math.sqrt(3) * kilovolts * kiloamperes if kiloamperes < _NO_LIMIT_KILOAMPERES else 0.0


def _line(line: Element, kilovolts: float) -> tuple[complex, float]:
    if any([line.get("c_nf_per_km"), line.get("g_us_per_km")]):
        line.note("its capacitance and leakage to earth are not carried over.")
    limit = _rating(line.get("max_i_ka", 0.0), kilovolts)
    return complex(line.get("r_ohm_per_km"), line.get("x_ohm_per_km")) * line.get("length_km"), limit


def _transformer(transformer: Element, kilovolts: float) -> tuple[complex, float]:
    high = transformer.source.buses[transformer.get("hv_bus")].get("vn_kv")
    tapped = transformer.get("tap_pos", 0) != transformer.get("tap_neutral", transformer.get("tap_pos", 0))
    ratio = transformer.get("vn_hv_kv") / transformer.get("vn_lv_kv")
    if tapped or not math.isclose(ratio, high / kilovolts):
        transformer.note("its tap or its ratio is not carried over, so the voltages behind it will differ.")
    if any([transformer.get("pfe_kw"), transformer.get("i0_percent")]):
        transformer.note("its iron losses and magnetising current are not carried over.")
    if transformer.get("shift_degree"):
        transformer.note("its phase shift is not carried over, which matters only in a loop.")
    size, resistive = transformer.get("vk_percent") / 100, transformer.get("vkr_percent") / 100
    per_unit = complex(resistive, math.copysign(math.sqrt(max(size**2 - resistive**2, 0.0)), size))
    return per_unit * transformer.get("vn_lv_kv") ** 2 / transformer.get("sn_mva"), transformer.get("sn_mva")


def _coupler(switch: Element, kilovolts: float) -> tuple[complex, float]:
    if switch.get("z_ohm"):
        switch.note("its impedance is not carried over.")
    return 0j, _rating(switch.get("in_ka", 0.0), kilovolts)
