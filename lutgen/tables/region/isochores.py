"""The bounds of meshes whose rows are isochores: lines of constant density."""

from abc import abstractmethod

import numpy as np

from lutgen._errors import ConfigError
from lutgen.internal_engine import Core
from lutgen.tables.curves import fit_curves
from lutgen.tables.region.bounds import CUT_NOTES, NARROWEST_SEGMENT, OUTWARDS, Bounds
from lutgen.tables.region.box import NARROWEST_ISOBAR, Interval
from lutgen.tables.region.region import Outline
from lutlib.numerics.arrays import Floats, Mask
from lutlib.quantities.status import Status

_GIVEN_ENERGY_ERROR = 1e-9  # Of the range of e. These curves are straight, unless the solid cuts.
_SOLVED_ENERGY_ERROR = 1e-6  # Of R T: well within the margin at the default tolerance.
_STATES_ON_AN_ISOBAR = 33  # Water is densest in the middle of one, not at its cold end.


class IsochoreBounds(Bounds):
    """A (rho, e) mesh. It holds one phase, so it has no band."""

    axes = ("rho", "e")
    _meets_solid = False

    @abstractmethod
    def _ends(self, rho: Floats) -> tuple[Floats, Floats]:
        """Return the lowest and the highest e of each isochore, and the error allowed in them."""

    def _densities(self) -> Interval:
        return self._box.given["rho"]

    def _outline(self) -> Outline:
        densities = self._densities()
        curves = fit_curves(self._ends, densities, NARROWEST_SEGMENT)
        if self._meets_solid:
            self._notes.append(CUT_NOTES[Status.SOLID])
        cut_status = Status.SOLID if self._meets_solid else Status.OUT_OF_RANGE
        return Outline("e", densities, curves, None, cut_status)

    def _above_the_solid(self, rho: Floats, name: str, ends: Floats, hottest: Floats) -> Floats:
        """Raise the `ends`, in "T" or "e", to where each isochore melts, up to `hottest`."""
        if not self._engine.limits.ends_at_freezing:
            return ends
        edge = self._engine.solve_homogeneous(("rho", name), rho, ends[0])
        frozen = (edge.status == Status.SOLID) & (edge.get(name) <= hottest)
        self._meets_solid |= bool(frozen.any())
        return np.where(frozen, np.maximum(ends, edge.get(name)), ends)

    def _can_hold(self, core: Core) -> Mask:
        return np.asarray((core.status == Status.OK) & ~core.two_phase)

    def _refusal(self, status: Status, place: str) -> ConfigError:
        if status == Status.OK:
            return ConfigError(f'a "rhoe" mesh holds one phase, but {place} has two; use "ph"')
        return super()._refusal(status, place)


class DensityEnergyBounds(IsochoreBounds):
    """Over a box of rho and e."""

    def _ends(self, rho: Floats) -> tuple[Floats, Floats]:
        e = np.array(self._box.given["e"])[:, None] + 0 * rho
        return self._above_the_solid(rho, "e", e, e[1]), _GIVEN_ENERGY_ERROR * np.ptp(e) + 0 * e


class DensityTemperatureBounds(IsochoreBounds):
    """Over a box of rho and T."""

    def _temperatures(self, rho: Floats) -> Floats:
        """Return the lowest and the highest T of the box on each isochore."""
        return np.asarray(np.array(self._box.T)[:, None] + 0 * rho)

    def _ends(self, rho: Floats) -> tuple[Floats, Floats]:
        T = self._temperatures(rho)
        # The densest isochore of a (p, T) box is one state, which rounding may freeze.
        T = self._above_the_solid(rho, "T", T, T[1] * (1 + NARROWEST_ISOBAR))
        scale = self._engine.gas_constant * T
        e = np.array([self._require(("rho", "T"), rho, side).get("e") for side in T])
        return e + OUTWARDS * self._margin * scale, _SOLVED_ENERGY_ERROR * scale

    def _probe(self, outline: Outline, x: Floats) -> Core:
        """`_ends` has checked the edges, which is where a dome would be. This takes the middle."""
        inner = x[1:-1]
        low, high = outline.range(inner)
        return self._require(self.axes, inner, low + 0.5 * (high - low))


class PressureTemperatureBounds(DensityTemperatureBounds):
    """Over a box of p and T."""

    def _densities(self) -> Interval:
        ends_of_p = np.array(self._box.p)
        held = self._engine.limits.held_temperatures(ends_of_p, *self._box.T)
        p, T = np.tile(ends_of_p, _STATES_ON_AN_ISOBAR), np.linspace(*held, _STATES_ON_AN_ISOBAR)
        rho = self._require(("p", "T"), p, T.ravel()).get("rho")
        return float(rho.min()), float(rho.max())

    def _temperatures(self, rho: Floats) -> Floats:
        solve = self._engine.solve_homogeneous
        on_isobars = [solve(("p", "rho"), 0 * rho + p, rho).T for p in self._box.p]
        return np.asarray(np.clip(on_isobars, *self._box.T))
