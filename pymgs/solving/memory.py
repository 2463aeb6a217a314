"""Keeping large results, and handing freed memory back to the system."""

import contextlib
import ctypes
import functools
import sys
from collections.abc import Callable
from typing import Any, TypeVar

_TRIM = getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None


Value = TypeVar("Value")


def kept(method: Callable[[Any], Value]) -> "functools.cached_property[Value]":
    """A `cached_property`. Before Python 3.12 all instances share a lock, so one search waits for another."""
    attribute = functools.cached_property(method)
    vars(attribute)["lock"] = contextlib.nullcontext()
    return attribute


def release_freed_memory() -> None:
    """glibc keeps what each thread has freed for that thread alone. With another C library, do nothing."""
    if _TRIM:
        _TRIM(ctypes.c_size_t(0))
