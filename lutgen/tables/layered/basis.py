"""The polynomials in the shares that weight the layers, and their fit at each node."""

from itertools import product
from typing import NamedTuple

import numpy as np

from lutlib.fileformat.layers import polynomial_weights
from lutlib.numerics.arrays import Floats, Integers

# Keeps the coefficients that no sample decides near zero. It is far below any tolerance.
_RIDGE = 1e-9
_NODES_AT_ONCE = 512  # Bounds the memory of the matrices.


def degrees_up_to(highest: tuple[int, ...]) -> Integers:
    """Return [layer, share]: the pairs of degrees within a triangle, and those of an ideal gas."""
    first, second = (*highest, 0)[:2]
    pairs = product(range(first + 1), range(second + 1))
    kept = [(a, b) for a, b in pairs if a * second + b * first <= first * second or a == b == 1]
    return np.array(kept, dtype=np.int8)


class Fading(NamedTuple):
    """How states beyond the boundary fade from a fit, so that those near a spinodal do not bend it.

    A state that is `distance` times T beyond counts half, and farther ones less by this `power`.
    The layers then follow the compositions that a node serves, and still change smoothly with T.
    """

    distance: float
    power: int

    def weights(self, beyond: Floats) -> Floats:
        return np.asarray(1 / (1 + (beyond / self.distance) ** self.power))


# From gentle to sharp. Where metastable states are tame, the gentler one needs fewer layers.
FADINGS = (Fading(0.15, 4), Fading(0.05, 8), Fading(0.02, 6))


def fit_layers(degrees: Integers, shares: Floats, values: Floats, weights: Floats) -> Floats:
    """Fit values [field, composition, x, y] by least squares; return [field, layer, x, y].

    `weights` are [composition, x, y]. A node without any finite value gets NaN.
    """
    basis, count = polynomial_weights(degrees, shares).T, len(degrees)
    known = np.isfinite(values).all(axis=0).reshape(len(basis), -1).T
    weights = np.where(known, weights.reshape(len(basis), -1).T, 0.0)
    weights = weights / np.maximum(weights.max(axis=1, keepdims=True), np.finfo(float).tiny)
    flat = np.nan_to_num(values.reshape(len(values), len(basis), -1).T)
    fitted = np.empty((len(flat), count, len(values)))
    for start in range(0, len(flat), _NODES_AT_ONCE):
        nodes = slice(start, start + _NODES_AT_ONCE)
        # Most nodes weight all compositions alike, and can share one matrix.
        distinct, which = np.unique(weights[nodes], axis=0, return_inverse=True)
        ridge = np.broadcast_to(_RIDGE * np.eye(count), (len(distinct), count, count))
        Q, R = np.linalg.qr(np.concatenate([distinct[:, :, None] * basis, ridge], axis=1))
        inverse = np.linalg.solve(R, Q[:, : len(basis)].swapaxes(1, 2) * distinct[:, None, :])
        fitted[nodes] = inverse[which.ravel()] @ flat[nodes]
    fitted[~known.any(axis=1)] = np.nan
    return fitted.T.reshape(len(values), count, *values.shape[2:])
