"""The semi-ideal gas: heat-capacity correlations with closed-form enthalpy and entropy.

A correlation gives g/R at the reference pressure, in K, as a series in T.
"""

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval

from lutgen._errors import ConfigError
from lutgen.config.schema import Einstein, Species
from lutgen.fluids.species import GAS_CONSTANT, required
from lutgen.models.jet import Jet, smooth_step
from lutlib.numerics.arrays import Floats

REFERENCE_T = 298.15  # K
REFERENCE_P = 101325.0  # Pa
_BLEND = 0.03  # Half the width of the blend between two pieces, as a share of their break point.

# h/R, s/R, cp/R and dcp/dT/R at T.
Caloric = Callable[[Floats], tuple[Any, Any, Any, Any]]


def _laurent(coefficients: Floats, lowest: int, t: Floats) -> Any:
    """Sum coefficients[k] * t**(lowest + k)."""
    return polyval(t, coefficients) * t**lowest if lowest else polyval(t, coefficients)


def _series(coefficients: Floats, lowest: int, T_reducing: float, T: Floats) -> Any:
    t, n = T / T_reducing, np.arange(lowest, lowest + len(coefficients))
    log_t = np.log(t)
    h = t * _laurent(coefficients / np.where(n == -1, np.inf, n + 1), lowest, t)
    s = _laurent(coefficients / np.where(n == 0, np.inf, n), lowest, t)
    return (
        T_reducing * (h + coefficients[n == -1].sum() * log_t),
        s + coefficients[n == 0].sum() * log_t,
        _laurent(coefficients, lowest, t),
        _laurent(coefficients * n, lowest, t) / T,
    )


def _einstein(fit: Einstein, T: Floats) -> Any:
    h, s, cp, slope = fit.constant * T, fit.constant * np.log(T), fit.constant + 0 * T, 0 * T
    for weight, temperature in fit.terms:
        u = temperature / T
        occupation = 1 / np.expm1(np.minimum(u, 700.0))
        term = weight * u * u * occupation * (1 + occupation)
        h = h + weight * temperature * occupation
        s = s + weight * (u * occupation + np.log1p(occupation))
        cp, slope = cp + term, slope + term * (u * (1 + 2 * occupation) - 2) / T
    return h, s, cp, slope


@dataclass(frozen=True)
class _Piece:
    T_min: float
    T_max: float
    caloric: Caloric
    h_offset: float = 0.0
    s_offset: float = 0.0

    def gibbs(self, T: Floats, order: int) -> Jet:
        h, s, cp, slope = self.caloric(T)
        h, s, cp_over_T = h + self.h_offset, s + self.s_offset, cp / T
        derivatives = [h - T * s, -s, -cp_over_T]
        return Jet.of_second_variable(derivatives + [(cp_over_T - slope) / T] * (order > 2))

    def h_and_s(self, T: float) -> tuple[float, float]:
        h, s, *_ = self.caloric(np.array(T))
        return float(h) + self.h_offset, float(s) + self.s_offset

    def shifted(self, dh: float, ds: float) -> "_Piece":
        return replace(self, h_offset=self.h_offset + dh, s_offset=self.s_offset + ds)


def _polynomial(low: float, high: float, a: Sequence[float], lowest: int, T0: float) -> _Piece:
    return _Piece(low, high, partial(_series, np.array(a), lowest, T0))


class Correlation:
    """Pieces with h and s continuous, whose potentials are blended around each break point."""

    def __init__(self, pieces: Sequence[_Piece], h: float | None, s: float) -> None:
        """Anchor at h/R and s/R at 298.15 K. Without h, it is cp times that temperature."""
        joined = [pieces[0]]
        for piece in pieces[1:]:
            (h0, s0), (h1, s1) = joined[-1].h_and_s(piece.T_min), piece.h_and_s(piece.T_min)
            joined.append(piece.shifted(h0 - h1, s0 - s1))
        anchor = next((piece for piece in joined if piece.T_max >= REFERENCE_T), joined[-1])
        h0, s0 = anchor.h_and_s(REFERENCE_T)
        h = float(anchor.caloric(np.array(REFERENCE_T))[2]) * REFERENCE_T if h is None else h
        self._pieces = [piece.shifted(h - h0, s - s0) for piece in joined]
        self.T_min, self.T_max = pieces[0].T_min, pieces[-1].T_max

    def gibbs(self, T: Floats, order: int) -> Jet:
        """Return g/R in K, as a series in the second variable, T."""
        pieces = self._pieces
        coldest, hottest = np.fmin.reduce(T, initial=np.inf), np.fmax.reduce(T, initial=0.0)
        first = sum(coldest >= piece.T_min * (1 + _BLEND) for piece in pieces[1:])
        last = sum(hottest > piece.T_min * (1 - _BLEND) for piece in pieces[1:])
        total = pieces[min(first, last)].gibbs(T, order)
        for piece in pieces[first + 1 : last + 1]:
            start, width = piece.T_min * (1 - _BLEND), 2 * _BLEND * piece.T_min
            above = np.flatnonzero(T > start)
            new = piece.gibbs(T[above], order)
            zone = np.flatnonzero(T[above] < start + width)
            if zone.size:
                old, own = _take(total, above[zone]), _take(new, zone)
                weight = smooth_step((Jet.variables(0, T[above[zone]], order)[1] - start) / width)
                _put(new, zone, old + weight * (own - old))
            _put(total, above, new)
        return total


