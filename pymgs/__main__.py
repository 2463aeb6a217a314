"""The `pymgs` command, which is also `python -m pymgs`."""

import sys

from pymgs.engines.choice import start_engine_early


def main() -> None:
    """Let Julia start, if it may be needed, before anything slow is imported."""
    start_engine_early(sys.argv[1:])
    from pymgs.cli import app

    app.main()


if __name__ == "__main__":
    main()
