"""Phase equilibrium of a cubic mixture: Michelsen's stability test, the split, and its bounds."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from lutgen.equilibrium.saturation import SaturationCurve
from lutgen.models.cubic import CubicMixture
from lutlib.numerics.arrays import Floats, Integers, Mask
from lutlib.numerics.roots import find_border, find_root

_P_SCAN = (1e-2, 1e8)  # Pa
_BOUND_HALVINGS = 34  # They narrow a step of the grid to about 1e-11 of its value.


def _substitute(
    update: Callable[[Floats, Integers], tuple[Floats, Mask]], start: Floats, limit: int
) -> tuple[Floats, Mask]:
    """Iterate each column to a fixed point; return them, and where they converged.

    `update` also says which columns need go no further. Every fifth step is extrapolated along
    the dominant eigenvector.
    """
    result, converged = start.copy(), np.zeros(start.shape[1], dtype=bool)
    index, x, last_step = np.arange(start.shape[1]), start, start
    for count in range(1, limit + 1):
        if not index.size:
            break
        following, enough = update(x, index)
        step = following - x
        size = np.abs(step).max(axis=0)
        result[:, index], converged[index] = following, size < 1e-11
        if count % 5 == 0:
            ratio = (step * step).sum(axis=0) / (step * last_step).sum(axis=0)
            factor = np.where((ratio > 0) & (ratio < 1), ratio / (1 - ratio), 0.0)
            following = following + step * np.minimum(factor, 0.5 / size)
        going = (size >= 1e-11) & ~enough
        index, x, last_step = index[going], following[:, going], step[:, going]
    return result, converged


class Envelope:
    """Vapour and one liquid. A second liquid phase and solids are not sought."""

    def __init__(
        self, mixture: CubicMixture, fractions: Floats, T_min: float, inner: SaturationCurve | None
    ) -> None:
        """`inner` is the mixture's own equation's equal-g curve, which lies in the envelope."""
        self.mixture, self._z, self._inner = mixture, fractions[:, None], inner
        self._T_scan = (
            max(T_min, inner.T_low) if inner else T_min,
            mixture.constants.Tc.max() * 1.02,
        )

    @cached_property
    def _scan(self) -> Floats:
        """Some states inside the envelope, as rows of p and T."""
        p, T = np.meshgrid(np.geomspace(*_P_SCAN, 70), np.geomspace(*self._T_scan, 50))
        states = np.array([p.ravel(), T.ravel()])
        if inner := self._inner:
            T = np.linspace(inner.T_low, inner.T_top, 20)
            states = np.hstack([states, [inner.rough_p(T), T]])
        return states[:, self._test(*states)[0]]

    @cached_property
    def T_above(self) -> float:
        """A temperature a little above the cricondentherm."""
        low, high = self._T_scan
        return float(self._scan[1].max(initial=low) * max(1.05, (high / low) ** 0.05))

    @cached_property
    def _extremes(self) -> Floats:
        """The cricondenbar and the cricondentherm, as columns of p and T, by zooming in on each."""
        found = []
        for k in range(2):
            best, reach = self._scan[:, self._scan[k].argmax()], np.array([0.5, 0.08])
            offsets = np.array(np.meshgrid(*[np.linspace(-1, 1, 13)] * 2)).reshape(2, -1)
            offsets[k] = (offsets[k] + 1) / 2
            for _ in range(60):
                grid = best[:, None] * np.exp(reach[:, None] * offsets)
                grid = np.clip(grid, [[_P_SCAN[0]], [self._T_scan[0]]], [[_P_SCAN[1]], [np.inf]])
                inside = np.column_stack([best, grid[:, self._test(*grid)[0]]])
                farthest = inside[:, inside[k] == inside[k].max()]
                moved = farthest[k, 0] > best[k] * np.exp(0.4 * reach[k])
                best = farthest[:, farthest.shape[1] // 2]
                if not moved:
                    reach *= np.where(np.arange(2) == k, 0.3, 0.5)
                if reach[k] < 1e-6:
                    break
            found.append(best)
        return np.array(found).T

    @cached_property
    def p_limits(self) -> tuple[float, float] | None:
        return (
            (float(self._scan[0].min()), float(self._extremes[0, 0])) if self._scan.size else None
        )

    def _seed(self, k: int, values: Floats) -> Floats:
        """A state inside the envelope at each p (k = 0) or T (k = 1), if there is one."""
        inner, extreme = self._inner, self._extremes[:, k]
        if inner is None:
            return np.full(values.size, extreme[1 - k])
        top = (inner.p_limits[1], inner.T_top)
        along = (
            inner.rough_p(np.minimum(values, top[1]))
            if k
            else inner.rough_T(np.clip(values, *inner.p_limits))
        )
        beyond = np.interp(values, [top[k], extreme[k]], [top[1 - k], extreme[1 - k]])
        return np.where(values > top[k], beyond, along)

    def unstable(self, p: Floats, T: Floats) -> Mask:
        """Say where one phase would split."""
        result, near = np.zeros(p.size, dtype=bool), T < self._T_scan[1]
        if near.any() and (near := near & (T < self.T_above)).any():
            result[near] = self._test(p[near], T[near])[0]
        return result

    def _test(self, p: Floats, T: Floats, thorough: bool = False) -> tuple[Mask, Floats]:
        """Return where the tangent plane is undercut, and ln K towards the phase that does so."""
        constants, count, log_z = self.mixture.constants, p.size, np.log(self._z)
        Tc, pc, acentric = constants.Tc[:, None], constants.pc[:, None], constants.acentric[:, None]
        wilson = np.clip(np.log(pc / p) + 5.373 * (1 + acentric) * (1 - Tc / T), -60, 60)
        plane = np.tile(log_z + self.mixture.fugacity(self._z + 0 * p, p, T)[0], 2)
        p, T, distance = np.tile(p, 2), np.tile(T, 2), np.zeros(2 * count)

        def update(log_W: Floats, i: Integers) -> tuple[Floats, Mask]:
            W = np.exp(log_W)
            w = W / W.sum(axis=0)
            following = plane[:, i] - self.mixture.fugacity(w, p[i], T[i])[0]
            distance[i] = np.fmin(distance[i], 1 + (W * (log_W - following - 1)).sum(axis=0))
            trivial = np.abs(np.log(w) - log_z).max(axis=0) < 1e-5
            return following, trivial | ((distance[i] < -1e-12) & (not thorough))

        log_W, _ = _substitute(update, log_z + np.hstack([wilson, -wilson]), 150)
        light, heavy = distance[:count], distance[count:]
        log_K = np.where(light < heavy, log_W[:, :count] - log_z, log_z - log_W[:, count:])
        return np.minimum(light, heavy) < -1e-12, log_K

    def split(self, p: Floats, T: Floats) -> tuple[Floats, Floats, Floats, Mask]:
        """Return one phase's mole share, the other's and its own composition, and convergence."""

        def phases(log_K: Floats) -> tuple[Floats, Floats, Floats]:
            excess = np.expm1(log_K)

            def rachford_rice(share: Floats, i: Integers) -> tuple[Floats, Floats]:
                terms = excess[:, i] / (1 + share * excess[:, i])
                return -(self._z * terms).sum(axis=0), (self._z * terms**2).sum(axis=0)

            share, _ = find_root(rachford_rice, 0.0, 1.0, np.full(log_K.shape[1], 0.5), scale=1.0)
            x = self._z / (1 + share * excess)
            y = x * np.exp(log_K)
            return share, x / x.sum(axis=0), y / y.sum(axis=0)

        def update(log_K: Floats, i: Integers) -> tuple[Floats, Mask]:
            _, x, y = phases(log_K)
            fugacity = self.mixture.fugacity
            return fugacity(x, p[i], T[i])[0] - fugacity(y, p[i], T[i])[0], np.zeros(i.size, bool)

        log_K, converged = _substitute(update, self._test(p, T, thorough=True)[1], 600)
        return (*phases(log_K), converged & (np.abs(log_K).max(axis=0, initial=0) > 1e-4))

    def bubble_and_dew(self, name: str, values: Floats) -> tuple[Floats, Floats]:
        """Return the envelope's two temperatures at each "p", or two pressures at each "T".

        NaN marks a line that misses the envelope, or a bound beyond the scanned range. Where a
        line meets the dew curve twice (retrograde condensation), the first is a dew point too.
        """
        by_p = name == "p"
        limits = (self._T_scan[0], self.T_above) if by_p else _P_SCAN
        grid = np.tile(np.geomspace(*limits, 97), (values.size, 1))
        if values.size and self._scan.size:  # The seed finds an envelope narrower than the grid.
            seed = np.clip(self._seed(0 if by_p else 1, values), *limits)
            grid = np.sort(np.column_stack([grid, seed]), axis=1)

        def inside(known: Floats, sought: Floats) -> Mask:
            return self.unstable(known, sought) if by_p else self.unstable(sought, known)

        hit = inside(np.repeat(values, grid.shape[1]), grid.ravel()).reshape(grid.shape)
        first, last = hit.argmax(axis=1), grid.shape[1] - 1 - hit[:, ::-1].argmax(axis=1)
        inward, outward = np.concatenate([first, last]), np.concatenate([first - 1, last + 1])
        rows = np.tile(np.arange(values.size), 2)
        found = hit[rows].any(axis=1) & (outward >= 0) & (outward < grid.shape[1])
        rows = rows[found]
        within, without = grid[rows, inward[found]], grid[rows, outward[found]]
        bounds: Any = np.full(2 * values.size, np.nan)
        bounds[found] = find_border(
            lambda sought: ~inside(values[rows], sought), without, within, _BOUND_HALVINGS
        )
        lower, upper = np.split(bounds, 2)
        return (lower, upper) if by_p else (upper, lower)
