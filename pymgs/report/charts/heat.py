"""The heat balance."""

from collections.abc import Iterator

from pymgs.report.charts import palette
from pymgs.report.charts.chart import INK, Chart, Section
from pymgs.report.charts.dispatch import averaged
from pymgs.report.charts.timeline import Clock, Panel, Trace, area, line, timeline
from pymgs.results.schedule import Schedule


def heat(schedules: dict[str, Schedule], clock: Clock) -> Iterator[Chart]:
    """A stack of the sources for each schedule, above what the tanks hold."""
    *_, schedule = schedules.values()
    if (case := schedule.case).heat is None:
        return
    panels = [
        Panel(label, case.power_unit, _stack(entry), 170, {"matches": "y"} if position else None)
        for position, (label, entry) in enumerate(schedules.items())
    ]
    caption = "The sources are stacked above zero. What is dumped, or fills a tank, is below it."
    if case.heat.tanks:
        stored = line("In the tanks", schedule.expected(schedule.stored_heat).sum(axis=1), palette.TANKS[0])
        title = "In the tanks" + ", with it" * (len(schedules) > 1)
        panels.append(
            Panel(title, f"{case.power_unit}h", [stored | {"showlegend": False}], 80, {"rangemode": "tozero"})
        )
    yield Chart("heat", Section.RUNNING, "Heat", caption + averaged(schedule), timeline(clock, panels))


def _stack(schedule: Schedule) -> list[Trace]:
    given, taken = (
        schedule.expected(part) for part in (schedule.heat.clip(lower=0), schedule.heat.clip(upper=0))
    )
    balance = schedule.expected(schedule.heat_balance)
    parts = [
        (layer.label, layer.total(table), layer.colour, stack)
        for table, stack in ((given, "given"), (taken, "taken"))
        for layer in palette.heat_layers(schedule.case)
    ]
    parts.append(("Dumped", -balance["dumped"], palette.DUMPED, "taken"))
    noise = 1e-6 * balance["supplied"].max()
    return [
        *(area(*part) for part in parts if part[1].abs().max() > noise),
        line("Heat demand", balance["demand"], INK),
    ]
