"""The rows of `poly_cost` and `pwl_cost` as prices."""

import numpy as np

from pymgs.importers.cost_curves import CostCurve
from pymgs.importers.pandapower.source import Element, Entry, Source

_OTHER_TERMS = ("cp2_eur_per_mw2", "cq0_eur", "cq1_eur_per_mvar", "cq2_eur_per_mvar2")


class Costs:
    """The costs that no element has asked for yet."""

    def __init__(self, source: Source) -> None:
        self._unused: dict[tuple[str, int], Element] = {}
        for cost in (*source.elements("pwl_cost"), *source.elements("poly_cost")):
            key = cost.get("et"), cost.get("element")
            if cost.get("power_type", "p") != "p" or key in self._unused:
                cost.leave_out("is not carried over.")
            else:
                self._unused[key] = cost

    def of_generator(self, unit: Element, least: float, most: float) -> Entry:
        """The cost keys of a generator with these limits."""
        if (cost := self._unused.pop((unit.table, unit.index), None)) is None:
            unit.note("has no linear cost, so its energy is free. Set its energy_cost.")
            return {}
        if cost.table == "poly_cost":
            price, constant = _linear_terms(unit, cost)
            if constant:
                unit.note("the constant term of its cost is paid only while it runs.")
            return {"energy_cost": price, "no_load_cost": constant}
        starts, ends, slopes = np.asarray(cost.get("points"), float).T
        # pandapower prices the power below the first segment at that segment's slope, and extends the last.
        powers = np.array([min(starts[0], 0.0), *ends[:-1], max(ends[-1], most)])
        costs = slopes[0] * powers[0] + np.concatenate([[0.0], np.cumsum(slopes * np.diff(powers))])
        keys, note = CostCurve(powers, costs).as_blocks(least, most)
        if note:
            unit.note(f"its piecewise cost {note}")
        if not least and abs(idle := float(np.interp(0, powers, costs))) > 1e-9 * np.abs(costs).max():
            unit.note(f"its cost at no output, {idle:g} an hour, is not carried over.")
        return keys

    def of_grid(self, utility: Element) -> Entry | None:
        """The grid's prices, if it has one for import and one for export."""
        if (cost := self._unused.pop((utility.table, utility.index), None)) is None:
            return None
        if cost.table == "poly_cost":
            price, constant = _linear_terms(utility, cost)
            keys = {"price": price}
        else:
            starts, ends, slopes = np.asarray(cost.get("points"), float).T
            buying, selling = {*slopes[ends > 0], slopes[-1]}, {*slopes[starts < 0], slopes[0]}
            if len(buying) > 1 or len(selling) > 1:
                cost.leave_out("is not carried over, since the grid has one price each way.")
                return None
            # The first segment starts on the line through the origin, so nothing is paid at no exchange.
            keys, constant = {"price": float(slopes[-1]), "export_price": float(slopes[0])}, 0.0
        if constant:
            utility.note("the constant term of its cost is not carried over.")
        return keys

    def note_unused(self) -> None:
        """Name the costs that nothing has asked for."""
        for cost in self._unused.values():
            cost.leave_out("is not carried over.")


def _linear_terms(element: Element, cost: Element) -> tuple[float, float]:
    """The cost of an element's energy, and of an hour of running."""
    if [term for term in _OTHER_TERMS if cost.get(term)]:
        element.note("the quadratic and reactive terms of its cost are not carried over.")
    return cost.get("cp1_eur_per_mw", 0.0), cost.get("cp0_eur", 0.0)
