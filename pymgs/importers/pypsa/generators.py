"""PyPSA's generators as units and renewables."""

import math

import numpy as np

from pymgs.importers.cost_curves import CostCurve
from pymgs.importers.pypsa.source import Asset, Entry, Floats, is_constant, scaled, series

_COMMITMENT = (
    *("start_up_cost", "shut_down_cost", "stand_by_cost", "min_up_time", "min_down_time"),
    *("up_time_before", "down_time_before", "p_init"),
)
_BLOCKS = 10
_DOWN_TIME_WINS = (1, 4)
"""From this PyPSA, any `down_time_before` means off, and a unit that is not committable was always on."""


class Supply:
    """A generator's limits and price as its bus sees them, with `sign` and `p_set` worked in."""

    def __init__(self, asset: Asset) -> None:
        self.asset, self.committable = asset, bool(asset["committable"])
        self.sign, self.rating = float(asset["sign"]), asset.size("p_nom")
        fixed = asset.values("p_set")
        ends = [scaled(asset.values(share), self.rating) for share in ("p_min_pu", "p_max_pu")]
        price = asset.values("marginal_cost")
        self.curve = asset.cost_curve(self.rating)
        if self.curve:
            # PyPSA keeps the output on the curve.
            ends = [end.clip(self.curve.powers[0], self.curve.powers[-1]) for end in ends]
            price = np.full_like(price, self.curve.mean_price)
        if self.committable and (fixed > 0).any():
            asset.note("p_set keeps it on in PyPSA, which is not carried over. It may be off.")
        ends = [self.sign * np.where(np.isnan(fixed), end, fixed) for end in ends]
        self.least: Floats = np.minimum(*ends)
        self.most: Floats = np.maximum(*ends)
        self.price: Floats = price * asset.source.cost_factor / (self.sign or 1)
        if not self.committable:
            asset.ignore(*_COMMITMENT)

    def linear_price(self) -> Floats:
        """The price, for a part of the case that has no cost blocks."""
        if self.curve:
            mean = self.curve.mean_price
            self.asset.note(f"a piecewise marginal_cost is not carried over. Its mean, {mean:g}, is used.")
        return self.price

    @property
    def draws(self) -> bool:
        """Whether it can take power from the bus."""
        return bool((self.least < 0).any())

    @property
    def is_shedding(self) -> bool:
        """Whether it stands for load that is not served."""
        named = self.asset.is_called(r"\bshed|loadshed|unserved|\bvoll\b|lost load|^load$")
        return named and not self.committable and not self.least.any()

    @property
    def is_renewable(self) -> bool:
        """Whether its power is given: by the weather, by a profile at next to no cost, or by a set point."""
        named = self.asset.is_called(r"wind|solar|\bpv\b|\bror\b|renewable")
        profile = not is_constant(self.most) or np.array_equal(self.least, self.most)
        profile = profile and not self.curve
        return not self.committable and (named or (profile and bool(np.abs(self.price).max() <= 1)))


def renewable(supply: Supply, ceiling: float) -> Entry:
    """A source that is free, and either taken whole or curtailed at will. `ceiling` is as in `unit`."""
    taken_whole = np.array_equal(supply.least, supply.most)
    if supply.least.any() and not taken_whole:
        supply.asset.note("as a renewable it may be curtailed to 0, so p_min_pu is not carried over.")
    if supply.price.any() or supply.curve:
        supply.asset.note("as a renewable its energy is free, so marginal_cost is not carried over.")
    available = np.where(np.isinf(supply.most), ceiling, supply.most)
    return supply.asset.entry(available=series(available), curtailable=not taken_whole)


def unit(supply: Supply, ceiling: float) -> Entry:
    """A generator. `ceiling` is more power than the bus can use, and stands in for an infinite rating."""
    asset = supply.asset
    least, most = float(supply.least.min()), float(supply.most.max())
    most = most if math.isfinite(most) else max(ceiling, least)
    if not (is_constant(supply.least) and is_constant(supply.most)):
        asset.note(
            "limits that vary (p_min_pu, p_max_pu or p_set) are not carried over. "
            f"It may give from {least:g} to {most:g} MW in every step."
        )
    keys = {"min_power": least, "max_power": most, **_energy_costs(supply, least, most)}
    rise, fall = _ramp(supply, "up", "start_up"), _ramp(supply, "down", "shut_down")
    for key, ramp in (("ramp_up", rise), ("ramp_down", fall)):
        if math.isfinite(ramp):
            keys[key] = ramp / asset.source.hours
    rules = _commitment if supply.committable else _always_on
    return asset.entry(**keys, **rules(supply, least, most, rise, fall))


def _energy_costs(supply: Supply, least: float, most: float) -> Entry:
    asset = supply.asset
    if curve := supply.curve:
        weighting = asset.number("the weighting of its piecewise marginal_cost", asset.source.cost_factor)
        keys, note = CostCurve(supply.sign * curve.powers, weighting * curve.costs).as_blocks(least, most)
        if note:
            asset.note(f"its piecewise marginal_cost {note}")
        return keys
    curvature = asset.costs("marginal_cost_quadratic") / (supply.sign or 1) ** 2
    if not curvature.any():
        return {"energy_cost": series(supply.price)}
    bend = asset.number("marginal_cost_quadratic", curvature)
    slope, width = asset.number("marginal_cost", supply.price), (most - least) / _BLOCKS
    asset.note(
        f"marginal_cost_quadratic becomes {_BLOCKS} cost blocks, which overstate the cost by at most "
        f"{bend * width**2 / 4:.3g} an hour."
    )
    middles = least + width * (np.arange(_BLOCKS) + 0.5)
    blocks = [{"power": width, "energy_cost": slope + 2 * bend * middle} for middle in middles]
    return {"energy_cost": slope + bend * least, "cost_blocks": blocks}


