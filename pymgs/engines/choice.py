"""Which engine runs a study."""

import functools
import logging
import os
import sys
import threading

from pymgs.engines.contract import Engine
from pymgs.errors import CaseError, EngineError, NoSolutionError

_NAMES = ("auto", "julia", "portable")
_logger = logging.getLogger("pymgs")


def choose_engine(name: str | None, workers: int, stop: threading.Event, announce: bool) -> Engine:
    """The engine of that name, ready for so many calls at once.

    What the user should know goes to the log, and with `announce` to standard error if nothing shows the log.
    """
    place = "engine"
    if name is None:
        place, name = "PYMGS_ENGINE", os.environ.get("PYMGS_ENGINE") or "auto"
    if name not in _NAMES:
        raise CaseError(f"{place}: must be auto, julia or portable, but is {name!r}.")
    try:
        julia = None if name == "portable" else _julia(workers, stop, announce, required=name == "julia")
    except InterruptedError:
        raise NoSolutionError("The run was interrupted while Julia was starting.") from None
    if julia is not None:
        return julia
    from pymgs.engines.portable import PortableEngine

    return PortableEngine()


def _julia(workers: int, stop: threading.Event, announce: bool, required: bool) -> Engine | None:
    from pymgs.engines.julia import JuliaEngine, installation, starting

    tell = functools.partial(_tell, announce=announce)
    with starting.one_at_a_time(stop):
        if not (required or starting.is_running()) and (reason := installation.remembered_failure()):
            _logger.info("Julia is not tried again until `pymgs setup` is run, because %s.", reason)
            return None
        try:
            starting.running_bridge(workers, stop, tell)
        except EngineError as error:
            if required:
                raise EngineError(
                    f"The Julia engine cannot run, because {error}. Run `pymgs doctor` for details, or "
                    "choose the portable engine."
                ) from None
            installation.remember(failure=str(error))
            tell(
                f"The Julia engine cannot run, because {error}. The portable engine, which solves the same "
                "model, is used from now on. Run `pymgs setup` to try Julia again."
            )
            return None
    return JuliaEngine(workers, tell)


def _tell(message: str, announce: bool) -> None:
    _logger.warning("%s", message)
    handlers = [*_logger.handlers, *(logging.root.handlers if _logger.propagate else [])]
    shown = _logger.isEnabledFor(logging.WARNING) and any(map(_shows_warnings, handlers))
    if announce and not shown:
        print(message, file=sys.stderr, flush=True)


def _shows_warnings(handler: logging.Handler) -> bool:
    unseen = isinstance(handler, logging.NullHandler | logging.FileHandler)
    return not unseen and handler.level <= logging.WARNING
