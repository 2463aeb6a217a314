"""Imports of optional packages."""

import importlib
from types import ModuleType

from pymgs.errors import PymgsError


class MissingExtraError(PymgsError, ImportError):
    """A feature needs a package that the base install leaves out."""

    exit_code = 2


def require(module: str, extra: str) -> ModuleType:
    """Import `module`, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise MissingExtraError(
            f"This needs the package {error.name}, which is in the '{extra}' extra. "
            f'In your clone of pymgs, run: pip install ".[{extra}]"'
        ) from error
