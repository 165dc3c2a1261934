"""Choose the flash, the two-phase region and the limits that suit a fluid, and solve with them."""

import numpy as np

from lutgen.config.schema import Fluid
from lutgen.equilibrium.flash import Flash
from lutgen.equilibrium.limits import Limits
from lutgen.equilibrium.mixtures.flash import SplittingFlash
from lutgen.equilibrium.mixtures.region import Inside, SplittingRegion
from lutgen.equilibrium.mixtures.setup import MixtureEquilibrium, mixture_equilibrium
from lutgen.equilibrium.pseudopure import PseudoPureFlash
from lutgen.equilibrium.referencestate import SolveOnBranch
from lutgen.equilibrium.twophase import Dome, GlidingDome, TwoPhaseRegion
from lutgen.fluids.solids import Solid, find_solid
from lutgen.models.core import Core
from lutgen.models.factory import ModelParts, make_model, mole_fractions
from lutgen.models.helmholtz import ResidualFunction
from lutgen.models.model import CriticalPoint
from lutlib.numerics.arrays import Floats
from lutlib.quantities.status import Status

_LEAST_T, _LEAST_RHO = 1e-9, 1e-20  # K and kg/m3. Searches divide by both, so neither may be 0.
_SAME_TRIPLE_POINT = 0.01  # Data banks differ by up to this share of it.


class Solver:
    """A model's equilibrium states, from any input pair.

    Attributes:
        homogeneous: the flash that takes the fluid for one substance, even if it is a mixture.
        two_phase_region: None if the fluid never has two phases, or if one phase is imposed.
        borrowing_note: says so if the envelope is another equation's.
    """

    def __init__(self, fluid: Fluid, parts: ModelParts) -> None:
        self._fractions = mole_fractions(fluid)
        is_pure = self._fractions.size == 1
        self.two_phase_region: TwoPhaseRegion | None = None
        if parts.lines and not fluid.phase:
            self.homogeneous: Flash = PseudoPureFlash(parts.model, parts.lines)
            self.two_phase_region = GlidingDome(self.homogeneous)
        else:
            self.homogeneous = Flash(parts.model, fluid.phase, _solid(fluid))
            if is_pure and not fluid.phase and self.homogeneous.curve:
                self.two_phase_region = Dome(self.homogeneous.curve)
        self._mixture = MixtureEquilibrium()
        if not is_pure and not fluid.phase:
            self._mixture = mixture_equilibrium(fluid, parts, self.homogeneous)
            self.two_phase_region = self._mixture.region
        self.limits = Limits(self.homogeneous, is_pure, self._mixture.dew_point)
        self.borrowing_note = self._mixture.note

    @property
    def has_envelope(self) -> bool:
        return self.two_phase_region is not None and self.two_phase_region.is_envelope

    def phase_point(self) -> CriticalPoint | None:
        """Return the critical point by which phases are named: a mixture's true one, if known."""
        flash = self._mixture.flash
        true = flash.envelope.critical if isinstance(flash, SplittingFlash) else None
        return true or self.homogeneous.model.critical

    def range_text(self) -> str:
        """Say what the model holds, for an error message."""
        model, curve = self.homogeneous.model, self.homogeneous.curve
        text = f"the model holds {model.T_min:g} to {model.T_max:g} K, up to {model.p_max:g} Pa"
        if curve and not self.has_envelope:
            text += f", with saturation from {curve.T_low:g} to {curve.critical.T:g} K"
        if curve:
            text += ", and no solid"
        return text + (f", {model.limit_text}" if model.limit_text else "")

    def solve(
        self, pair: tuple[str, str], first: Floats, second: Floats, clamp: bool = False
    ) -> Core:
        """Return each state with its status. With `clamp`, one beyond a limit moves onto it."""
        return self.solve_phases(pair, first, second, clamp)[0]

    @np.errstate(all="ignore")
    def solve_phases(
        self, pair: tuple[str, str], first: Floats, second: Floats, clamp: bool = False
    ) -> tuple[Core, Floats]:
        """Also return the mole fractions of liquid and vapour, as [phase, state, species].

        They are the fluid's own, unless it has split or lies on its envelope.
        """
        a, b = within_bounds(pair, first, second, self.limits.p)
        finite, moved = np.isfinite(first) & np.isfinite(second), (a != first) | (b != second)
        core, fractions = Core.missing(first.size), np.tile(self._fractions, (2, first.size, 1))
        core.status[~finite] = Status.INVALID_INPUT
        asked, flash = finite & (clamp | ~moved), self._mixture.flash or self.homogeneous
        if isinstance(flash, SplittingFlash):
            core[asked], fractions[:, asked] = flash.solve_phases(pair, a[asked], b[asked])
        else:
            core[asked] = flash.solve(pair, a[asked], b[asked])
        if clamp:
            core.flag(moved, Status.CLAMPED)
            on_edge = np.isin(core.status, (Status.OUT_OF_RANGE, Status.SOLID)) & core.exists
            core.status[on_edge] = Status.CLAMPED
        self.limits.flag_invalid(core, fractions[1], saturated="quality" in pair)
        return core, fractions

    def split_inside(self, p: Floats, h: Floats, p_near: Floats, h_near: Floats) -> Inside:
        assert isinstance(self.two_phase_region, SplittingRegion)
        inside, vapor = self.two_phase_region.inside(p, h, p_near, h_near)
        self.limits.flag_wet(inside.core, vapor)
        lost = np.flatnonzero(~inside.core.exists)
        whole = self.solve(("p", "h"), p[lost], h[lost])
        is_whole = (whole.status <= Status.REDUCED_ACCURACY) & ~whole.two_phase
        whole.quality = whole.void_fraction = np.full(lost.size, np.nan)
        inside.core[lost[is_whole]] = whole[is_whole]
        return inside


def within_bounds(
    pair: tuple[str, str], first: Floats, second: Floats, p_limits: tuple[float, float]
) -> list[Floats]:
    """Move each input to where a search can start from it."""
    bounds = {
        "p": p_limits,
        "T": (_LEAST_T, np.inf),
        "rho": (_LEAST_RHO, np.inf),
        "quality": (0, 1),
    }
    return [
        np.clip(x, *bounds.get(name, (-np.inf, np.inf)))
        for name, x in zip(pair, (first, second), strict=True)
    ]


def solve_unshifted(fluid: Fluid, residual: ResidualFunction | None) -> SolveOnBranch:
    """Return what solves for a resolved fluid with its model's own zero, and any imposed phase."""

    def solve(phase: str | None, pair: tuple[str, str], first: Floats, second: Floats) -> Core:
        other = fluid.model_copy(update={"reference_state": None, "phase": phase})
        return Solver(other, make_model(other, residual, [])).solve(pair, first, second)

    return solve


def _solid(fluid: Fluid) -> Solid | None:
    """Return a pure fluid's solid, unless the config gives the species another triple point."""
    names = list(fluid.composition or {})
    solid = find_solid(names[0]) if len(names) == 1 else None
    if solid and fluid.species:
        T_triple = fluid.species[names[0]].T_triple or 0.0
        if abs(T_triple / solid.T_triple - 1) > _SAME_TRIPLE_POINT:
            return None
    return solid
