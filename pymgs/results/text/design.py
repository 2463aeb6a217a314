"""A design in words."""

from collections.abc import Iterator

import pandas as pd

from pymgs.case import Case, SizeRange
from pymgs.results.design import Design
from pymgs.results.rounding import amount_text, column_text, is_exact
from pymgs.results.text import phrases
from pymgs.results.text.description import Description, Fact, Quantity
from pymgs.results.text.schedule import describe_schedule, schedule_facts

_MOST_NAMED = 4


def describe_design(design: Design) -> Description:
    """What to build, what it saves, and how much better any other design could be."""
    case, bounds, running = (
        design.case,
        (design.lower_bound, design.objective),
        describe_schedule(design.schedule),
    )
    total = phrases.with_interval(case, design.objective, bounds)
    saving, saving_bounds, built = design.saving, design.saving_bounds, list(_built(design))
    if len(built) > _MOST_NAMED:
        built[_MOST_NAMED - 1 :] = [f"{len(built) - _MOST_NAMED + 1} more"]
    listed = " and ".join(filter(None, (", ".join(built[:-1]), *built[-1:])))
    answer = f"Build {listed or 'nothing'}."
    if built and saving is not None and saving_bounds:
        low, high = saving_bounds
        sign, verb = (1, "saves") if saving >= 0 else (-1, "costs an extra")
        shown = (low, high) if saving >= 0 else (-high, -low)
        amount = phrases.money(case, sign * saving, shown)
        answer += f" With the equipment paid for, that {verb} {amount} {_horizon(design)}."
        proof = phrases.proof(sign * saving, shown, case.currency, design.status)
    else:
        answer += (
            f" The site then costs {total.amount} {_horizon(design)}{', equipment included' * bool(built)}."
        )
        proof = phrases.proof(design.objective, bounds, case.currency, design.status)
    return Description(
        answer,
        proof,
        (
            *_money_facts(design),
            *schedule_facts(design.schedule),
            *phrases.case_facts(case),
            *phrases.run_facts(design),
        ),
        phrases.all_notes(design.notes, design),
        table=_sizes(design),
        details=running.details,
        appendix=(*running.appendix, *_curves(design)),
        headline=("Objective", total),
    )


def size_unit(case: Case, name: str) -> str:
    """The unit of one of a case's open sizes. A whole generator has none."""
    if not isinstance(case.open_sizes[name], SizeRange):
        return ""
    return case.power_unit + "h" * any(name == f"{store.name}.energy" for store in case.storage if store.size)


def _horizon(design: Design) -> str:
    hours = design.case.steps * design.case.step_hours
    span = phrases.count(hours / 24, "day") if hours > 48 else phrases.count(hours, "hour")
    return "a year" if design.years == 1 else f"in {span}"


def _built(design: Design) -> Iterator[str]:
    case, sizes = design.open_case, design.sizes
    for source in case.renewables:
        if source.size and sizes[source.name]:
            yield f"{source.name} ({phrases.power(case, sizes[source.name])})"
    yield from (unit.name for unit in case.generators if unit.size and sizes[unit.name])
    for store in filter(lambda store: store.size, case.storage):
        power, energy = sizes[f"{store.name}.power"], sizes[f"{store.name}.energy"]
        if power or energy:
            yield f"{store.name} ({phrases.power(case, power)}, {phrases.energy(case, energy)})"


def _money_facts(design: Design) -> Iterator[Fact]:
    case, bounds = design.case, design.saving_bounds
    total = "Objective" if case.risk else "Total cost"
    yield total, phrases.with_interval(case, design.objective, (design.lower_bound, design.objective))
    yield "Of it, equipment", _rounded(case, design.equipment_cost)
    if design.base and bounds and design.saving is not None:
        yield "With nothing built", phrases.objective(design.base)
        yield "Net saving", phrases.with_interval(case, design.saving, bounds)
    if design.capital:
        yield "Capital", _rounded(case, design.capital)
    if not (bounds and any(design.sizes.values())) or (yearly := design.yearly_saving) is None:
        return
    width = 0.0 if is_exact(bounds) else (bounds[1] - bounds[0]) / design.years
    yield "Yearly saving", _rounded(case, yearly, width).remarked("before the capital is repaid")
    if design.capital:
        payback = design.payback_years
        digits = f"{payback:,.{1 if payback >= 1 else 2}f}" if payback else ""
        yield "Simple payback", Quantity(digits, payback, "years") if payback else "never"
    if (worth := design.net_present_value) is not None and (life := design.lifetime_years):
        terms = f"over {phrases.count(life, 'year')} at {amount_text(100 * case.discount_rate)}%"
        yield "Net present value", _rounded(case, worth, width * life).remarked(terms)


def _rounded(case: Case, amount: float, width: float = 0.0) -> Quantity:
    """Money that has no interval of its own, in no more digits than that of the saving supports."""
    digits = (
        phrases.money(case, amount, (amount, amount + width)).digits if width else column_text([amount])[0]
    )
    return Quantity(digits, amount, case.currency)


def _sizes(design: Design) -> pd.DataFrame:
    case, table, ends = design.open_case, design.by_size, design.at_range_end
    chosen, ranges = [], []
    for name, size in design.sizes.items():
        unit, low, high = size_unit(case, name), table["min"][name], table["max"][name]
        chosen.append(str(phrases.measure(size, unit)) if unit else "built" if size else "not built")
        end = f", at its {ends[name]}" if name in ends else ""
        ranges.append(f"{amount_text(low)} to {amount_text(high)}{end}" if unit else "built or not")
    columns = {
        "Size": chosen,
        "Range": ranges,
        phrases.heading("Capital", case.currency): column_text(table["capital"]),
        phrases.heading("Cost a year", case.currency): column_text(table["cost"] / design.years),
    }
    return pd.DataFrame(columns, pd.Index(list(design.sizes), name="Equipment"))


def _curves(design: Design) -> Iterator[pd.DataFrame]:
    if not design.points:
        return
    case, table = design.open_case, design.cost_by_size
    least = column_text(table["lower_bound"])
    columns = {
        "Held at": [str(phrases.measure(point.size, size_unit(case, point.name))) for point in design.points],
        phrases.heading("Costs at least", case.currency): [
            "not possible" if point.lower_bound == float("inf") else text
            for point, text in zip(design.points, least, strict=True)
        ],
        phrases.heading("Best found", case.currency): column_text(table["objective"]),
    }
    yield pd.DataFrame(columns, pd.Index([point.name for point in design.points], name="Size"))
