"""A result's summary in a notebook. It has no script and no colour of its own, so it suits any theme."""

from pymgs.report.markup import bullets, table, tag
from pymgs.report.subject import subject
from pymgs.results.drawable import Drawable

_MOST = 30
_LEFT = "text-align: left"


def notebook_html(result: Drawable) -> str:
    """The answer, its proof, the facts and the notes, with the breakdowns folded away."""
    words = subject(result).words
    facts = (
        tag("tr", tag("th", label, style=_LEFT), tag("td", figure, style=_LEFT))
        for label, figure in words.facts
    )
    details = (
        tag("details", tag("summary", f"By {str(cells.index.name).lower()}"), table(cells, _MOST))
        for cells in words.details
    )
    more = len(words.notes) - _MOST
    return str(
        tag(
            "div",
            tag("p", tag("strong", words.answer, style="font-size: 1.2em"), style="margin-bottom: 0.3em"),
            tag("p", words.proof),
            None if words.table is None else table(words.table, _MOST, style="margin-left: 0"),
            tag("table", tag("tbody", *facts), style="margin-left: 0"),
            bullets([*words.notes[:_MOST], *([f"and {more:,} more notes"] if more > 0 else [])]),
            *details,
            # Otherwise two dollar signs would turn the text between them into mathematics.
            class_="tex2jax_ignore mathjax_ignore",
        )
    )
