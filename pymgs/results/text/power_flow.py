"""A replay through AC power flow in words."""

from pymgs.results.power_flow import PowerFlowReplay
from pymgs.results.text import phrases
from pymgs.results.text.description import Description

_MOST_NAMED = 10


def describe_power_flow(replay: PowerFlowReplay) -> Description:
    """Whether any limit is really broken, and how far the schedule's own figures are off."""
    case, summary = replay.schedule.case, replay.summary()
    writers = {
        "voltage_error": ("Worst voltage error", "{:.6f} per unit".format),
        "loading_error": ("Worst loading error", "{:.3%} of the line's limit".format),
        "min_voltage": ("Lowest voltage", "{:.4f} per unit".format),
        "max_voltage": ("Highest voltage", "{:.4f} per unit".format),
        "max_loading": ("Highest loading", "{:.1%}".format),
        "losses": ("Losses", lambda energy: phrases.energy(case, energy)),
        "scheduled_losses": ("Losses as scheduled", lambda energy: phrases.energy(case, energy)),
    }
    facts = [
        (label, write(summary[key])) for key, (label, write) in writers.items() if summary[key] is not None
    ]
    found = phrases.count(len(replay.broken), "violation") if replay.broken else "no limit broken"
    more = len(replay.broken) - _MOST_NAMED
    return Description(
        f"AC power flow finds {found}.",
        f"pandapower was given the scheduled powers in {phrases.count(len(replay.table), 'step')}.",
        (*facts, *phrases.case_facts(case)),
        (*summary["broken"][:_MOST_NAMED], *[f"and {more:,} more"] * (more > 0)),
    )
