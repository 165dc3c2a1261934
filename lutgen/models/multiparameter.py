"""The residual Helmholtz energy of a reference equation, on whole arrays.

The coefficients are read from the fluid's file in CoolProp, whose names for them are kept. With
delta = rho / rho_reducing and tau = T_reducing / T, each term is n delta**d tau**t times a factor
that falls off.

A search for the density takes most evaluations, all at one T. So beside its `series`, each kind
of term has its `isotherms`, which do the work that depends on T only once.

No sum goes through BLAS, whose rounding may depend on the number of its threads.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from lutgen.models.jet import Jet
from lutlib.numerics.arrays import Floats, Integers

Record = Mapping[str, Any]
_Columns = Mapping[str, Floats]  # Each coefficient as [term, 1].
# Takes delta on some of the isotherms, and their numbers. Gives delta d/ddelta of the energy, and
# delta**2 d2/ddelta2, as two rows.
DensitySlopes = Callable[[Floats, Integers], Floats]

_HIGHEST_ORDER = 3  # That of the fundamental derivative.
# A term of the critical region is left out where its bell is below exp(-this). Its third
# derivatives are at most 1e8 times the bell, and so far below rounding.
_BELL_ENDS = 60.0
# On the critical isochore those terms have no series, so delta is this far from 1, as in CoolProp.
_LEAST_DISTANCE = 10 * np.finfo(float).eps


class UnknownTerm(Exception):
    """The equation has a kind of term that is not written here."""


def sum_of_terms(terms: Jet) -> Jet:
    """Add up a jet whose coefficients are arrays [term, state]."""
    return Jet({key: c.sum(axis=0) for key, c in terms.terms.items()}, terms.order)


def _sum_of_products(first: Jet, second: Jet) -> Jet:
    """`sum_of_terms` of a product, without an array for each product of coefficients."""
    total: dict[tuple[int, int], Any] = {}
    for (i, j), a in first.terms.items():
        for (k, m), b in second.terms.items():
            if i + j + k + m <= first.order:
                key, product = (i + k, j + m), np.einsum("kn,kn->n", a, b)
                total[key] = total[key] + product if key in total else product
    return Jet(total, first.order)


def _columns(record: Record) -> dict[str, Floats]:
    lists = {name: values for name, values in record.items() if isinstance(values, list)}
    return {name: np.array(values, dtype=float)[:, None] for name, values in lists.items()}


def _binomial(exponent: Floats, k: int) -> Floats:
    """The coefficient of x**k in (1 + x)**exponent."""
    falling = math.prod((exponent - i for i in range(k)), start=np.ones_like(exponent))
    return falling / math.factorial(k)


def _whole(exponents: Floats) -> Integers:
    if (exponents % 1).any() or (exponents < 0).any():
        raise UnknownTerm("a power of delta that is not a whole number")
    return exponents.ravel().astype(int)


def _powers(x: Floats, highest: int) -> Floats:
    powers = np.ones((highest + 1, x.size))
    for k in range(highest):
        np.multiply(powers[k], x, out=powers[k + 1])
    return powers


class _Factor(NamedTuple):
    """Each term's exp(-g delta**power - eta (delta - epsilon)**2 + in_tau(tau))."""

    g: Any = 0.0
    power: Any = 0.0
    eta: Any = 0.0
    epsilon: Any = 0.0
    in_tau: Callable[[Jet], Jet] | None = None


def _factor(kind: str, c: _Columns) -> _Factor:
    def tau_power(weight: Floats, exponent: Floats) -> Callable[[Jet], Jet]:
        return lambda tau: (tau.log() * exponent).exp() * -weight

    def bell(tau: Jet) -> Jet:
        return (tau - c["gamma"]).square() * -c["beta"]

    match kind.removeprefix("ResidualHelmholtz"):
        case "Power":
            return _Factor(np.sign(c["l"]), c["l"])
        case "Exponential":
            return _Factor(c["g"], c["l"])
        case "Lemmon2005":
            return _Factor(np.sign(c["l"]), c["l"], in_tau=tau_power(np.sign(c["m"]), c["m"]))
        case "DoubleExponential":
            return _Factor(c["gd"], c["ld"], in_tau=tau_power(c["gt"], c["lt"]))
        case "Gaussian":
            return _Factor(eta=c["eta"], epsilon=c["epsilon"], in_tau=bell)
        case "GaoB":
            return _Factor(
                eta=-c["eta"], epsilon=c["epsilon"], in_tau=lambda tau: 1 / (c["b"] - bell(tau))
            )
    raise UnknownTerm(kind)


