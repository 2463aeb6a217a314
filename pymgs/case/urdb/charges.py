"""A record's charges in the keys of a case."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pymgs.case.problems import show
from pymgs.case.urdb.record import RecordError, entries, not_modelled, number, yes_or_no
from pymgs.case.urdb.structures import (
    YEAR,
    Rate,
    calendar,
    common_tiers,
    period_numbers,
    read_schedule,
    read_structure,
    unit_name,
)

Keys = dict[str, Any]
_TIERS_PER = {"kwh": "month", "kwh daily": "day", "kwh/kw": "peak"}


@dataclass
class Charges:
    """Each method gives the keys of one part of the bill, or raises RecordError."""

    record: dict[str, Any]
    kilowatts: float
    """The kW in the case's unit of power."""
    earlier_peaks: Any
    ignores_sell: bool
    notes: list[str] = field(default_factory=list)

    @cached_property
    def _energy(self) -> tuple[list[list[Rate]], NDArray[np.intp]]:
        """The energy rates of the periods that are in use, and the period of each hour."""
        if "energyratestructure" not in self.record:
            return [[Rate(math.inf, 0.0, "kwh", None)]], np.zeros(YEAR, dtype=np.intp)
        structure = read_structure(self.record, "energyratestructure", self.notes)
        used, schedule = np.unique(read_schedule(self.record, "energy", len(structure)), return_inverse=True)
        return [structure[period] for period in used], schedule.reshape(YEAR)

    @cached_property
    def _base_prices(self) -> NDArray[np.float64]:
        """Each hour's cheapest tier, so that tiers only add to it and no netted export pays for an import."""
        structure, schedule = self._energy
        place = "fueladjustmentsmonthly"
        fuel = [
            number(entry, place) for entry in entries(self.record.get(place, [0] * 12), place, 12, "month")
        ]
        cheapest = np.array([min(rate.price for rate in rates) for rates in structure])
        return cheapest[schedule] + np.array(fuel)[:, None, None]

    def price(self) -> Keys:
        """`grid.price`."""
        if "energyratestructure" not in self.record:
            self.notes.append(
                "It gives no rates for energy. If another supplier bills those, write grid.price."
            )
        return {"price": calendar(self._base_prices * self.kilowatts)}

    def energy_tiers(self) -> Keys:
        """What each tier costs above the cheapest."""
        structure, schedule = self._energy
        ends, prices = common_tiers(structure)
        extra = (prices - prices.min(axis=1, keepdims=True))[schedule].reshape(12, -1, len(ends))
        if not extra.any():
            return {}
        beside = "Write tariff.energy_tiers beside the record, as what each tier adds to the cheapest"
        units = {rate.unit for rates in structure for rate in rates[:-1]}
        if len(units) > 1 or not units <= _TIERS_PER.keys():
            raise RecordError(
                f"the record's energyratestructure is not modelled: its tiers end in "
                f"{' and '.join(map(show, sorted(units)))}, "
                f"and a case takes one of kWh, kWh daily and kWh/kW. {beside}."
            )
        per = _TIERS_PER[units.pop()]
        end_unit = 1.0 if per == "peak" else self.kilowatts
        if np.ptp(extra, axis=1).max() > 1e-9:
            means = zip(ends, extra.mean(axis=(0, 1)) * self.kilowatts, strict=True)
            mean_tiers = ", ".join(
                f"{{{'' if end == math.inf else f'up_to: {end / end_unit:g}, '}price: {price:.4g}}}"
                for end, price in means
            )
            raise RecordError(
                "the record's energyratestructure is not modelled: the steps between its tiers differ from "
                "one "
                f"time of use to another within a month. {beside}. The year's means are [{mean_tiers}]"
                f"{'' if per == 'month' else f', with tiers_per: {per}'}."
            )
        return {"energy_tiers": self._tiers(ends, extra[:, 0], end_unit), "tiers_per": per}

    def _tiers(self, ends: list[float], monthly_prices: NDArray[np.float64], end_unit: float) -> list[Keys]:
        return [
            ({} if end == math.inf else {"up_to": end / end_unit})
            | {"price": calendar(prices * self.kilowatts)}
            for end, prices in zip(ends, monthly_prices.T, strict=True)
        ]

    def export_price(self) -> Keys:
        """`grid.export_price`, unless it is `grid.price`."""
        rules = unit_name(self.record.get("dgrules", ""))
        if rules not in ("", "net metering", "net billing instantaneous", "net billing hourly"):
            what = f"exports under {show(self.record['dgrules'])}"
            raise not_modelled("dgrules", what, "to credit only what the site sends to the grid")
        is_netted = rules == "net metering" or yes_or_no(self.record.get("usenetmetering"), "usenetmetering")
        if rules == "net billing hourly":
            self.notes.append(
                "It nets imports and exports by the hour, and here they are netted step by step."
            )
        structure, schedule = self._energy
        sells = [
            set() if self.ignores_sell else {rate.sell for rate in rates} - {None} for rates in structure
        ]
        if max(map(len, sells)) > 1:
            raise not_modelled(
                "sell", "a price for exports that changes from tier to tier", "to leave it out"
            )
        if is_netted and not all(sells):
            self.notes.append(
                "Under its net metering an export earns the hour's energy rate, that of the cheapest tier. "
                "No credit rolls over to a later month."
            )
            if not any(sells):
                return {}
        stated = np.array([next(iter(prices), np.nan) for prices in sells])[schedule]
        prices = np.where(np.isnan(stated), self._base_prices if is_netted else 0.0, stated)
        return {"export_price": calendar(prices * self.kilowatts)}

    def demand_charges(self) -> Keys:
        """The flat demand charge with its ratchet, and a charge for each time of use."""
        charges = self._flat_demand()
        has_flat = bool(charges)
        charges += self._time_of_use_demand()
        if (ratchet := self._ratchet()) and has_flat:
            charges[0]["ratchet"] = ratchet
        elif ratchet and charges:
            raise not_modelled("lookbackpercent", "a ratchet where there is no flat demand charge")
        elif self.earlier_peaks:
            self.notes.append("It has no ratchet, so earlier_peaks change nothing.")
        if window := number(self.record.get("demandwindow"), "demandwindow"):
            if window < 0:
                raise RecordError(f"the record's demandwindow must be above 0, but is {show(window)}.")
            charges = [charge | {"interval_minutes": window} for charge in charges]
        return {"demand_charges": charges} if charges else {}

    def _demand_structure(self, name: str, unit_field: str) -> list[list[Rate]]:
        structure = read_structure(self.record, name, self.notes) if name in self.record else []
        prices = [rate.price for rates in structure for rate in rates]
        if not any(prices):
            return []
        if min(prices) < 0:
            raise not_modelled(name, "a negative price for demand")
        if unit_name(unit := self.record.get(unit_field, "kW")) != "kw":
            raise not_modelled(
                unit_field, f"demand that is billed in {show(unit)}", "to bill it per kW a month"
            )
        return structure

    def _priced(self, ends: list[float], monthly_prices: NDArray[np.float64]) -> Keys:
        tiers = self._tiers(ends, monthly_prices, self.kilowatts)
        return tiers[0] if len(tiers) == 1 else {"tiers": tiers}

    def _flat_demand(self) -> list[Keys]:
        if not (structure := self._demand_structure("flatdemandstructure", "flatdemandunit")):
            return []
        months = self.record.get("flatdemandmonths", [0] * 12 if len(structure) == 1 else None)
        periods = period_numbers(months, "flatdemandmonths", 12, "month", len(structure))
        return [
            {"name": "flat demand", **self._priced(*common_tiers([structure[period] for period in periods]))}
        ]

    def _time_of_use_demand(self) -> list[Keys]:
        if not (structure := self._demand_structure("demandratestructure", "demandrateunit")):
            return []
        schedule, charges = read_schedule(self.record, "demand", len(structure)), []
        for period in np.unique(schedule):
            ends, prices = common_tiers([structure[period]] * 12)
            if prices.any():
                # OpenEI's pages count the periods from 1, and its JSON from 0.
                when = calendar((schedule == period).astype(float))
                charges.append(
                    {"name": f"demand period {period + 1}", "when": when, **self._priced(ends, prices)}
                )
        return charges

    def _ratchet(self) -> Keys:
        if not (share := number(self.record.get("lookbackpercent"), "lookbackpercent")):
            return {}
        if not 0 < share <= 1:
            raise RecordError(
                f"the record's lookbackpercent must be a share, such as 0.8, but is {show(share)}."
            )
        if (months := number(self.record.get("lookbackrange"), "lookbackrange")) not in range(121):
            raise RecordError(
                f"the record's lookbackrange must be from 0 to 120 months, but is {show(months)}."
            )
        flags = entries(self.record.get("lookbackmonths", [False] * 12), "lookbackmonths", 12, "month")
        counted = [month for month, flag in enumerate(flags, start=1) if yes_or_no(flag, "lookbackmonths")]
        if not months and not counted:
            self.notes.append(
                "Its lookback names no months, so it is taken to cover the 11 before each bill."
            )
        keys = {"months": int(months), "of_months": counted, "earlier_peaks": self.earlier_peaks}
        return {"share": share} | {key: value for key, value in keys.items() if value}

    def fixed_charge(self) -> Keys:
        """`monthly_charge` or `daily_charge`."""
        if number(self.record.get("fixedchargeeaaddl"), "fixedchargeeaaddl"):
            self.notes.append(
                "It charges for each further meter (fixedchargeeaaddl), and one meter is billed here."
            )
        amount, unit = self._amount("fixedchargefirstmeter", "fixedchargeunits", "fixedmonthlycharge")
        if not amount:
            return {}
        return (
            {"daily_charge": amount}
            if unit == "day"
            else {"monthly_charge": amount / 12 if unit == "year" else amount}
        )

    def minimum(self) -> Keys:
        """`monthly_minimum`."""
        amount, unit = self._amount("mincharge", "minchargeunits", "minmonthlycharge")
        if amount and unit != "month":
            raise not_modelled("mincharge", f"a minimum for each {unit}. A case has a monthly_minimum")
        return {"monthly_minimum": amount} if amount else {}

    def _amount(self, name: str, unit_field: str, older_name: str) -> tuple[float, str]:
        if not (amount := number(self.record.get(name), name)):
            return number(self.record.get(older_name), older_name), "month"
        unit = self.record.get(unit_field, "$/month")
        if (period := unit_name(unit).rpartition("/")[2].strip()) not in ("day", "month", "year"):
            raise RecordError(
                f"the record's {unit_field} must be $/day, $/month or $/year, but is {show(unit)}."
            )
        return amount, period
