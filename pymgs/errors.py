"""The errors that pymgs raises on purpose. Each has its own exit code on the command line."""


class PymgsError(Exception):
    """The base of every error that pymgs raises on purpose."""

    exit_code = 1


class CaseError(PymgsError):
    """Bad input. The message names the place and the fix."""

    exit_code = 2


class InfeasibleError(PymgsError):
    """No schedule meets the case's rules. The message says when, which rules, and by how much."""

    exit_code = 3


class NoSolutionError(PymgsError):
    """The run was stopped before it had found a schedule."""

    exit_code = 4


class EngineError(PymgsError):
    """The engine that was asked for cannot run here, or failed."""
