"""The page's first screen: whose it is, the answer, and anything that should make a reader wary of it."""

import re
from collections.abc import Iterator

from pymgs.report.assumptions import period
from pymgs.report.markup import Markup, table, tag
from pymgs.report.subject import Subject
from pymgs.results.rounding import amount_text
from pymgs.results.text import phrases

# Facts that the page tells at more length elsewhere.
_TOLD_ELSEWHERE = ("Case", "Horizon", "Engine", "Check", "Definition", "Not deliverable")
_LABELS = {"Without it": "Cost without it", "With it": "Cost with it"}
_STATUSES = {
    "optimal": "proven",
    "infeasible": "not possible",
    "time_limit": "out of time",
    "no_solution": "out of time",
    "invalid": "bad input",
}


def header(about: Subject) -> Markup:
    """The study, the site and the period."""
    name = about.case.name if about.case else None
    return tag(
        "header",
        tag("p", about.study, class_="study") if name else None,
        tag("h1", name or about.study),
        tag("p", period(about.case), class_="aside") if about.case else None,
    )


def answer(about: Subject) -> Markup:
    """The same sentences and figures as the terminal prints."""
    words, rows, currency = about.words, None, about.case.currency if about.case else None
    warning = "This result failed its check, so do not rely on it. The violations are listed below."
    if words.table is not None:
        rows = tag("div", table(words.table.replace({"Status": _STATUSES})), class_="scrolls")
    facts = [
        _fact(_LABELS.get(label, label), figure, currency)
        for label, figure in words.facts
        if label not in _TOLD_ELSEWHERE
    ]
    return tag(
        "section",
        tag("p", tag("strong", warning), class_="callout bad") if about.violations else None,
        tag("div", tag("p", words.answer, class_="answer"), tag("p", words.proof), class_="verdict"),
        rows,
        tag("div", *facts, class_="facts") if facts else None,
        *(tag("p", text, class_="callout wary") for text in _cautions(about)),
        id="answer",
    )


def _fact(label: str, figure: str, currency: str | None) -> Markup:
    """A tile: the number and its unit in bold, and whatever qualifies them beneath."""
    units = "|".join([re.escape(currency or "hours"), "[kM]W(?:h|/h)?", "hours?", "per unit"])
    amount = re.match(rf"(?:-?[\d.,]*\d%?(?: to -?[\d.,]*\d)?(?: (?:{units}))?)?", figure)
    assert amount
    rest = figure[amount.end() :].lstrip(", ").removeprefix("(").removesuffix(")")
    return tag("div", tag("span", label), tag("strong", amount[0]), tag("span" if amount[0] else "p", rest))


def _cautions(about: Subject) -> Iterator[str]:
    held = [schedule for schedule in about.schedules if schedule.case.ramping]
    short = [(hours, schedule.case) for schedule in held if (hours := schedule.undeliverable_hours)]
    if not short:
        return
    hours, case = max(short, key=lambda entry: entry[0])
    when = f"{amount_text(hours)} of {phrases.count(case.steps * case.step_hours, 'hour')}"
    if len(held) > 1:
        when = f"{len(short):,} of the {len(held):,} schedules, for up to {when}"
    yield (
        f"In {when}, the reserve is there on paper but could not all be delivered: the generators ramp too "
        "slowly, or the line is full."
    )
