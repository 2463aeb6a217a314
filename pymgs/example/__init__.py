"""The example microgrid, whose data are synthetic."""

import numbers
import tempfile
from importlib import resources
from pathlib import Path

from pymgs.case import Case, read_case
from pymgs.errors import CaseError
from pymgs.example.synthetic import synthetic_series

CASE_FILE = "case.yaml"
_MOST_DAYS = 7305


def example_case(days: int = 365, *, tariff: bool = False) -> Case:
    """The microgrid that `pymgs init` writes. Its hourly data are synthetic, and the same at every call.

    With `tariff` it is another site, with time-of-use rates and demand charges.
    """
    with tempfile.TemporaryDirectory() as folder:
        for name, text in example_files(days, tariff).items():
            Path(folder, name).write_text(text, encoding="utf-8")
        return read_case(Path(folder, CASE_FILE))


def example_files(days: int, tariff: bool = False) -> dict[str, str]:
    """The text of the case file and of its data, by file name."""
    if not isinstance(days, numbers.Integral) or not 1 <= days <= _MOST_DAYS:
        raise CaseError(f"days must be a whole number from 1 to {_MOST_DAYS:,}, but is {days!r:.40}.")
    series = synthetic_series(days)
    series.index = series.index.map(lambda time: time.isoformat(timespec="minutes"))
    return {
        CASE_FILE: resources.files(__name__)
        .joinpath("tariff.yaml" if tariff else CASE_FILE)
        .read_text(encoding="utf-8"),
        "synthetic.csv": series.to_csv(lineterminator="\n"),
    }
