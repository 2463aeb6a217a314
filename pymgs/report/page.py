"""The page: the answer first, then the pictures, then what a careful reader checks."""

import base64
import hashlib
from collections.abc import Iterator, Sequence
from importlib import resources

from plotly.offline import get_plotlyjs

import pymgs
from pymgs.report import assumptions, opening
from pymgs.report.charts import charts
from pymgs.report.charts.chart import Chart, Section
from pymgs.report.equipment import equipment, sites
from pymgs.report.markup import Markup, bullets, join, table, tag
from pymgs.report.packing import pack
from pymgs.report.subject import Subject, subject
from pymgs.results.drawable import Drawable
from pymgs.results.portfolio import Portfolio
from pymgs.results.text import phrases

_MOST_VIOLATIONS = 50
_MOST_NOTES = 500
_SPANS = (("Day", 1), ("Week", 7), ("Month", 31))


def page(result: Drawable) -> str:
    """The whole HTML document."""
    about, drawn = subject(result), list(charts(result))
    data, merged_hours = pack(drawn)
    sections = _sections(result, about, drawn, merged_hours)
    main = tag(
        "main",
        opening.header(about),
        opening.answer(about),
        *(tag("section", tag("h2", heading), content) for heading, content in sections),
        tag(
            "footer",
            f"Made with pymgs {pymgs.__version__}. This page holds all its data and needs no network.",
        ),
    )
    scripts = [get_plotlyjs(), _asset("page.js")] if drawn else []
    head = tag(
        "head",
        Markup('<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'),
        Markup(f'<meta http-equiv="Content-Security-Policy" content="{_policy(scripts)}">'),
        Markup('<link rel="icon" href="data:,">'),
        tag("title", ": ".join(filter(None, [about.case.name if about.case else None, about.study]))),
        tag("style", Markup(_asset("page.css"))),
    )
    body = tag(
        "body",
        main,
        tag("script", Markup(data), id="charts", type="application/json"),
        *(tag("script", Markup(script)) for script in scripts),
    )
    return "<!doctype html>\n" + tag("html", head, body, lang="en")


def _asset(name: str) -> str:
    return resources.files("pymgs.report").joinpath(name).read_text("utf-8")


def _policy(scripts: list[str]) -> str:
    """The browser itself then refuses any request, and any script but these."""
    # A browser hashes a script after it has made all line ends the same.
    digests = (hashlib.sha256(script.replace("\r\n", "\n").encode()).digest() for script in scripts)
    allowed = " ".join(f"'sha256-{base64.b64encode(digest).decode()}'" for digest in digests) or "'none'"
    return f"default-src 'none'; script-src {allowed}; style-src 'unsafe-inline'; img-src data: blob:"


def _sections(
    result: Drawable, about: Subject, drawn: list[Chart], merged_hours: float | None
) -> Iterator[tuple[str, Markup]]:
    if topics := [
        join([tag("dt", topic), tag("dd", text)]) for topic, text in assumptions.assumptions(about)
    ]:
        yield "What this assumes", join([tag("dl", *topics), _notes(about.words.notes)])
    elif notes := _notes(about.words.notes):
        yield "Notes", notes
    for section in Section:
        if group := [chart for chart in drawn if chart.section is section]:
            controls = _controls(about, merged_hours) if section is Section.RUNNING else None
            yield section.value, join([controls, *map(_figure, group)])
    if about.schedules:
        yield "The check of the schedule" if about.is_test else "The check", _verdict(about)
    if about.words.details:
        tables = (tag("div", table(cells), class_="scrolls") for cells in about.words.details)
        yield "The figures", join(tables)
    inputs = sites(result) if isinstance(result, Portfolio) else equipment(about.case) if about.case else None
    if inputs is not None and not inputs.empty:
        yield "The equipment", tag("div", table(inputs, 300, class_="words"), class_="scrolls")


def _notes(notes: Sequence[str]) -> Markup | None:
    more = len(notes) - _MOST_NOTES
    listed = bullets([*notes[:_MOST_NOTES], *([f"and {more:,} more"] if more > 0 else [])], class_="notes")
    if listed is None:
        return None
    unfolded = {"open": ""} if len(notes) <= 20 else {}
    return tag("details", tag("summary", phrases.count(len(notes), "note")), listed, **unfolded)


def _figure(chart: Chart) -> Markup:
    place = tag(
        "div",
        tag("p", "To see this chart, open the page in a web browser.", class_="waiting"),
        class_="chart",
        data_chart=chart.name,
        role="group",
        aria_label=chart.title,
    )
    return tag("figure", tag("figcaption", tag("h3", chart.title), tag("p", chart.caption)), place)


def _controls(about: Subject, merged_hours: float | None) -> Markup:
    """The zoom that all timelines share. It stays hidden unless the script runs."""
    days = about.case.steps * about.case.step_hours / 24 if about.case else 0
    spans = [*((label, span) for label, span in _SPANS if span < days - 0.1), ("All", 0)]
    merged = (
        merged_hours and f"To keep this page small, steps are merged to {assumptions.duration(merged_hours)}."
    )
    controls = tag(
        "div",
        tag("output", id="window"),
        tag(
            "div",
            tag("button", "‹", data_move="-1", aria_label="Earlier"),
            *(tag("button", label, data_days=str(span)) for label, span in spans),
            tag("button", "›", data_move="1", aria_label="Later"),
        ),
        id="controls",
        hidden="",
    )
    hint = tag("p", "Drag across a chart to zoom. Click a name in a legend to hide it.", class_="aside hint")
    return join([hint, tag("p", merged, class_="aside") if merged else None, controls])


def _verdict(about: Subject) -> Markup:
    schedules, broken = about.schedules, about.violations
    steps = phrases.count(sum(len(schedule.dispatch) for schedule in schedules), "step")
    method = (
        f"A checker that shares no code with the optimisation went through {steps} in "
        f"{phrases.count(len(schedules), 'schedule')}. It tested the balance of power and every rule of the "
        "equipment, and added up the costs again. It takes the solver's lower bounds as given."
    )
    if not broken:
        return tag("p", tag("strong", "Passed, with no violation. "), method, class_="callout good")
    more = len(broken) - _MOST_VIOLATIONS
    listed = [*map(str, broken[:_MOST_VIOLATIONS]), *([f"and {more:,} more"] if more > 0 else [])]
    failed = tag("strong", f"Failed, with {phrases.count(len(broken), 'violation')}. ")
    return join([tag("p", failed, method, class_="callout bad"), bullets(listed, class_="notes")])
