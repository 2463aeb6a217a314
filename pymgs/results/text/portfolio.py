"""A portfolio in words."""

import pandas as pd

from pymgs.results.portfolio import Portfolio
from pymgs.results.text import phrases
from pymgs.results.text.description import Description


def describe_portfolio(portfolio: Portfolio) -> Description:
    """Each site's answer in its own units, or why it has none."""
    rows, notes = [], []
    for site, (_, row) in zip(portfolio.sites, portfolio.table.iterrows(), strict=True):
        if (valuation := site.valuation) is None:
            rows.append(["", "", "", site.status])
            notes.append(f"{site.name}: {site.reason}")
            continue
        case = valuation.with_service.case
        if valuation.value is None:
            rows.append([*phrases.cells(row, "extra_cost"), case.currency or "", site.status])
        else:
            rows.append([*phrases.cells(row, "value"), phrases.price_unit(case), site.status])
        notes += [f"{site.name}: {note}" for note in phrases.all_notes(valuation.notes, valuation)]
    valued = sum(site.valuation is not None for site in portfolio.sites)
    return Description(
        f"Valued {valued:,} of {phrases.count(len(portfolio.sites), 'site')}.",
        "Each interval is proven.",
        tuple(phrases.run_facts(portfolio)),
        tuple(notes),
        pd.DataFrame(
            rows,
            pd.Index([site.name for site in portfolio.sites], name="Site"),
            ["Value", "Interval", "Unit", "Status"],
        ),
    )
