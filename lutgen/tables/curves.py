"""Piecewise polynomials in one variable, fitted adaptively: a table's boundaries."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, polynomial

from lutgen._errors import ConfigError
from lutlib.fileformat.tabledata import CURVE_TERMS
from lutlib.numerics.arrays import Floats

# Inner points only, so that a segment may end on a jump or a singularity.
_POINTS = chebyshev.chebpts1(CURVE_TERMS + 4)
_FIT = np.linalg.pinv(polynomial.polyvander(_POINTS, CURVE_TERMS - 1))
_MOST_OPEN_SEGMENTS = 256  # More mean that the model's own noise is being chased.


class Curves(NamedTuple):
    """``coefficients[segment, ..., k]`` multiplies t**k, with t from -1 to 1 in a segment."""

    knots: Floats
    coefficients: Floats

    def __call__(self, x: Floats) -> Floats:
        """Return values of shape (..., points); x is first moved into the curves' range."""
        x = np.clip(x, self.knots[0], self.knots[-1])
        i = np.minimum(np.searchsorted(self.knots, x, "right"), len(self.knots) - 1) - 1
        t = 2 * (x - self.knots[i]) / (self.knots[i + 1] - self.knots[i]) - 1
        by_power = np.moveaxis(self.coefficients[i], (0, -1), (-1, 0))
        return np.asarray(polynomial.polyval(t, by_power, tensor=False))

    def covers(self, x: Floats) -> np.ndarray:
        return np.asarray((x >= self.knots[0]) & (x <= self.knots[-1]))


def fit_curves(
    sample: Callable[[Floats], tuple[Floats, Floats]], breaks: Sequence[float], narrowest: float
) -> Curves:
    """Halve segments of a positive variable until they fit.

    Args:
        sample: gives values of shape (..., points), and the error allowed in each.
        breaks: the first knots.
        narrowest: the relative width at which a segment is taken as it is.
    """
    knots = np.unique(breaks)
    low, high = knots[:-1], knots[1:]
    starts, fits = [], []
    while low.size:
        x = low[:, None] + (high - low)[:, None] * (_POINTS + 1) / 2
        values, allowed = (a.reshape(*a.shape[:-1], *x.shape) for a in sample(x.ravel()))
        if not np.isfinite(values).all():
            where = x[~np.isfinite(values).reshape(-1, *x.shape).all(axis=0)][0]
            raise ConfigError(f"the model cannot give the table's boundary at {where:.8g} (SI)")
        offset = values[..., :1]
        coefficients = (values - offset) @ _FIT.T
        coefficients[..., :1] += offset
        misfit = np.abs(polynomial.polyval(_POINTS, np.moveaxis(coefficients, -1, 0)) - values)
        good = (misfit <= allowed).reshape(-1, *x.shape).all(axis=(0, 2))
        good |= (high - low < narrowest * high) | (low.size > _MOST_OPEN_SEGMENTS)
        starts.append(low[good])
        fits.append(np.moveaxis(coefficients, -2, 0)[good])
        middle = np.sqrt(low * high)[~good]
        low, high = np.concatenate([low[~good], middle]), np.concatenate([middle, high[~good]])
    order = np.argsort(np.concatenate(starts))
    return Curves(np.append(np.concatenate(starts)[order], knots[-1]), np.concatenate(fits)[order])
