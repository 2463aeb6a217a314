"""Records as the lines of a Markdown table."""

import math

from benchmarks.rows import LP, SECONDS
from benchmarks.running import Record

_COLUMNS = (
    "Work",
    "Engine",
    "Wall (s)",
    "CPU (s)",
    "Peak (MB)",
    "LP units",
    "Target",
    "Aim",
    "Status",
    "Interval",
    "Violations",
    "Overlaps expected",
    "Verdict",
    "Notes",
)
HEADER = f"| {' | '.join(_COLUMNS)} |\n|{'---|' * len(_COLUMNS)}"
_ANSWERS = {True: "yes", False: "NO", None: ""}


def line(record: Record) -> str:
    """One row of the table. Its wall time leaves out Julia's start wherever the target does."""
    cells = (
        record["work"] + (f" (first {record['days']} days)" if record["days"] else ""),
        record["engine"] or "",
        _number(record.get("seconds"), ".2f"),
        _number(record.get("cpu"), ".1f"),
        _number(record.get("megabytes"), ",.0f"),
        _number(record.get("lp_units"), ".2f"),
        _target(record),
        _number(record["aim"], "g"),
        "cap hit" if record.get("cap_hit") else record["status"],
        _interval(record),
        _number(record.get("violations"), "d"),
        _ANSWERS[record.get("overlaps_expected")],
        record["verdict"],
        "; ".join(_notes(record)),
    )
    return "| " + " | ".join(" ".join(cell.replace("|", "/").split()) for cell in cells) + " |"


def _number(figure: float | None, style: str) -> str:
    return "" if figure is None else format(figure, style)


def _target(record: Record) -> str:
    if record["target"] is None:
        return ""
    unit = {LP: "", SECONDS: "×" if record.get("ratio") else " s"}.get(record["unit"], "×")
    memory = f", {record['most_megabytes']:,} MB" if record["most_megabytes"] else ""
    return f"{'≥ ' * record['peer']}{record['target']:g}{unit}{memory}"


def _interval(record: Record) -> str:
    ranges = record.get("ranges", {})
    low, high = ranges.get("extra_cost") or ranges.get("objective") or (None, None)
    if low is None or high is None:
        return "none" if ranges else ""
    return f"{math.floor(low * 10) / 10:,.1f} to {math.ceil(high * 10) / 10:,.1f} ({_width(low, high)})"


def _width(low: float, high: float) -> str:
    return f"{(high - low) / (max(abs(low), abs(high)) or 1):.2%}"


def _notes(record: Record) -> list[str]:
    notes = [record["note"]] if record.get("note") else []
    costs = [record.get("ranges", {}).get(f"{key}.objective", [None]) for key in ("base", "with_service")]
    if not any(None in ends for ends in costs):
        notes.append("costs within " + " and ".join(_width(*ends) for ends in costs))
    if "ratios" in record:
        over = "over " if record["cap_hit"] else ""
        notes += [f"{over}{ratio:.1f}× pymgs ({engine})" for engine, ratio in record["ratios"].items()]
        notes.append(f"overlaps pymgs: {_ANSWERS[record['overlaps_pymgs']] or 'no range to compare'}")
    elif record.get("ratio") and record["unit"] not in (LP, SECONDS):
        notes.append(f"{record['ratio']:.2f}× {record['unit']}")
    if "same" in record:
        notes.append(f"the same result: {_ANSWERS[record['same']]}")
    if (julia := record.get("julia")) and julia["build"]:
        # Added up over the threads, these overstate their share of the wall time.
        crossing = julia["build"] + julia["bridge"]
        notes.append(
            f"Julia's start {julia['start']:.1f} s; build and bridge {crossing:.1f} s, at most "
            f"{crossing / (record['wall'] - julia['start']):.0%} of the run"
        )
    return notes
