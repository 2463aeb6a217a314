"""A progress bar on standard error, which shows the interval as it narrows."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import progress as bars
from rich.console import Console
from rich.table import Column

from pymgs.results.rounding import interval_text
from pymgs.studies.progress import Progress

_SECONDS_BETWEEN_LINES = 5.0


@contextmanager
def progress_bar() -> Iterator[Callable[[Progress], None]]:
    """Yield a `progress` callback that draws a bar. Without a terminal, it writes a line now and then."""
    console = Console(stderr=True, markup=False, emoji=False, highlight=False)
    if not (console.is_interactive or console.is_jupyter):
        yield _Lines(console)
        return
    display = bars.Progress(
        bars.SpinnerColumn("line"),
        bars.BarColumn(bar_width=16),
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


def _describe(state: Progress) -> str:
    stage = state.stage[:1].upper() + state.stage[1:]
    if state.lower is None or state.upper is None or not math.isfinite(state.upper - state.lower):
        return stage
    return f"{stage}: {interval_text((state.lower, state.upper))} {state.unit}".rstrip()


class _Lines:
    """Progress for a log file."""

    def __init__(self, console: Console) -> None:
        self._console, self._last = console, -math.inf

    def __call__(self, state: Progress) -> None:
        if state.seconds - self._last >= _SECONDS_BETWEEN_LINES:
            self._last = state.seconds
            self._console.print(f"{state.seconds:4.0f} s  {_describe(state)}", soft_wrap=True)
