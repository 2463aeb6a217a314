"""Testing a schedule on forecasts and outages that it was not made for."""

import numbers
import threading
from collections.abc import Mapping
from typing import Any

import pandas as pd

from pymgs import limits
from pymgs.case import Case, ErrorModel
from pymgs.case.problems import show
from pymgs.errors import CaseError, NoSolutionError
from pymgs.results.out_of_sample import OutOfSample
from pymgs.results.schedule import Schedule
from pymgs.scenarios.outcomes import outcomes
from pymgs.scenarios.sampling import draw_forecasts, stream
from pymgs.studies.running.job import check_schedule
from pymgs.studies.running.progress import Progress
from pymgs.studies.running.recourse import Outcome, Recourse
from pymgs.studies.running.session import ProgressOption, Session, Settings


def out_of_sample(
    schedule: Schedule,
    samples: int = 200,
    seed: int = 0,
    *,
    errors: Mapping[str, ErrorModel | Mapping[str, Any]] | None = None,
    time_limit: float | None = None,
    engine: str | None = None,
    workers: int | None = None,
    progress: ProgressOption = False,
    client: Any = None,
    cancel: threading.Event | None = None,
) -> OutOfSample:
    """Hold a schedule's shared decisions, and dispatch fresh samples at least cost under them.

    A sample is a draw from each error model and, with `islanding`, one outage. No seed repeats the samples
    that the schedule was made from.

    Args:
        schedule: The plan: its commitment and, under `day_ahead`, its exchange.
        samples: How many to draw.
        seed: The seed of the draws.
        errors: Error models by name, in place of the case's `uncertainty.errors`.
        time_limit: Seconds after which the samples that are done so far are returned.

    The other arguments are those of `pymgs.schedule`.
    """
    check_schedule(schedule)
    settings = Settings(time_limit, engine, workers, progress, client, cancel)
    case = schedule.case
    models = checked_models(case, samples, seed, errors)
    series = draw_forecasts(case, models, samples, seed, "test")
    # Without the forecasts, two schedules that differ only in those meet the same outages.
    futures = outcomes(case.replace({"uncertainty": None}))
    starts = stream(seed, "test", "").choice(futures.outage_start, samples, p=futures.probability)
    recourse = Recourse(schedule, futures.outage_steps)
    done: dict[int, Outcome] = {}

    def study(session: Session) -> OutOfSample:
        def dispatch(sample: int) -> None:
            drawn = {name: paths[sample] for name, paths in series.items()}
            if outcome := recourse.dispatch(session.workers, drawn, int(starts[sample])):
                done[sample] = outcome

        session.state = lambda: Progress(f"Dispatched {len(done):,} of {samples:,}", 0.0, len(done) / samples)
        session.workers.map(dispatch, range(samples))
        # Only an unbroken run from the first is a fair draw, since the samples that fail take longer.
        count = next(sample for sample in range(samples + 1) if sample not in done)
        if not count:
            raise NoSolutionError("The run was stopped before it had dispatched a sample. Give it more time.")
        table = pd.DataFrame([done[sample] for sample in range(count)], pd.RangeIndex(count, name="sample"))
        table.insert(0, "outage_start", starts[:count])
        status = "complete" if count == samples else session.stopped_as or "interrupted"
        notes = _notes(case, models, table)
        return OutOfSample(schedule, status, int(seed), session.workers.engine.name, table, notes)

    return Session(settings, case.steps * samples).run(study)


def checked_models(case: Case, samples: Any, seed: Any, errors: Any) -> Mapping[str, ErrorModel]:
    """The error models to draw from, once the arguments are found sound."""
    for name, number, least, most in (("samples", samples, 1, limits.SAMPLES), ("seed", seed, 0, 2**63 - 1)):
        if (
            isinstance(number, bool)
            or not isinstance(number, numbers.Integral)
            or not least <= int(number) <= most
        ):
            raise CaseError(
                f"{name}: must be a whole number from {least} to {most:,}, but is {show(number)}."
            )
    if errors is not None and errors != {}:
        case = case.replace({"uncertainty.errors": errors})
    if errors == {} or case.uncertainty is None or not case.uncertainty.errors:
        raise CaseError(
            "uncertainty.errors: fresh samples need a model of the errors, and there is none. Add one to the "
            "case, such as `uncertainty: {errors: {LOAD: {sigma: 0.05}}}`, or pass `errors`."
        )
    return case.uncertainty.errors


def _notes(case: Case, models: Mapping[str, ErrorModel], table: pd.DataFrame) -> tuple[str, ...]:
    notes = []
    given = case.uncertainty.scenarios if case.uncertainty else ()
    if fixed := sorted({name for scenario in given for name in scenario.series} - set(models)):
        notes.append(f"The scenarios vary {', '.join(fixed)}, but with no error model the samples do not.")
    if (table["failure"] != "").any():
        notes.append("What failed in a sample has no price, so the costs are lower than the true ones.")
    return tuple(notes)