class _Separable:
    """Terms whose factor is a function of delta times one of tau: all but `_NonAnalytic`.

    Neighbours with the same factor form a family. It is summed first, and takes that factor once.
    """

    def __init__(self, record: Record) -> None:
        c = _columns(record)
        factor, count = _factor(record["type"], c), len(c["n"])
        self._in_tau = factor.in_tau
        shapes = np.hstack([np.broadcast_to(each, (count, 1)) for each in factor[:4]])
        is_first = np.diff(shapes, axis=0, prepend=np.nan).any(axis=1) | bool(self._in_tau)
        starts = np.flatnonzero(is_first)
        self._families = [slice(*ends) for ends in zip(starts, [*starts[1:], count], strict=True)]
        g, power, self._eta, self._epsilon = shapes[starts].T[:, :, None]
        self._d, self._l = _whole(c["d"]), _whole(power)
        self._highest = max(self._d.max(), self._l.max())
        self._t, self._which_t = np.unique(c["t"].ravel(), return_inverse=True)
        orders = range(_HIGHEST_ORDER + 1)
        self._fall = [-g * _binomial(power, i) for i in orders] if g.any() else None
        self._weights = {
            (i, j): (c["n"] * _binomial(c["d"], i) * _binomial(-c["t"], j)).ravel()
            for i in orders
            for j in orders
        }

    def _tau_powers(self, tau: Floats) -> Floats:
        return np.asarray(np.exp(self._t[:, None] * np.log(tau)))

    def _polynomials(
        self, keys: list[tuple[int, int]], delta_powers: Floats, tau_powers: Floats
    ) -> Floats:
        """Return these coefficients of each family's sum, as [key, family, state]."""
        weights = np.array([self._weights[key] for key in keys])
        if len(self._families) == self._d.size:
            return weights[:, :, None] * (delta_powers[self._d] * tau_powers[self._which_t])
        sums = np.empty((len(keys), len(self._families), delta_powers.shape[1]))
        for k, family in enumerate(self._families):
            products = delta_powers[self._d[family]]
            products *= tau_powers[self._which_t[family]]
            np.einsum("mk,kn->mn", weights[:, family], products, out=sums[:, k])
        return sums

    def _in_delta(self, delta: Floats, delta_powers: Floats, order: int) -> list[Floats]:
        """Return the series of the factor's exponent in delta. No kind has both of its parts."""
        if self._fall:
            falling = delta_powers[self._l]
            return [weight * falling for weight in self._fall[: order + 1]]
        offset, scaled = delta - self._epsilon, delta * -self._eta
        return [offset * offset * -self._eta, 2 * offset * scaled, delta * scaled][: order + 1]

    def series(self, delta: Jet, tau: Jet) -> Jet:
        order, powers = delta.order, _powers(delta.value, self._highest)
        keys = [(i, j) for i in range(order + 1) for j in range(order + 1 - i)]
        sums = self._polynomials(keys, powers, self._tau_powers(tau.value))
        polynomials = Jet(dict(zip(keys, sums, strict=True)), order)
        if self._in_tau:
            polynomials *= self._in_tau(tau).exp()
        in_delta = enumerate(self._in_delta(delta.value, powers, order))
        return _sum_of_products(polynomials, Jet({(i, 0): c for i, c in in_delta}, order).exp())

    def isotherms(self, tau: Floats) -> DensitySlopes:
        tau_powers = self._tau_powers(tau)
        in_tau = self._in_tau(Jet.constant(tau, 0)).value if self._in_tau else None

        def slopes(delta: Floats, index: Integers) -> Floats:
            powers = _powers(delta, self._highest)
            sums = self._polynomials([(0, 0), (1, 0), (2, 0)], powers, _some(tau_powers, index))
            exponent, rise, half_bend = self._in_delta(delta, powers, 2)
            sums *= np.exp(exponent if in_tau is None else exponent + _some(in_tau, index))
            first = sums[1] + rise * sums[0]
            second = 2 * (sums[2] + half_bend * sums[0]) + rise * (first + sums[1])
            return np.array([first.sum(axis=0), second.sum(axis=0)])

        return slopes


def _some(values: Floats, index: Integers) -> Floats:
    """Return the columns with these rising numbers. All, or the only one, need no copy."""
    return values if values.shape[1] in (1, index.size) else values.take(index, axis=1)


