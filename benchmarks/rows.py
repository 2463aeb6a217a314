"""What is measured, and its targets."""

from dataclasses import dataclass

from benchmarks import cases

LP = "lp-unit"
SECONDS = "seconds"


@dataclass(frozen=True)
class Row:
    """One measurement."""

    name: str
    work: str
    command: str
    """The arguments of `python`. Braces are filled in when it runs."""
    case: str | None = None
    """A file of the public cases, or of the checkout's examples."""
    change: cases.Change | None = None
    unit: str = LP
    """What the target counts: the time of another row, which runs first, or `SECONDS`."""
    target: float | None = None
    aim: float | None = None
    megabytes: float | None = None
    status: str = "optimal"
    """How it should end."""
    expected: bool = False
    """Whether the case's ranges in expected.json apply."""
    repeats: bool = False
    """Whether it must give the same result as the row that is its unit."""
    peer: bool = False
    """Whether it is another solver, whose time must be at least `target` times that of its unit."""
    tries: int = 1

    @property
    def uses_engine(self) -> bool:
        """Whether it runs once for each engine."""
        return "{engine}" in self.command


def _pymgs(verb: str, flags: str = "") -> str:
    return f"-m pymgs {verb} {{case}} --json --engine {{engine}} {flags}"


def _costs_within(gap: float) -> str:
    return _pymgs("value", f"--gap {gap} --tolerance 0")


_VALUE, _SCHEDULE, _PROBE = _pymgs("value"), _pymgs("schedule"), "-m benchmarks.probes"
_UNTIL_AIM = " --time-limit {aim_seconds}"
_GERMANY, _TEXAS, _WEAK = "year/campus-germany.yaml", "year/campus-texas.yaml", "year/weak-grid-diesel.yaml"
_FEEDER = "day/feeder-flexibility.yaml"

# fmt: off
ROWS = {row.name: row for row in (
    Row(LP, "The LP unit", f"{_PROBE} lp_unit {{case}}", _GERMANY, unit=SECONDS),
    Row("cold-start", "A day's value from a cold start, Julia's included", _VALUE, _GERMANY, cases.first_day,
        unit=SECONDS, target=10),
    Row("germany", "campus-germany within 1%", _VALUE, _GERMANY,
        target=3, aim=1, megabytes=1500, expected=True),
    Row("twice", "The same result a second time", _VALUE, _GERMANY, unit="germany", repeats=True),
    Row("germany-tight", "campus-germany within 0.1%", _pymgs("value", "--tolerance 0.001"), _GERMANY,
        target=12, aim=5, expected=True),
    Row("texas", "campus-texas within 1%", _VALUE, _TEXAS, target=10, aim=3, expected=True),
    Row("texas-hard", "campus-texas, deliverable, with start costs: costs within 1%", _costs_within(0.01),
        _TEXAS, cases.hard, target=40),
    Row("texas-hard-aim", "The hard campus-texas: costs within 0.1%", _costs_within(0.001) + _UNTIL_AIM,
        _TEXAS, cases.hard, aim=20),
    Row("peak-hours", "campus-germany in 90 peak hours", _pymgs("value", "--peak-days 30 --peak-hours 3"),
        _GERMANY, target=20, aim=5),
    Row("table-one", "Table I: four curves of ten levels",
        "-m examples.value_of_ramping {case} --json --engine {engine}", _GERMANY, target=100, aim=40),
    Row("weak-grid", "weak-grid-diesel: costs within 4%", _costs_within(0.04), _WEAK,
        target=40, expected=True),
    Row("weak-grid-aim", "weak-grid-diesel: costs within 1%", _costs_within(0.01) + _UNTIL_AIM, _WEAK,
        aim=40, expected=True),
    Row("weak-grid-stalls", "weak-grid-diesel with default options ends by itself", _VALUE, _WEAK,
        status="stalled", expected=True),
    Row("quarter-hours", "campus-germany in quarter-hours", _VALUE, "year/campus-germany-15min.yaml",
        unit="germany", target=6),
    Row("ten-years", "campus-germany, repeated for ten years", _VALUE, _GERMANY, cases.ten_times,
        unit="germany", target=12, megabytes=3000),
    Row("sufficiency-year", "campus-germany with sufficiency, within 0.5%", _pymgs("schedule", "--gap 0.005"),
        _GERMANY, cases.sufficiency, target=20),
    Row("infeasible-year", "An infeasible year is explained", _VALUE, _GERMANY, cases.infeasible,
        status="infeasible"),
    Row("feeder", "A day of 72 scenarios within 2%", _pymgs("schedule", "--gap 0.02"), _FEEDER,
        target=20, expected=True),
    Row("feeder-aim", "A day of 72 scenarios within 0.5%", _pymgs("schedule", "--gap 0.005") + _UNTIL_AIM,
        _FEEDER, aim=20, expected=True),
    Row("network", "A day of 7 scenarios on 33 buses, within 0.5%", _pymgs("schedule", "--gap 0.005"),
        "examples/distribution_market/case.yaml", target=15),
    Row("market-day", "The distribution-market day", _SCHEDULE, "day/distribution-market.yaml",
        expected=True),
    Row("prosumer-day", "The prosumer-reserve day", _SCHEDULE, "day/prosumer-reserve.yaml",
        target=2, expected=True),
    Row("sufficiency-day", "The reserve-sufficiency day", _SCHEDULE, "day/reserve-sufficiency.yaml",
        target=2, expected=True),
    Row("reduction", "5,000 forecasts drawn and reduced to 20", f"{_PROBE} reduction {{case}}",
        "examples/feeder_flexibility/case.yaml", cases.many_samples, unit=SECONDS),
    Row("import-libraries", "Importing pandas and pydantic", "-c 'import pandas, pydantic'",
        unit=SECONDS, tries=5),
    Row("import", "Importing pymgs", "-c 'import pymgs'", unit="import-libraries", target=1.5, tries=5),
    Row("import-value", "Importing pymgs and all that value needs", "-c 'from pymgs import value'",
        unit="import-libraries", tries=5),
    Row("reading", "Reading ten years of quarter-hours: the slowest layout over pandas", f"{_PROBE} reading",
        unit=SECONDS, target=5),
    Row("leaks", "Memory over a thousand small solves", f"{_PROBE} leaks {{engine}}", unit=SECONDS),
    Row("common-part", "campus-germany as PyPSA can write it, within 1%", _VALUE, _GERMANY,
        cases.initially_off),
    Row("whole-milp", "The whole year as one MILP in HiGHS, within 1%",
        f"{_PROBE} whole_milp {{case}} {{cap}} {{extra_cost}}", _GERMANY,
        unit="germany", target=10, expected=True, peer=True),
    Row("pypsa", "PyPSA with HiGHS, within 1%", f"{_PROBE} pypsa {{case}} {{cap}} {{extra_cost}}", _GERMANY,
        cases.initially_off, unit="common-part", target=10, peer=True),
)}
# fmt: on
