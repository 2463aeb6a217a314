"""The `pymgs` command, which is also `python -m pymgs`."""

import atexit
import gc
import sys

from pymgs.engines.choice import start_engine_early

_OBJECTS_BETWEEN_COLLECTIONS = 50_000


def main() -> None:
    """Let Julia start, if it may be needed, before anything slow is imported."""
    start_engine_early(sys.argv[1:])
    # Loading pandas makes many objects and no garbage, and collecting at exit frees what is freed anyway.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    from pymgs.cli import app

    app.main()


if __name__ == "__main__":
    main()
