"""The tariff and the budgets."""

import itertools

from textbook.calendar import periods


def add_budget(sheet, budget):
    for scenario in range(len(sheet.scenarios)):
        for number, period in enumerate(periods(sheet.case, budget.period)):
            spent = 0.0 if number else budget.used
            for (name, weight), step in itertools.product(budget.of.items(), period.steps):
                amount = sheet.counted[budget.measure][name][scenario, step]
                spent = spent + sheet.at(weight, step) * amount
            sheet.at_most(spent, budget.at_most)


def add_tariff(sheet):
    case, tariff = sheet.case, sheet.case.tariff
    line = max(sheet.at(case.grid.import_limit, step) for step in sheet.steps)
    for scenario in range(len(sheet.scenarios)):
        imports = [sheet.imports[scenario, step] for step in sheet.steps]
        for charge in tariff.demand_charges:
            _add_demand_charge(sheet, charge, scenario, imports, line)
        for month in periods(case, "month"):
            share, own = month.share if tariff.prorate else 1.0, [imports[step] for step in month.steps]
            unit, most_unit = (month.days, month.days) if tariff.tiers_per == "day" else (1.0, 1.0)
            if tariff.tiers_per == "peak":
                unit, most_unit = sheet.maximum(own, line), line
            most = line * len(own) * sheet.hours
            most += most_unit * sum(tier.up_to or 0 for tier in tariff.energy_tiers)
            last = scenario, month.steps[-1]
            tiers = _tiers(sheet, tariff.energy_tiers, month, sum(own) * sheet.hours, unit * share, most)
            sheet.add("costs", "tariff", last, tiers)
            if tariff.monthly_minimum is not None:
                bill = share * (tariff.monthly_charge + tariff.daily_charge * month.days)
                for cell in itertools.product([scenario], month.steps):
                    bill = bill + sheet.energy_bill[cell] + sheet.tables["costs"]["tariff"][cell]
                lacking = share * tariff.monthly_minimum - bill
                sheet.add("costs", "tariff", last, sheet.split(lacking, sheet.reach(lacking))[0])


def _tiers(sheet, tiers, period, amount, unit, most):
    """Each tier takes what lies above its own start and not above its end."""
    money, left = 0.0, amount
    for tier in tiers:
        above = 0.0 if tier.up_to is None else sheet.split(amount - tier.up_to * unit, most)[0]
        money, left = money + sheet.at(tier.price, period.steps[0]) * (left - above), above
    return money


def _add_demand_charge(sheet, charge, scenario, imports, line):
    case, ratchet = sheet.case, charge.ratchet
    known, spans = ratchet.known_peaks if ratchet else (), periods(case, charge.period)
    most = max(line, charge.min_peak, charge.initial_peak, *known)
    # Overstating a peak may be free or even pay: under a minimum bill, or where the objective rewards waste.
    exact, measured = sheet.strict or case.tariff.monthly_minimum is not None, []
    for period in spans:
        intervals = {}
        for step in period.steps:
            seconds = max(60 * (charge.interval_minutes or 0), 3600 * sheet.hours)
            elapsed = case.index[step].timestamp() - period.opens
            intervals.setdefault(elapsed // seconds, []).append(step)
        counted = [steps for steps in intervals.values() if sheet.at(charge.when, steps[0])]
        means = [sum(imports[step] for step in steps) * (1 / len(steps)) for steps in counted]
        measured.append(sheet.maximum([*means, 0.0 if measured else charge.initial_peak], most, exact))
    for number, period in enumerate(spans):
        floors = [charge.min_peak]
        for back in range(1, ratchet.months + 1) if ratchet else ():
            past = measured * 11 if ratchet.is_cyclic else [0.0] * ratchet.months + list(known)
            if (period.date.month - 1 - back) % 12 + 1 in ratchet.of_months:
                floors.append(ratchet.share * (past + measured[:number])[-back])
        billed = sheet.maximum([measured[number], *floors], most, exact)
        widest = most + sum(tier.up_to or 0 for tier in charge.price_tiers)
        money = _tiers(sheet, charge.price_tiers, period, billed, 1.0, widest)
        share = period.share if case.tariff.prorate else 1.0
        sheet.add("costs", "tariff", (scenario, period.steps[-1]), share * money)
