"""Numbers on the command line, one by one or as first:last:step."""

from decimal import Decimal

from pymgs.errors import CaseError

_MOST_LEVELS = 1000


def reserve_levels(texts: list[str]) -> list[float]:
    """The levels that all uses of --reserve stand for."""
    return [level for text in texts for part in text.split(",") for level in levels("--reserve", part)]


def levels(flag: str, text: str) -> list[float]:
    """The number or the numbers that a text stands for."""
    try:
        # In decimals, 0.1:0.3:0.1 ends at exactly 0.3.
        numbers = [Decimal(repr(float(part))) for part in text.split(":")]
    except ValueError:
        numbers = []
    if len(numbers) not in (1, 3) or not all(number.is_finite() for number in numbers):
        raise CaseError(f"{flag}: {text!r} is not a number, nor first:last:step such as 0.5:5:0.5.")
    if len(numbers) == 1:
        return [float(numbers[0])]
    first, last, step = numbers
    if step <= 0 or last < first:
        raise CaseError(f"{flag}: in {text!r}, the step must be above 0 and the last not below the first.")
    if (last - first) / step >= _MOST_LEVELS:
        raise CaseError(f"{flag}: {text!r} has more than {_MOST_LEVELS:,} levels. Take a longer step.")
    return [float(first + step * position) for position in range(int((last - first) / step) + 1)]
