"""Linear expressions with one value for each scenario and step."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Union

import numpy as np
from numpy.typing import NDArray

from pymgs.engines.contract import Indices

Numbers = float | NDArray[np.floating] | NDArray[np.bool_]
Operand = Union["Linear", Numbers]


@dataclass(frozen=True)
class Linear:
    """A sum of coefficients times columns, and a constant. A column of -1 stands for zero."""

    terms: tuple[tuple[Numbers, Indices], ...] = ()
    constant: Numbers = 0.0

    # Makes numpy leave `array * expression` to the reflected operators below.
    __array_ufunc__ = None

    def __add__(self, other: Operand) -> "Linear":
        if isinstance(other, Linear):
            return Linear(self.terms + other.terms, self.constant + other.constant)
        return Linear(self.terms, self.constant + other)

    def __mul__(self, factor: Numbers) -> "Linear":
        return Linear(
            tuple((weight * factor, columns) for weight, columns in self.terms), self.constant * factor
        )

    def __neg__(self) -> "Linear":
        return self * -1.0

    def __sub__(self, other: Operand) -> "Linear":
        return self + other * -1.0

    def __rsub__(self, other: Numbers) -> "Linear":
        return -self + other

    __radd__, __rmul__ = __add__, __mul__

    def __le__(self, other: Operand) -> "Rule":
        return Rule(self - other, -np.inf, 0.0)

    def __ge__(self, other: Operand) -> "Rule":
        return Rule(self - other, 0.0, np.inf)

    def equals(self, other: Operand) -> "Rule":
        """The rule that both sides are the same."""
        return Rule(self - other, 0.0, 0.0)

    def between(self, lower: Numbers, upper: Numbers) -> "Rule":
        """The rule that this lies within two limits."""
        return Rule(self, lower, upper)

    def before(self, steps: int = 1, outside: float = 0.0) -> "Linear":
        """The value so many steps earlier, which is `outside` before the horizon."""
        terms = tuple(
            (_shift(weight, steps, 0.0) if np.ndim(weight) else weight, _shift(columns, steps, -1))
            for weight, columns in self.terms
        )
        constant = self.constant * np.ones((1, self.terms[0][1].shape[1]))
        return Linear(terms, _shift(constant, steps, outside))

    def after(self, steps: int = 1) -> "Linear":
        """The value so many steps later, which is zero beyond the horizon."""
        return self.before(-steps)

    def at(self, steps: NDArray[np.integer]) -> "Linear":
        """In each step, the value in the step that `steps` names there. It is zero where that is -1."""

        def pick(values: Numbers | Indices, outside: float) -> NDArray:
            whole = np.broadcast_to(values, np.broadcast_shapes(np.shape(values), steps.shape))
            return np.where(steps >= 0, whole[:, steps[0]], outside).astype(whole.dtype)

        terms = tuple((pick(weight, 0.0), pick(columns, -1)) for weight, columns in self.terms)
        return Linear(terms, pick(self.constant, 0.0))


@dataclass(frozen=True)
class Rule:
    """An expression and the limits that it must keep."""

    expression: Linear
    lower: Numbers
    upper: Numbers


def total(parts: Iterable[Operand]) -> Linear:
    """The sum of any number of expressions."""
    return sum(parts, Linear())  # type: ignore[return-value]


def _shift(values: Numbers | Indices, steps: int, outside: float) -> NDArray:
    values = np.asarray(values)
    shifted = np.full_like(values, outside)
    if steps >= 0:
        shifted[:, steps:] = values[:, : max(values.shape[1] - steps, 0)]
    else:
        shifted[:, :steps] = values[:, -steps:]
    return shifted
