"""Writing a case's error models out as scenarios."""

import numpy as np

from pymgs import limits
from pymgs.case import Case
from pymgs.errors import CaseError
from pymgs.scenarios.reduction import Reduction, reduce_samples
from pymgs.scenarios.sampling import draw_forecasts
from pymgs.scenarios.size import check_size


def with_scenarios(case: Case) -> tuple[Case, tuple[str, ...]]:
    """The case with its forecasts drawn and reduced, unless it gives them, and notes on that.

    Every study starts here, so this is also where a case that is too large is refused.
    """
    check_size(case)
    uncertainty = case.uncertainty
    if uncertainty is None or uncertainty.scenarios:
        return case, ()
    count, keep = uncertainty.samples, uncertainty.keep
    if count * keep > limits.DISTANCES:
        raise CaseError(
            f"uncertainty: keeping {keep:,} of {count:,} samples needs {count * keep:,} distances, and the "
            f"limit is {limits.DISTANCES:,}. Lower keep or samples."
        )
    samples = draw_forecasts(case, uncertainty.errors, count, uncertainty.seed, "scenarios")
    reduction = reduce_samples(np.hstack(list(samples.values())), keep)
    scenarios = [
        {"probability": probability, "series": {name: paths[row] for name, paths in samples.items()}}
        for row, probability in zip(reduction.kept, reduction.probability, strict=True)
    ]
    drawn = f"uncertainty: {count:,} forecasts were drawn with seed {uncertainty.seed}"
    return case.replace({"uncertainty.scenarios": scenarios}), (drawn + _reduced(reduction, count, case),)


def _reduced(reduction: Reduction, count: int, case: Case) -> str:
    if len(reduction.kept) == count:
        return ", and all are kept."
    text = f" and reduced to {len(reduction.kept):,}"
    if reduction.candidates < count:
        text += f" of the first {reduction.candidates:,}"
    text += f", at a Kantorovich distance of {reduction.distance:,.4g} {case.power_unit}"
    if len(reduction.kept) > 1:
        text += f" ({reduction.first_distance:,.4g} {case.power_unit} if one were kept)"
    return f"{text}."
