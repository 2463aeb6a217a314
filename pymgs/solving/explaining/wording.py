"""A conflict in the user's words and units."""

from pymgs.case import Case
from pymgs.problem.protocol import Bound
from pymgs.scenarios.outcomes import outcomes
from pymgs.solving.explaining.conflict import Conflict
from pymgs.solving.explaining.rules import Rules
from pymgs.solving.matrix.timeline import Span

_MOST_MISSES, _MOST_RULES = 4, 10
_FORCING = ("'s must_run", "'s min_power", "'s min_charge", "'s min_discharge", "_hours")


def describe(case: Case, rules: Rules, span: Span, conflict: Conflict) -> str:
    """The time, then what falls short, then the rules that cause it, and then the fix."""
    misses = _misses(case, rules, conflict)
    failure = ", and ".join(text for text, _ in misses.values()) or "the rules cannot all be kept"
    message = f"No schedule exists. At {_time(case, span.end - 1)}, {failure}."
    causes, fixes = _causes(case, rules, conflict), [fix for _, fix in misses.values()]
    for column, other in conflict.alternatives.items():
        instead = [entry for template, entry in _misses(case, rules, other).items() if template not in misses]
        key, _, variable = rules.variables[rules.column_variable[column]].partition("/")
        if instead and key in rules.problem.names:
            message += f" With {rules.problem.names[key]} {variable}, {instead[0][0]}."
            fixes = [instead[0][1]]
            held_on = Bound(variable, upper=False, step=span.end - 1, value=1.0, fixed=False)
            causes += [part.bound_name(held_on) for part in rules.problem.components if part.key == key]
        causes += _causes(case, rules, other)
    if causes := [cause for cause in dict.fromkeys(causes) if cause]:
        more = f"; and {len(causes) - _MOST_RULES} more" if len(causes) > _MOST_RULES else ""
        message += f"\nThe rules in conflict: {'; '.join(causes[:_MOST_RULES])}{more}."
    # A rule that forces a power or a run is what to change. More capacity would not help against it.
    forcing = [cause for cause in causes if cause.endswith(_FORCING)][:_MOST_MISSES]
    advice = [f"relax {' or '.join(forcing)}"] if forcing else []
    advice += [fix for fix in dict.fromkeys(fixes) if fix]
    first, *others = advice or ["relax one of the rules, or add capacity"]
    message += f"\nThis is the first time at which it fails. {first[0].upper()}{first[1:]}."
    message += "".join(f" Or {fix}." for fix in others)
    short = any(text.startswith("supply") for text, _ in misses.values())
    if short and any(load.shed_cost is None for load in case.loads):
        message += " A load with a shed_cost may go unserved."
    return message


def _misses(case: Case, rules: Rules, conflict: Conflict) -> dict[str, tuple[str, str]]:
    """By the kind of miss: the worst one in words, and its fix."""
    worst: dict[str, tuple[float, str, str]] = {}
    for row, miss in conflict.misses.items():
        need = rules.labels[rules.row_label[row]].need
        assert need is not None
        template = (need.too_low if miss > 0 else need.too_high) or need.too_low or need.too_high
        # Users' names are part of the template, and may hold braces.
        text = _amount(case, rules, abs(miss) * need.scale, need.unit).join(template.rsplit("{amount}", 1))
        found = abs(miss), text + _scenario(case, int(rules.row_scenario[row])), need.fixes[miss < 0]
        worst[template] = max(worst.get(template, found), found)
    return {template: found[1:] for template, found in list(worst.items())[:_MOST_MISSES]}


def _causes(case: Case, rules: Rules, conflict: Conflict) -> list[str]:
    causes = [rules.labels[label].text for label in rules.row_label[conflict.rows] if label >= 0]
    return causes + [_bound(case, rules, column, upper) for column, upper in conflict.columns.items()]


def _time(case: Case, step: int) -> str:
    moment = case.index[step]
    return f"{moment:%Y-%m-%d %H:%M}{f':{moment:%S}' if moment.second else ''} {moment:%Z}".rstrip()


def _amount(case: Case, rules: Rules, size: float, unit: str) -> str:
    base, power = rules.problem.power_base, case.power_unit
    scale, name = {
        "power": (base, power),
        "energy": (base, f"{power}h"),
        "power_steps": (base * case.step_hours, f"{power}h"),
        "money": (rules.problem.money_base, case.currency or ""),
        "plain": (1.0, ""),
    }[unit]
    return f"{float(f'{size * scale:.4g}'):,.10g} {name}".rstrip()


def _scenario(case: Case, number: int) -> str:
    if number < 0:
        return ""
    futures, words = outcomes(case), ""
    if case.uncertainty and len(case.uncertainty.scenarios) > 1:
        forecast = int(futures.forecast[number])
        words += f" in {case.uncertainty.scenarios[forecast].name or f'uncertainty.scenarios[{forecast}]'}"
    if futures.outage_start[number] >= 0:
        words += f" with an outage from {_time(case, int(futures.outage_start[number]))}"
    return words


def _bound(case: Case, rules: Rules, column: int, upper: bool) -> str:
    problem, program = rules.problem, rules.timeline.program
    if rules.column_variable[column] < 0:
        return ""
    key, _, variable = rules.variables[rules.column_variable[column]].partition("/")
    lowest, highest = float(program.lower[column]), float(program.upper[column])
    step = int(rules.timeline.column_step[column])
    bound = Bound(variable.rstrip("0123456789"), upper, step, highest if upper else lowest, lowest == highest)
    return next((part.bound_name(bound) for part in problem.components if part.key == key), "")
