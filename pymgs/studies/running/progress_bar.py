"""Progress for a person, with the interval as it narrows: in a terminal, a notebook or a log."""

import html
import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

from rich.console import Console

from pymgs.results.rounding import interval_text
from pymgs.studies.running.progress import Progress

Report = Callable[[Progress], None]

_SECONDS_BETWEEN_LINES = 5.0


def progress_bar() -> AbstractContextManager[Report]:
    """A context that yields a `progress` callback. A bar is gone when the context ends."""
    console = Console(stderr=True, markup=False, emoji=False, highlight=False)
    if console.is_jupyter:
        return _notebook_bar()
    return _terminal_bar(console) if console.is_interactive else nullcontext(_Lines(console))


@contextmanager
def _terminal_bar(console: Console) -> Iterator[Report]:
    from rich import progress as bars
    from rich.table import Column

    # The terminal echoes ^C after the bar. If that wrapped the line, the bar would not be erased.
    console.width = max(console.width - 5, 1)
    display = bars.Progress(
        bars.SpinnerColumn("line"),
        bars.BarColumn(bar_width=12),
        bars.TimeElapsedColumn(),
        bars.TextColumn("{task.description}", markup=False, table_column=Column(no_wrap=True, ratio=1)),
        console=console,
        expand=True,
        transient=True,
        refresh_per_second=5,
        redirect_stdout=False,
    )
    with display:
        task = display.add_task("Starting", total=1)
        # A bar that Rich takes as finished stops its clock, and the share of the work is only a guess.
        yield lambda state: display.update(
            task, completed=min(state.fraction, 0.99), description=_describe(state)
        )


@contextmanager
def _notebook_bar() -> Iterator[Report]:
    """Rich draws in a notebook only with ipywidgets, which few have."""
    from IPython.display import DisplayHandle

    handle, shown = DisplayHandle(), ""

    def report(state: Progress) -> None:
        nonlocal shown
        text = html.escape(f"{state.seconds:.0f} s. {_describe(state)}")
        if text != shown:
            shown = text
            handle.update(
                {"text/html": f'<progress value="{state.fraction:.2f}"></progress> {text}'}, raw=True
            )

    handle.display({"text/plain": "Starting"}, raw=True)
    try:
        yield report
    finally:
        handle.update({"text/plain": ""}, raw=True)


class _Lines:
    """A line at the start, at the first interval, and then now and again."""

    def __init__(self, console: Console) -> None:
        self._console, self._last, self._had_interval = console, -math.inf, False

    def __call__(self, state: Progress) -> None:
        has_interval = bool(_interval(state))
        if state.seconds - self._last >= _SECONDS_BETWEEN_LINES or has_interval > self._had_interval:
            self._last, self._had_interval = state.seconds, has_interval
            self._console.print(f"{state.seconds:4.0f} s  {_describe(state)}", soft_wrap=True)


def _describe(state: Progress) -> str:
    stage = state.stage[:1].upper() + state.stage[1:]
    return f"{stage}: {interval}" if (interval := _interval(state)) else stage


def _interval(state: Progress) -> str:
    if state.lower is None or state.upper is None or not math.isfinite(state.upper - state.lower):
        return ""
    return f"{interval_text((state.lower, state.upper))} {state.unit}".rstrip()
