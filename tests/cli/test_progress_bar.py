"""Progress on standard error."""

import math

from pymgs import Progress
from pymgs.studies.running.progress_bar import progress_bar


def test_a_log_gets_the_first_state_the_first_interval_and_then_one_now_and_then(capsys):
    with progress_bar() as report:
        report(Progress("bounding", 0, 0, -math.inf, 30.0))
        report(Progress("bounding", 0.1, 0.2, 10.0, 30.0))
        report(Progress("bounding", 0.2, 0.3, 20.0, 30.0))
        report(Progress("mending", 6, 0.9, 25.2134, 25.6987, "[b]/MWh"))
    lines = ["   0 s  Bounding", "   0 s  Bounding: 10 to 30", "   6 s  Mending: 25.2 to 25.7 [b]/MWh", ""]
    assert capsys.readouterr() == ("", "\n".join(lines))


def test_a_terminal_gets_a_bar_with_the_interval(capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    with progress_bar() as report:
        report(Progress("mending", 1, 0.5, 25.2134, 25.6987, "[b]/MWh"))
    output, errors = capsys.readouterr()
    assert (output, "━" in errors) == ("", True)
    assert "Mending: 25.2 to 25.7 [b]/MWh" in errors