class _NonAnalytic:
    """The terms of water and CO2 that are singular at the critical point.

    Each is n delta Delta**b exp(-C (delta - 1)**2 - D (tau - 1)**2), with Delta = theta**2 +
    B |delta - 1|**(2 a) and theta = 1 - tau + A |delta - 1|**(1 / beta).
    """

    def __init__(self, record: Record) -> None:
        self._columns = _columns(record)

    def _near(self, delta: Floats, tau: Floats) -> tuple[Integers, Floats]:
        """Return the numbers of the states where these terms count, and their delta - 1."""
        c = self._columns
        depth = c["C"].min() * (delta - 1) ** 2 + c["D"].min() * (tau - 1) ** 2
        near = np.flatnonzero(depth < _BELL_ENDS)
        offset = delta[near] - 1
        return near, np.where(np.abs(offset) < _LEAST_DISTANCE, _LEAST_DISTANCE, offset)

    def series(self, delta: Jet, tau: Jet) -> Jet:
        c, count = self._columns, delta.value.size
        near, offset = self._near(delta.value, tau.value)
        if not near.size:
            return Jet({}, delta.order)
        delta, tau = (Jet({k: v[near] for k, v in x.terms.items()}, x.order) for x in (delta, tau))
        squared = (delta.change() + offset).square()
        logarithm = squared.log()
        theta = (logarithm * (0.5 / c["beta"])).exp() * c["A"] + (1 - tau)
        distance = theta.square() + (logarithm * c["a"]).exp() * c["B"]
        exponent = distance.log() * c["b"] - (squared * c["C"] + (tau - 1).square() * c["D"])
        found = sum_of_terms(exponent.exp() * c["n"]) * delta
        terms = {key: np.zeros(count) for key in found.terms}
        for key, values in found.terms.items():
            terms[key][near] = values
        return Jet(terms, delta.order)

    def isotherms(self, tau: Floats) -> DensitySlopes:
        def slopes(delta: Floats, index: Integers) -> Floats:
            found = np.zeros((2, delta.size))
            near, offset = self._near(delta, tau[index])
            if near.size:
                found[:, near] = self._slopes(delta[near], offset, tau[index[near]])
            return found

        return slopes

    def _slopes(self, delta: Floats, offset: Floats, tau: Floats) -> tuple[Floats, Floats]:
        """`rise` and `bend` are delta d/ddelta and delta**2 d2/ddelta2."""
        c, logarithm, lever = self._columns, np.log(np.abs(offset)), delta / offset
        p, q = 1 / c["beta"], 2 * c["a"]
        in_theta, in_distance = c["A"] * np.exp(p * logarithm), c["B"] * np.exp(q * logarithm)
        theta, theta_rise = in_theta + (1 - tau), p * in_theta
        distance = theta * theta + in_distance
        # Those of Delta over Delta, and then of the logarithm of the term over delta.
        rise = (2 * theta * theta_rise + q * in_distance) * lever / distance
        bend = 2 * theta_rise * (theta_rise + (p - 1) * theta) + q * (q - 1) * in_distance
        bend = c["b"] * (bend * lever**2 / distance - rise * rise) - 2 * c["C"] * delta**2
        rise = c["b"] * rise - 2 * c["C"] * (delta * offset)
        exponent = c["b"] * np.log(distance) - c["C"] * offset**2 - c["D"] * (tau - 1) ** 2
        terms = c["n"] * delta * np.exp(exponent)
        return (terms * (1 + rise)).sum(axis=0), (terms * (rise * (2 + rise) + bend)).sum(axis=0)


class ResidualTerms:
    """The residual Helmholtz energy over R T.

    Raises:
        UnknownTerm: `records`, the list "alphar" of a fluid's file, cannot be evaluated here.
    """

    def __init__(self, records: Sequence[Record]) -> None:
        self._parts = [
            _NonAnalytic(each) if each["type"].endswith("NonAnalytic") else _Separable(each)
            for each in records
        ]

    def series(self, delta: Floats, tau: Floats, order: int) -> Jet:
        """Expand it in the relative changes of rho and T, to at most the third order."""
        in_rho = Jet({(0, 0): delta, (1, 0): delta}, order)
        in_T = Jet({(0, j): -tau if j % 2 else tau for j in range(order + 1)}, order)
        return sum((part.series(in_rho, in_T) for part in self._parts), start=Jet({}, order))

    def isotherms(self, tau: Floats) -> DensitySlopes:
        parts = [part.isotherms(tau) for part in self._parts]
        return lambda delta, index: np.asarray(sum(part(delta, index) for part in parts))
