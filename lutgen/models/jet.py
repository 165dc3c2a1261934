"""Truncated Taylor series in two variables: exact derivatives on whole arrays."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np


class Jet:
    """A function near a point. ``terms[i, j]`` multiplies dx**i dy**j; absent terms are zero.

    Arithmetic, powers, and numpy's log, log1p, exp, expm1, sqrt, square and tanh all work.
    """

    __slots__ = ("order", "terms")

    def __init__(self, terms: dict[tuple[int, int], Any], order: int) -> None:
        self.terms = terms
        self.order = order

    @classmethod
    def variables(cls, x: Any, y: Any, order: int) -> tuple[Jet, Jet]:
        return cls({(0, 0): x, (1, 0): 1.0}, order), cls({(0, 0): y, (0, 1): 1.0}, order)

    @classmethod
    def constant(cls, value: Any, order: int) -> Jet:
        return cls({(0, 0): value}, order)

    @classmethod
    def of_second_variable(cls, derivatives: Sequence[Any]) -> Jet:
        """Make the jet of a function of y alone from its value and derivatives."""
        terms = {(0, k): value / math.factorial(k) for k, value in enumerate(derivatives)}
        return cls(terms, len(derivatives) - 1)

    @property
    def value(self) -> Any:
        return self.terms.get((0, 0), 0.0)

    def partial(self, i: int, j: int) -> Any:
        """Return the derivative of order i in x and j in y."""
        factor = math.factorial(i) * math.factorial(j)
        term = self.terms.get((i, j), 0.0)
        return term if factor == 1 else factor * term

    def dx(self) -> Jet:
        terms = {(i - 1, j): c if i == 1 else i * c for (i, j), c in self.terms.items() if i}
        return Jet(terms, self.order - 1)

    def dy(self) -> Jet:
        terms = {(i, j - 1): c if j == 1 else j * c for (i, j), c in self.terms.items() if j}
        return Jet(terms, self.order - 1)

    def change(self) -> Jet:
        """Return the jet less its value."""
        return Jet({key: c for key, c in self.terms.items() if key != (0, 0)}, self.order)

    def compose(self, x: Jet, y: Jet) -> Jet:
        """Substitute jets for both variables. Their values must be this jet's own point."""
        order = min(self.order, x.order, y.order)
        x_powers, y_powers = [Jet.constant(1.0, order)], [Jet.constant(1.0, order)]
        for _ in range(order):
            x_powers.append(x_powers[-1] * x.change())
            y_powers.append(y_powers[-1] * y.change())
        total = Jet({}, order)
        for (i, j), c in self.terms.items():
            if i + j <= order:
                total = total + x_powers[i] * y_powers[j] * c
        return total

    def _apply(self, taylor: Sequence[Any]) -> Jet:
        """Apply a function, given its Taylor coefficients at this jet's value."""
        change = power = self.change()
        total = Jet.constant(taylor[0], self.order)
        for k in range(1, self.order + 1):
            power = power * change if k > 1 else power
            total = total + power * taylor[k]
        return total

    def __add__(self, other: Any) -> Jet:
        if not isinstance(other, Jet):
            return Jet({**self.terms, (0, 0): self.value + other}, self.order)
        order = min(self.order, other.order)
        terms = {key: c for key, c in self.terms.items() if sum(key) <= order}
        for key, c in other.terms.items():
            if sum(key) <= order:
                terms[key] = terms[key] + c if key in terms else c
        return Jet(terms, order)

    def __mul__(self, other: Any) -> Jet:
        if not isinstance(other, Jet):
            return Jet({key: _times(c, other) for key, c in self.terms.items()}, self.order)
        order = min(self.order, other.order)
        terms: dict[tuple[int, int], Any] = {}
        for (i, j), a in self.terms.items():
            for (k, m), b in other.terms.items():
                if i + j + k + m <= order:
                    key = (i + k, j + m)
                    terms[key] = terms[key] + _times(a, b) if key in terms else _times(a, b)
        return Jet(terms, order)

    def __pow__(self, exponent: Any) -> Jet:
        if isinstance(exponent, Jet):
            return (exponent * self.log()).exp()
        if isinstance(exponent, int) and exponent >= 0:  # Exact at zero too.
            return math.prod([self] * exponent, start=Jet.constant(1.0, self.order))
        inverse = 1.0 / self.value
        taylor = [inverse if exponent == -1 else self.value**exponent]
        for k in range(self.order):
            taylor.append(taylor[-1] * inverse * ((exponent - k) / (k + 1)))
        return self._apply(taylor)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Jet:
        return self * -1.0

    def __sub__(self, other: Any) -> Jet:
        return self + -other

    def __rsub__(self, other: Any) -> Jet:
        return -self + other

    def __truediv__(self, other: Any) -> Jet:
        return self * (other**-1 if isinstance(other, Jet) else 1.0 / other)

    def __rtruediv__(self, other: Any) -> Jet:
        return self**-1 * other

    def __rpow__(self, base: Any) -> Jet:
        return (self * np.log(base)).exp()

    def _logarithm(self, value: Any, argument: Any) -> Jet:
        taylor = [value, 1.0 / argument]
        for k in range(1, self.order):
            taylor.append(taylor[-1] * taylor[1] * (-k / (k + 1)))
        return self._apply(taylor)

    def log(self) -> Jet:
        return self._logarithm(np.log(self.value), self.value)

    def log1p(self) -> Jet:
        return self._logarithm(np.log1p(self.value), 1.0 + self.value)

    def exp(self) -> Jet:
        value = np.exp(self.value)
        return self._apply([value / math.factorial(k) for k in range(self.order + 1)])

    def expm1(self) -> Jet:
        return self.exp().change() + np.expm1(self.value)

    def sqrt(self) -> Jet:
        return self**0.5

    def square(self) -> Jet:
        return self * self

    def tanh(self) -> Jet:
        return 1.0 - 2.0 / ((2.0 * self).exp() + 1.0)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *args: Any, **options: Any) -> Any:
        name = ufunc.__name__
        if method == "__call__" and name in _OPERATORS:
            forward, reflected = _OPERATORS[name]
            return forward(*args) if args[0] is self else reflected(self, args[0])
        if method == "__call__" and name in _FUNCTIONS:
            return getattr(self, name)()
        raise TypeError(f"a model may use arithmetic and {', '.join(_FUNCTIONS)}, but not {name}")


