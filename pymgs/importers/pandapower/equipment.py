"""What draws or gives power at the buses."""

from collections import defaultdict
from typing import Any

from pymgs.importers.pandapower.costs import Costs
from pymgs.importers.pandapower.source import Element, Entry, Source

_LIMITS = ("min_p_mw", "max_p_mw", "min_q_mvar", "max_q_mvar")
_VOLTAGE_DEPENDENCE = [f"const_{kind}{power}_percent" for kind in "zi" for power in ("", "_p", "_q")]
_SET_POINT = ("p_mw", "q_mvar", "scaling")


class Equipment:
    """The case's lists of components. `profile` scales the loads."""

    def __init__(self, source: Source, buses: set[int], costs: Costs, profile: Any) -> None:
        self.sections: dict[str, list[Entry]] = defaultdict(list)
        self._profile = profile
        self._costs = costs
        readers = {
            "load": self._load,
            "sgen": self._generator,
            "gen": self._generator,
            "storage": self._storage,
            "shunt": self._shunt,
        }
        for table, read in readers.items():
            for element in source.elements(table):
                if element.get("bus") in buses:
                    read(element)
                else:
                    element.leave_out()

    def _add(self, section: str, element: Element, suffix: str = "", **keys: Any) -> None:
        self.sections[section].append({"name": element.name + suffix, "bus": int(element.get("bus")), **keys})

    def _fixed(self, element: Element, drawn: complex, profile: Any = 1.0) -> None:
        """A power that is no decision. What gives real power is a renewable that cannot be curtailed."""
        element.ignore(*_LIMITS)
        if drawn.real >= 0:
            self._add("loads", element, demand=drawn.real * profile, reactive_demand=drawn.imag * profile)
            return
        self._add("renewables", element, available=-drawn.real * profile, curtailable=False)
        if drawn.imag:
            self._add("loads", element, " (reactive)", demand=0.0, reactive_demand=drawn.imag * profile)

    def _load(self, load: Element) -> None:
        if [column for column in _VOLTAGE_DEPENDENCE if load.get(column)]:
            load.note("its dependence on the voltage is not carried over.")
        if load.get("controllable"):
            load.note("is fixed at its set point. To let it be reduced, give it a shed_cost or an offer.")
        self._fixed(load, _set_point(load), self._profile)

    def _shunt(self, shunt: Element) -> None:
        shunt.note("becomes a fixed power, that at the nominal voltage.")
        nominal = shunt.source.buses[shunt.get("bus")].get("vn_kv")
        self._fixed(
            shunt, _set_point(shunt) * shunt.get("step", 1) * (nominal / shunt.get("vn_kv", nominal)) ** 2
        )

    def _generator(self, unit: Element) -> None:
        if unit.table == "gen":
            unit.note("its control of the voltage is not carried over.")
            unit.ignore("vm_pu")
        controllable = unit.get("controllable", unit.table == "gen")
        if not (controllable and unit.get("max_p_mw", 0.0) > 0):
            if controllable:
                unit.note("has no max_p_mw above 0, so it is fixed at its set point.")
            self._fixed(unit, -_set_point(unit))
            return
        if (least := unit.get("min_p_mw", 0.0)) > 0:
            unit.note("may also be switched off, and keeps min_p_mw only while it runs.")
        elif least < 0:
            unit.note("its drawing power is not carried over.")
        unit.ignore(*_SET_POINT)
        self._add(
            "generators",
            unit,
            min_power=max(least, 0.0),
            max_power=unit.get("max_p_mw"),
            **self._costs.of_generator(unit, max(least, 0.0), unit.get("max_p_mw")),
            min_reactive_power=unit.get("min_q_mvar"),
            max_reactive_power=unit.get("max_q_mvar"),
        )

    def _storage(self, store: Element) -> None:
        """pandapower counts a store's power as a load's."""
        store.ignore("controllable", *_SET_POINT)
        if not store.get("max_e_mwh"):
            store.ignore("soc_percent", "min_e_mwh")
            store.note("has no max_e_mwh, so it is fixed at its set point.")
            self._fixed(store, _set_point(store))
            return
        store.note("is scheduled, with no losses, in place of its set point. Set its efficiencies.")
        rating, share = store.get("sn_mva", abs(store.get("p_mw", 0.0))), store.get("soc_percent")
        low, high = (store.get(column) for column in ("max_q_mvar", "min_q_mvar"))
        self._add(
            "storage",
            store,
            capacity=store.get("max_e_mwh"),
            min_energy=store.get("min_e_mwh", 0.0),
            initial_energy=None if share is None else store.get("max_e_mwh") * share / 100,
            max_charge=max(store.get("max_p_mw", rating), 0.0),
            max_discharge=max(-store.get("min_p_mw", -rating), 0.0),
            min_reactive_power=None if low is None else -low,
            max_reactive_power=None if high is None else -high,
        )


def _set_point(element: Element) -> complex:
    return complex(element.get("p_mw", 0.0), element.get("q_mvar", 0.0)) * element.get("scaling", 1.0)
