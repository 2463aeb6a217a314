"""A valuation in words."""

import pandas as pd

from pymgs.case import Case
from pymgs.results.derived.feeder import steepest
from pymgs.results.rounding import amount_text, column_text, number_text
from pymgs.results.text import phrases
from pymgs.results.text.description import Description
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
    if value is None or bounds is None:
        extra, bounds, facts = valuation.extra_cost, valuation.extra_cost_bounds, []
        answer = f"{_SERVICES[valuation.service]} costs {phrases.money(case, extra, bounds)}."
        proof = phrases.proof(extra, bounds, case.currency, valuation.status)
    else:
        unit = phrases.price_unit(case)
        answer = f"Holding {_held(case)} costs {number_text(value, bounds)} {unit}."
        proof = phrases.proof(value, bounds, unit, valuation.status)
        facts = [
            ("Extra cost", phrases.with_interval(case, valuation.extra_cost, valuation.extra_cost_bounds)),
            ("Reserve energy", phrases.energy(case, valuation.reserve_energy or 0)),
        ]
    for label, schedule in (("Without it", valuation.base), ("With it", valuation.with_service)):
        proven = (schedule.lower_bound, schedule.objective)
        facts.append((label, phrases.with_interval(case, schedule.objective, proven)))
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
    )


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
        table, headings = months, {"extra_cost": extra, "value": f"Value ({phrases.price_unit(case)})"}
    else:
        table = valuation.by_component
        table = table[table.any(axis=1)]
        headings = {"base": "Without it", "with_service": "With it", "extra_cost": extra}
    columns = {heading: column_text(table[name]) for name, heading in headings.items() if name in table}
    labels = pd.Index(map(str, table.index), name=str(table.index.name).capitalize())
    return (pd.DataFrame(columns, labels),) if len(table) else ()
