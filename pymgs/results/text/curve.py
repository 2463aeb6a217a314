"""A bid curve in words."""

import pandas as pd

from pymgs.results.curve import BidCurve
from pymgs.results.rounding import amount_text
from pymgs.results.text import phrases
from pymgs.results.text.description import Description
from pymgs.results.text.valuation import DIRECTIONS


def describe_curve(curve: BidCurve) -> Description:
    """What each level costs on average, and what the step up to it costs."""
    case, base = curve.base.case, curve.base
    rows, prices, notes = [], [], list(curve.notes)
    for point, (_, row) in zip(curve.points, curve.table.iterrows(), strict=True):
        value, marginal = phrases.cells(row, "value"), phrases.cells(row, "marginal_price")
        rows.append([*value, *marginal, point.status])
        level = f"{amount_text(point.reserve)} {case.power_unit}"
        if value[0]:
            prices.append((value[0], level))
        if point.reason:
            notes.append(f"At {level}: {point.reason}")
    table = pd.DataFrame(
        rows,
        pd.Index([amount_text(point.reserve) for point in curve.points], name=case.power_unit),
        ["Value", "Interval", "Marginal", "Its interval", "Status"],
    )
    facts = [("Without it", phrases.with_interval(case, base.objective, (base.lower_bound, base.objective)))]
    held = (schedule.case.ramping for schedule in curve.schedules.values() if schedule is not base)
    if ramping := next(held, None):
        facts.append(("Definition", f"{ramping.definition}, {DIRECTIONS[ramping.direction]}"))
    proof = "Each interval is proven. The marginal price is that of the step up from the level below."
    return Description(
        _answer(prices, phrases.price_unit(case)),
        phrases.with_ending(proof, curve.status),
        (*facts, *phrases.case_facts(case), *phrases.run_facts(curve)),
        phrases.all_notes(notes, curve),
        table,
    )


def _answer(prices: list[tuple[str, str]], unit: str) -> str:
    if not prices:
        return "No level of ramping has a price."
    (first_price, first_level), (last_price, last_level) = prices[0], prices[-1]
    rest = f", and {last_price} at {last_level}" if len(prices) > 1 else ""
    return f"Ramping costs {first_price} {unit} at {first_level}{rest}."
