"""A valuation in words."""

import pandas as pd

from pymgs.case import Case
from pymgs.results.derived.feeder import steepest
from pymgs.results.rounding import amount_text, column_text
from pymgs.results.text import phrases
from pymgs.results.text.description import Description, Fact, Quantity
from pymgs.results.text.hours import by_hour
from pymgs.results.text.schedule import schedule_facts
from pymgs.results.valuation import Valuation

DIRECTIONS = {"up": "upward", "down": "downward", "both": "upward and downward"}
_SERVICES = {
    "ramping": "Holding the ramping reserve",
    "feeder": "Keeping to the feeder's ramp limit",
    "islanding": "Being ready to island",
    "reserves": "Holding the reserves",
    "risk": "Guarding against risk",
}


def describe_valuation(valuation: Valuation) -> Description:
    """What the service costs, with its interval."""
    case, value, bounds = valuation.with_service.case, valuation.value, valuation.value_bounds
    extra = phrases.with_interval(case, valuation.extra_cost, valuation.extra_cost_bounds)
    facts: list[Fact] = []
    if value is None or bounds is None:
        headline, bounds = ("Extra cost", extra), valuation.extra_cost_bounds
        answer = f"{_SERVICES[valuation.service]} costs {extra.amount}."
    else:
        headline = ("Value", phrases.proven(value, bounds, phrases.capacity_price_unit(case)))
        answer = f"Holding {_held(case)} costs {headline[1].amount}."
        held = phrases.measure(valuation.reserve_energy or 0, f"{case.power_unit} × hours")
        facts += [
            ("As a yearly price", per_kw_year(valuation)),
            ("Extra cost", extra),
            ("Reserve held", held),
        ]
    proof = phrases.proof(headline[1].number, bounds, headline[1].unit, valuation.status)
    facts += [
        ("Without it", phrases.objective(valuation.base)),
        ("With it", phrases.objective(valuation.with_service)),
    ]
    if valuation.service == "ramping" and case.ramping is not None:
        facts.append(("Definition", case.ramping.definition))
    if valuation.service == "feeder" and case.feeder is not None:
        facts.append(
            ("Feeder ramp without it", phrases.ramp(case, steepest(valuation.feeder["ramp_before"])))
        )
    return Description(
        answer,
        proof,
        (
            *facts,
            *schedule_facts(valuation.with_service),
            *phrases.case_facts(case),
            *phrases.run_facts(valuation),
        ),
        phrases.all_notes(valuation.notes, valuation),
        details=_details(valuation),
        appendix=tuple(by_hour(valuation.with_service, "By hour, with it")),
        headline=headline,
    )


def per_kw_year(valuation: Valuation) -> Quantity:
    """A ramping's extra cost for each kW of its greatest power, if a year went on as the horizon does."""
    case = valuation.with_service.case
    assert case.ramping is not None
    kilowatts = case.array(case.ramping.power).max() * {"kW": 1, "MW": 1000}[case.power_unit]
    hours = case.steps * case.step_hours
    # A leap year is one year too.
    years = 1.0 if 8760 <= hours <= 8784 else hours / 8760
    amount, low, high = (
        money / kilowatts / years for money in (valuation.extra_cost, *valuation.extra_cost_bounds)
    )
    price = phrases.proven(amount, (low, high), f"{case.currency or ''} per kW-year".lstrip())
    scaled = f"scaled up from {phrases.count(hours, 'hour')}" * (years < 1)
    return price.remarked("; ".join(filter(None, [price.remark, scaled])))


def _held(case: Case) -> str:
    assert case.ramping is not None
    power = case.array(case.ramping.power)
    held = power[power > 0]
    most = f"{'' if held.min() == held.max() else 'up to '}{amount_text(held.max())} {case.power_unit}"
    when = "" if len(held) == len(power) else f" for {phrases.count(len(held) * case.step_hours, 'hour')}"
    return f"{most} of {DIRECTIONS[case.ramping.direction]} ramping{when}"


def _details(valuation: Valuation) -> tuple[pd.DataFrame, ...]:
    case, months = valuation.with_service.case, valuation.by_month
    extra = phrases.heading("Extra cost", case.currency)
    if len(months) > 1:
        table, headings = months, {"extra_cost": extra, "value": f"Value ({phrases.per(case, '/h')})"}
    else:
        table = valuation.by_component
        table = table[table.any(axis=1)]
        headings = {"base": "Without it", "with_service": "With it", "extra_cost": extra}
    columns = {heading: column_text(table[name]) for name, heading in headings.items() if name in table}
    labels = pd.Index(map(str, table.index), name=str(table.index.name).capitalize())
    return (pd.DataFrame(columns, labels),) if len(table) else ()
