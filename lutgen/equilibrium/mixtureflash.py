"""Flashes of a mixture: solve as one phase, test it, and split or flag what is unstable."""

from typing import Any

import numpy as np

from lutgen.equilibrium.boundary import PhaseBoundary
from lutgen.equilibrium.envelope import Envelope
from lutgen.equilibrium.flash import Flash, mark
from lutgen.fluids.species import GAS_CONSTANT
from lutgen.models.core import Core
from lutgen.models.ideal import REFERENCE_P, IdealGas
from lutgen.models.jet import Jet
from lutlib.numerics.arrays import Floats, Integers
from lutlib.numerics.roots import find_root
from lutlib.quantities.status import Status


class ScreenedFlash:
    """Flags states inside the envelope; for models that cannot split a mixture themselves."""

    def __init__(self, one_phase: Flash, boundary: PhaseBoundary) -> None:
        self._one_phase, self._boundary = one_phase, boundary

    def solve(self, pair: tuple[str, str], first: Floats, second: Floats) -> Core:
        if pair[1] == "quality":
            return self._with_quality(pair[0], first, second)
        core = self._one_phase.solve(pair, first, second)
        splits = core.two_phase
        tested = ~splits & core.exists & (core.p > 0)
        splits[tested] = self._boundary.unstable(core.p[tested], core.T[tested])
        if splits.any():
            core[splits] = self._two_phases(pair, first[splits], second[splits], core.T[splits])
        return core

    def _two_phases(self, pair: tuple[str, str], first: Floats, second: Floats, T: Floats) -> Core:
        return Core.missing(first.size, Status.INSIDE_PHASE_ENVELOPE)

    def _between(
        self, name: str, values: Floats, quality: Floats, bubble: Floats, dew: Floats
    ) -> Core:
        return Core.missing(values.size, Status.INSIDE_PHASE_ENVELOPE)

    def _with_quality(self, name: str, values: Floats, quality: Floats) -> Core:
        bubble, dew = self._boundary.bubble_and_dew(name, values)
        core, edge = Core.missing(values.size), np.where(quality == 0, bubble, dew)
        on_edge = ((quality == 0) | (quality == 1)) & np.isfinite(edge)
        p, T = (values[on_edge], edge[on_edge]) if name == "p" else (edge[on_edge], values[on_edge])
        core[on_edge] = self._one_phase.isobar(p, "T", T)
        within = (quality > 0) & (quality < 1) & np.isfinite(bubble + dew)
        core[within] = self._between(name, *(a[within] for a in (values, quality, bubble, dew)))
        return core


class SplittingFlash(ScreenedFlash):
    """Gives a cubic mixture's two-phase states: p, T, v, h, s and quality, but no derivatives."""

    def __init__(self, one_phase: Flash, envelope: Envelope, ideal: IdealGas) -> None:
        super().__init__(one_phase, envelope)
        self._envelope, self._ideal = envelope, ideal

    def _phase(self, x: Floats, p: Floats, T: Floats) -> Floats:
        """Return molar mass, v, h and s of one phase."""
        mixture = self._envelope.mixture
        v = mixture.fugacity(x, p, T)[1]
        rho, t = Jet.variables(1 / v, T, 2)
        reduced = mixture.residual(x)(rho, t) + (rho * t * (GAS_CONSTANT / REFERENCE_P)).log() - 1.0
        a = (self._ideal.gibbs(T, 2, x) + t * reduced) * GAS_CONSTANT
        s = -a.partial(0, 1)
        return np.array([self._ideal.masses @ x, v, a.value + T * s + p * v, s])

    def _at(self, p: Floats, T: Floats) -> Core:
        core = self._one_phase.isobar(p, "T", T)
        splits = self._envelope.unstable(p, core.T) & (core.status == Status.OK)
        p, T = p[splits], T[splits]
        share, x, y, converged = self._envelope.split(p, T)
        one, other = self._phase(x, p, T), self._phase(y, p, T)
        mass, *totals = (1 - share) * one + share * other
        mixed = Core.missing(p.size, Status.OK)
        mixed.p, mixed.T = p, T
        mixed.v, mixed.h, mixed.s = (total / mass for total in totals)
        lighter = other[0] / other[1] < one[0] / one[1]
        mixed.quality = np.where(lighter, share * other[0], (1 - share) * one[0]) / mass
        mixed.flag(~converged, Status.NOT_CONVERGED)
        core[splits] = mixed
        return core

    def _isobar(self, p: Floats, name: str, target: Floats, guess: Floats | None = None) -> Core:
        if name == "T":
            return self._at(p, target)
        model, sign = self._one_phase.model, -1.0 if name == "rho" else 1.0

        def residual(T: Floats, i: Integers) -> tuple[Floats, Floats]:
            core = self._at(p[i], T)
            value, _, per_h = core.mismatch(name, target[i], model.gas_constant)
            return sign * value, sign * per_h / core.T_h

        guess = self._one_phase.isobar(p, name, target).T if guess is None else guess
        T, outcome = find_root(
            residual,
            np.maximum(model.T_min, 0.6 * guess),
            np.minimum(model.T_max, 1.5 * guess),
            guess,
        )
        return mark(self._at(p, T), outcome)

    def _two_phases(self, pair: tuple[str, str], first: Floats, second: Floats, T: Floats) -> Core:
        if pair[0] == "p":
            return self._isobar(first, pair[1], second, T)
        return self._one_phase.nested(self._isobar, pair, first, second)

    def _between(
        self, name: str, values: Floats, quality: Floats, bubble: Floats, dew: Floats
    ) -> Core:
        def at(along: Floats, i: Any) -> Core:
            other = bubble[i] + along * (dew[i] - bubble[i])
            return self._at(values[i], other) if name == "p" else self._at(other, values[i])

        def residual(along: Floats, i: Integers) -> tuple[Floats, float]:
            found = at(along, i).quality
            return np.where(np.isnan(found), np.round(along), found) - quality[i], np.nan

        along, outcome = find_root(residual, 0.0, 1.0, quality, scale=1.0, probe_bounds=False)
        return mark(at(along, slice(None)), outcome)