_FUNCTIONS = ("log", "log1p", "exp", "expm1", "sqrt", "square", "tanh")
_OPERATORS: dict[str, tuple[Callable[..., Any], Callable[..., Any]]] = {
    "add": (operator.add, Jet.__radd__),
    "subtract": (operator.sub, Jet.__rsub__),
    "multiply": (operator.mul, Jet.__rmul__),
    "divide": (operator.truediv, Jet.__rtruediv__),
    "power": (operator.pow, Jet.__rpow__),
}


def _times(a: Any, b: Any) -> Any:
    """Multiply, without a pass over an array for a variable's unit slope."""
    if type(a) is float and a == 1.0:
        return b
    return a if type(b) is float and b == 1.0 else a * b


def select(condition: Any, if_true: Jet, if_false: Jet) -> Jet:
    """Choose between two jets, point by point."""
    terms = {
        key: np.where(condition, if_true.terms.get(key, 0.0), if_false.terms.get(key, 0.0))
        for key in {**if_true.terms, **if_false.terms}
    }
    return Jet(terms, min(if_true.order, if_false.order))


def power_sum(coefficients: Mapping[float, Any], x: Jet) -> Jet:
    """Return the sum of c * x**n over a mapping from n to c."""
    return sum((x**n * c for n, c in coefficients.items()), start=Jet({}, x.order))


def smooth_step(x: Jet) -> Jet:
    """Rise from 0 at x = 0 to 1 at x = 1, with four continuous derivatives."""
    inside = x**5 * (126.0 + x * (-420.0 + x * (540.0 + x * (-315.0 + x * 70.0))))
    outside = Jet.constant(np.where(x.value >= 1, 1.0, 0.0), x.order)
    return select((x.value > 0) & (x.value < 1), inside, outside)
