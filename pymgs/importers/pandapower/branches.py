"""Lines, transformers and switches as lines, with their impedances referred to one voltage."""

import math
from collections import defaultdict
from collections.abc import Iterator

from pymgs.importers.pandapower.source import Element, Entry, Source

_NO_LIMIT_KILOAMPERES = 1000.0
"""pandapower's own networks write a huge current where a line has no limit."""


def joined_lines(source: Source, grid_bus: int, base_kv: float) -> tuple[list[Entry], set[int]]:
    """The lines that conduct and are joined to the grid, and their buses."""
    lines = list(_branches(source, base_kv))
    adjacent = defaultdict(set)
    for line in lines:
        adjacent[line["from"]].add(line["to"])
        adjacent[line["to"]].add(line["from"])
    reached, waiting = {grid_bus}, [grid_bus]
    while waiting:
        found = adjacent[waiting.pop()] - reached
        reached |= found
        waiting.extend(found)
    for index, bus in source.buses.items():
        if index not in reached:
            bus.note("has no path to the grid, so it is left out with all that is at it.")
    return [line for line in lines if line["from"] in reached], reached


def _branches(source: Source, base_kv: float) -> Iterator[Entry]:
    switches = list(source.elements("switch"))
    opened = {(switch.get("et"), switch.get("element")) for switch in switches if not switch.get("closed")}
    couplers = [switch for switch in switches if switch.get("et") == "b" and switch.get("closed")]
    for elements, kind, ends, read in (
        (source.elements("line"), "l", ("from_bus", "to_bus"), _line),
        (source.elements("trafo"), "t", ("hv_bus", "lv_bus"), _transformer),
        (couplers, None, ("bus", "element"), _coupler),
    ):
        for element in elements:
            start, end = (int(element.get(column)) for column in ends)
            if (kind, element.index) in opened or start == end or not {start, end} <= source.buses.keys():
                continue
            kilovolts = source.buses[end].get("vn_kv")
            ohms, limit = read(element, kilovolts)
            parallel = element.get("parallel", 1)
            ohms *= (base_kv / kilovolts) ** 2 / parallel
            if limit:
                limit *= parallel * element.get("df", 1.0) * element.get("max_loading_percent", 100.0) / 100
            entry = {"name": element.name, "from": start, "to": end, "max_power": limit or None}
            yield entry | {"r_ohm": ohms.real, "x_ohm": ohms.imag}


def _rating(kiloamperes: float, kilovolts: float) -> float:
    return math.sqrt(3) * kilovolts * kiloamperes if kiloamperes < _NO_LIMIT_KILOAMPERES else 0.0


def _line(line: Element, kilovolts: float) -> tuple[complex, float]:
    if line.get("c_nf_per_km") or line.get("g_us_per_km"):
        line.note("its capacitance and leakage to earth are not carried over.")
    if limit := _rating(line.get("max_i_ka", 0.0), kilovolts):
        line.note("its limit on current becomes one on apparent power, at the nominal voltage.")
    return complex(line.get("r_ohm_per_km"), line.get("x_ohm_per_km")) * line.get("length_km"), limit


def _transformer(transformer: Element, kilovolts: float) -> tuple[complex, float]:
    high = transformer.source.buses[transformer.get("hv_bus")].get("vn_kv")
    tapped = transformer.get("tap_pos", 0) != transformer.get("tap_neutral", transformer.get("tap_pos", 0))
    if tapped or not math.isclose(
        transformer.get("vn_hv_kv") / transformer.get("vn_lv_kv"), high / kilovolts
    ):
        transformer.note("its tap or its ratio is not carried over, so the voltages behind it will differ.")
    if transformer.get("pfe_kw") or transformer.get("i0_percent"):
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
