"""Which engine runs a study."""

import os
import threading

from pymgs.engines.contract import Engine
from pymgs.engines.portable import PortableEngine
from pymgs.errors import CaseError


def choose_engine(name: str | None, workers: int, stop: threading.Event, announce: bool) -> Engine:
    """The engine of that name, ready for so many calls at once."""
    name = name or os.environ.get("PYMGS_ENGINE") or "auto"
    if name not in ("auto", "portable"):
        raise CaseError(f"engine: must be auto, julia or portable, but is {name!r}.")
    return PortableEngine()