def _take(jet: Jet, index: Any) -> Jet:
    return Jet({key: c[index] for key, c in jet.terms.items()}, jet.order)


def _put(jet: Jet, index: Any, part: Jet) -> None:
    for key, c in jet.terms.items():
        c[index] = part.terms[key]


def _rows(name: str, rows: list[list[float]], count: int, lowest: int, T0: float) -> list[_Piece]:
    if any(not 0 < row[0] < row[1] for row in rows) or any(a[1] != b[0] for a, b in pairwise(rows)):
        raise ConfigError(f"{name}: each row's temperature range must start where the last ended")
    return [_polynomial(row[0], row[1], row[2 : 2 + count], lowest, T0) for row in rows]


def _nasa(name: str, rows: list[list[float]], count: int, lowest: int, p0: float) -> Correlation:
    """NASA's polynomials keep their own zero: h includes the enthalpy of formation."""
    pieces = _rows(name, rows, count, lowest, 1.0)
    k = next((k for k, row in enumerate(rows) if row[1] >= REFERENCE_T), -1)
    h, s = pieces[k].shifted(*rows[k][-2:]).h_and_s(REFERENCE_T)
    return Correlation(pieces, h, s - np.log(REFERENCE_P / p0))


def correlation(name: str, species: Species, choice: str | None) -> Correlation:
    """Return the `choice` of correlation if the species has it, and otherwise its best."""
    pieces: list[_Piece] = []
    chosen = bool(choice and getattr(species, choice))
    if species.cp_over_R:
        pieces = [_polynomial(1e-2, 1e5, [species.cp_over_R], 0, 1.0)]
    elif species.nasa9:
        return _nasa(name, species.nasa9, 7, -2, 1e5)
    elif species.nasa7:
        return _nasa(name, species.nasa7, 5, 0, REFERENCE_P)
    elif species.poly5 and (
        choice == "poly5" or not (species.poly13 or species.series or species.einstein)
    ):
        pieces = _rows(name, species.poly5, 5, 0, 1000.0)
    elif species.poly13:
        pieces = [_polynomial(200.0, 2500.0, species.poly13[:6:-1] + species.poly13[:7], -6, 1e3)]
    elif series := species.series:
        shape = (series.coefficients, series.lowest_power, series.T_reducing)
        pieces = [_polynomial(series.T_min, series.T_max, *shape)]
    if (fit := species.einstein) and not (chosen or species.cp_over_R):
        cold = _Piece(fit.T_min, fit.T_max, partial(_einstein, fit))
        if not pieces:
            pieces = [cold]
        elif fit.T_min < pieces[0].T_min:  # Blend wholly below the series' own range.
            pieces = [cold, replace(pieces[0], T_min=pieces[0].T_min / (1 + _BLEND))]
    if not pieces:
        raise ConfigError(f"fluid.species.{name} needs a heat capacity: cp_over_R, nasa7 or nasa9")
    h = None if species.h298 is None else species.h298 / GAS_CONSTANT
    return Correlation(pieces, h, (species.s298 or 0.0) / GAS_CONSTANT)


class IdealGas:
    """An ideal mixture of semi-ideal gases."""

    def __init__(
        self, species: Mapping[str, Species], fractions: Floats, choice: str | None
    ) -> None:
        self.fractions = fractions
        self._h_shift = self._s_shift = 0.0
        self.masses = np.array(
            [required(*item, "molar_mass", "a fluid") for item in species.items()]
        )
        self.molar_mass = float(self.masses @ fractions)
        self._correlations = [correlation(*item, choice) for item in species.items()]
        self.T_min = max(each.T_min for each in self._correlations)
        self.T_max = min(each.T_max for each in self._correlations)
        if self.T_min >= self.T_max:
            raise ConfigError("the species' heat capacities share no temperature range")

    def with_fractions(self, fractions: Floats) -> "IdealGas":
        """Return the same species with mole fractions [species, state], for just those states."""
        other = copy.copy(self)
        other.fractions, other.molar_mass = fractions, self.masses @ fractions
        return other

    def shift_zero(self, h: float, s: float) -> None:
        """Add to molar h/R, in K, and to s/R."""
        self._h_shift, self._s_shift = self._h_shift + h, self._s_shift + s

    def gibbs(self, T: Floats, order: int) -> Jet:
        """Return molar g/R in K at 101325 Pa, mixing entropy included, as a series in T."""
        x = self.fractions
        mixing = (x * np.log(x)).sum(axis=0)
        total = Jet.variables(0, T, order)[1] * (mixing - self._s_shift) + self._h_shift
        for share, each in zip(x, self._correlations, strict=True):
            total = total + each.gibbs(T, order) * share
        return total