def _ramp(supply: Supply, direction: str, transition: str) -> float:
    """The most change in one step. PyPSA reads one absent limit of a pair as the whole rating."""
    share = supply.asset.number(f"ramp_limit_{direction}")
    if math.isnan(share) and math.isnan(supply.asset[f"ramp_limit_{transition}"]):
        return math.inf
    return _power(supply, share)


def _power(supply: Supply, share: float) -> float:
    return supply.sign * supply.rating * (1.0 if math.isnan(share) else share)


def _always_on(supply: Supply, least: float, most: float, rise: float, fall: float) -> Entry:
    """Without commitment, a unit is held on by a minimum up time as long as the horizon."""
    asset = supply.asset
    was_off = not asset["up_time_before"] and asset.source.version < _DOWN_TIME_WINS
    if was_off and math.isfinite(min(rise, fall)):
        asset.note("up_time_before = 0 limits its first snapshot in PyPSA, which is not carried over.")
    if least == 0 and math.isnan(asset["p_init"]):
        # Being off is then the same as giving nothing.
        return {}
    initial = {"running": True, "hours": 0, "power": _power_before(supply, least, most, rise, fall, most)}
    return {"min_up_hours": asset.source.steps * asset.source.hours, "initial": initial}


def _commitment(supply: Supply, least: float, most: float, rise: float, fall: float) -> Entry:
    asset, hours = supply.asset, supply.asset.source.hours
    first = _transition_limit(supply, "start_up", rise, least, most)
    last = _transition_limit(supply, "shut_down", fall, least, most)
    if stop_cost := asset.number("shut_down_cost"):
        asset.note("shut_down_cost is paid at each start instead, which can differ by one stop in all.")
    keys: Entry = {
        "no_load_cost": asset.number("stand_by_cost", asset.costs("stand_by_cost")),
        "start_cost": asset.number("start_up_cost") + stop_cost,
        "start_power": first,
        "stop_power": last,
        "min_up_hours": float(asset["min_up_time"] * hours),
        "min_down_hours": float(asset["min_down_time"] * hours),
    }
    on, off = int(asset["up_time_before"]), int(asset["down_time_before"])
    if not on or (off and asset.source.version >= _DOWN_TIME_WINS):
        asset.ignore("p_init")
        return keys | {"initial": {"running": False, "hours": off * hours or None}}
    if 0 < off < asset["min_down_time"]:
        asset.note(
            "up_time_before and down_time_before are both above 0, so down_time_before is not carried over. "
            "For a unit that is off, set up_time_before to 0."
        )
    forgetful = not keys["start_cost"] and max(asset["min_up_time"], asset["min_down_time"]) <= 1
    if forgetful and math.isnan(asset["p_init"]):
        # Its past decides nothing, and without `initial` the first step has no ramp limit, as in PyPSA.
        return keys
    power = _power_before(supply, least, most, rise, fall, most if on < asset["min_up_time"] else last)
    return keys | {"initial": {"running": True, "hours": on * hours, "power": power}}


def _transition_limit(supply: Supply, transition: str, ramp: float, least: float, most: float) -> float:
    """The most power in the first step on, or in the last."""
    asset, attribute = supply.asset, f"ramp_limit_{transition}"
    limit = _power(supply, asset[attribute]) if math.isfinite(ramp) else most
    if limit < least * (1 - 1e-9):
        asset.note(
            f"{attribute} is below p_min_pu, so PyPSA never lets it start or stop. It is raised to p_min_pu."
        )
    # PyPSA's one row for a ramp and its start-up or shut-down limit also binds at the other, as a floor.
    if limit - ramp > least + 1e-9 * most:
        when = "before a stop" if transition == "start_up" else "after a start"
        asset.note(
            f"PyPSA's ramp rows also hold it at {limit - ramp:g} MW or more in the snapshot {when}, which is "
            f"not carried over. With {attribute} at most the ramp limit plus p_min_pu, the two agree."
        )
    return min(max(limit, least), most)


def _power_before(supply: Supply, least: float, most: float, rise: float, fall: float, last: float) -> float:
    """The output before the first step. Without `p_init`, one that leaves that step free, if there is any."""
    asset = supply.asset
    if math.isnan(given := asset["p_init"] * supply.sign):
        lowest, highest = max(least, most - rise), min(least + fall, last, most)
        if lowest > highest + 1e-9 * most:
            asset.note(
                "without p_init, PyPSA lets its first snapshot take any output. "
                f"pymgs ramps it from {highest:g} MW. With p_init set, the two agree."
            )
        return highest
    if not least <= given <= most and math.isfinite(min(rise, fall)):
        asset.note("p_init lies outside its limits, and is moved to the nearer one.")
    return min(max(given, least), most)
