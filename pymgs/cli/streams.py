"""Standard output and standard error, when they are full or closed."""

import os
import sys
from typing import Any, TextIO

from pymgs.errors import PymgsError


class OutputError(PymgsError):
    """Standard output cannot be written."""


class _Guarded:
    """A stream that fails at most once, and then swallows the rest."""

    def __init__(self, stream: TextIO | None, fatal: bool) -> None:
        self._closed, self._fatal = stream is None, fatal
        self._stream = stream or open(os.devnull, "w")  # noqa: SIM115, PTH123 (it lasts as long as the process)
        if hasattr(self._stream, "reconfigure"):
            # A name that the terminal's encoding lacks must not cost the user the answer.
            self._stream.reconfigure(errors="backslashreplace")

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        if self._closed and text:
            self._closed = False
            self._fail("it is closed")
        try:
            self._stream.write(text)
            # A failure that waited for the last flush would come too late for an exit code.
            if text:
                self._stream.flush()
        except OSError as error:
            with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), self._stream.fileno())
            # A reader that has had enough, as `head` has, wants no message.
            if isinstance(error, BrokenPipeError) and self._fatal:
                raise
            self._fail(error.strerror or str(error))
        return len(text)

    def _fail(self, cause: str) -> None:
        if self._fatal:
            raise OutputError(f"standard output cannot be written: {cause}. Send it somewhere else.")


def guard_streams() -> None:
    """Make a failure of standard output an `OutputError`. One of standard error must not end the run."""
    sys.stdout, sys.stderr = _Guarded(sys.stdout, fatal=True), _Guarded(sys.stderr, fatal=False)
