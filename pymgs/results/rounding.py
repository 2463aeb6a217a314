"""Numbers written with no more digits than their proven interval supports."""

import math
from collections.abc import Callable, Collection

Bounds = tuple[float, float]

# A solver's own tolerances leave this much between two figures that are the same.
_NOISE = 1e-9
_MOST_DECIMALS = 6


def is_exact(bounds: Bounds) -> bool:
    """Whether the two ends differ by no more than rounding noise."""
    low, high = bounds
    return math.isfinite(high - low) and high - low <= _NOISE * max(1.0, abs(low), abs(high))


def decimals(bounds: Bounds) -> int:
    """The decimals that make the interval 3 to 30 units of the last digit wide. Below 0 they round to tens.

    A narrow interval gets no more than cents, or four digits of a small number.
    """
    low, high = bounds
    size = max((abs(end) for end in bounds if math.isfinite(end)), default=0.0)
    most = _plain_decimals(size)
    if is_exact(bounds) or not math.isfinite(high - low):
        return most
    return min(most, -math.floor(math.log10((high - low) / 3)))


def number_text(number: float, bounds: Bounds | None = None) -> str:
    """A number, rounded to the digits that its interval supports."""
    return _text(number, decimals(bounds or (number, number)), round)


def interval_text(bounds: Bounds) -> str:
    """Both ends, rounded outward so that the printed interval is still proven."""
    if is_exact(bounds):
        return number_text(bounds[1])
    digits = decimals(bounds)
    low = _text(bounds[0], digits, lambda units: math.floor(units + 1e-6))
    high = _text(bounds[1], digits, lambda units: math.ceil(units - 1e-6))
    return f"{low} to {high}"


def amount_text(amount: float) -> str:
    """A power, an energy or a count of hours, without trailing zeros."""
    text = _text(amount, 0 if abs(amount) >= 1000 else _plain_decimals(abs(amount)), round)
    return text.rstrip("0").rstrip(".") if "." in text else text


def column_text(numbers: Collection[float]) -> list[str]:
    """Figures that have no interval of their own, to one precision: about four digits of the largest."""
    size = max((abs(number) for number in numbers if math.isfinite(number)), default=0.0)
    digits = 0 if size >= 1000 else _plain_decimals(size)
    return ["" if math.isnan(number) else _text(number, digits, round) for number in numbers]


def _plain_decimals(size: float) -> int:
    if size < 10.0**-_MOST_DECIMALS:
        return 2
    return min(_MOST_DECIMALS, max(2, 3 - math.floor(math.log10(size))))


def _text(number: float, digits: int, to_whole: Callable[[float], int]) -> str:
    if not math.isfinite(number):
        return "unknown"
    return f"{to_whole(number * 10.0**digits) / 10.0**digits:,.{max(digits, 0)}f}"
