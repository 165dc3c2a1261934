"""Choose the flash, the phase boundary and the limits that suit a fluid, and solve with them."""

import numpy as np

from lutgen.config.schema import Fluid
from lutgen.equilibrium.boundary import PhaseBoundary, PublishedBoundary
from lutgen.equilibrium.envelope import Envelope
from lutgen.equilibrium.flash import Flash
from lutgen.equilibrium.limits import Limits
from lutgen.equilibrium.mixtureflash import ScreenedFlash, SplittingFlash
from lutgen.equilibrium.twophase import Dome, EnvelopeRegion, TwoPhaseRegion
from lutgen.fluids.solids import Solid, find_solid
from lutgen.models.constants import Constants
from lutgen.models.core import Core
from lutgen.models.cubic import FAMILIES, CubicMixture
from lutgen.models.factory import ModelParts, mole_fractions, pair_parameters
from lutlib.numerics.arrays import Floats, Mask
from lutlib.quantities.status import Status

_LEAST_T, _LEAST_RHO = 1e-9, 1e-20  # K and kg/m3. Searches divide by both, so neither may be 0.
_SAME_TRIPLE_POINT = 0.01  # Data banks differ by up to this share of it.


class Solver:
    """A model's equilibrium states, from any input pair.

    Attributes:
        homogeneous: the flash that never splits a mixture, nor tests whether it would split.
        two_phase_region: None if the fluid never has two phases, or if one phase is imposed.
    """

    def __init__(self, fluid: Fluid, parts: ModelParts) -> None:
        self.homogeneous = flash = Flash(parts.model, fluid.phase, _solid(fluid))
        is_pure = len(fluid.composition or {}) == 1
        tests_dew_point = not is_pure and not fluid.phase
        water = float(mole_fractions(fluid)[~_is_dry(fluid)].sum()) if tests_dew_point else 0.0
        self.limits = Limits(flash, is_pure, water)
        self.two_phase_region: TwoPhaseRegion | None = None
        self._flash: Flash | ScreenedFlash = flash
        if fluid.phase:
            return
        if boundary := _phase_boundary(fluid, parts, flash):
            self.two_phase_region = EnvelopeRegion(boundary, flash)
            self._flash = ScreenedFlash(flash, boundary)
            if isinstance(boundary, Envelope) and boundary.mixture is parts.cubic and parts.ideal:
                self._flash = SplittingFlash(flash, boundary, parts.ideal)
        elif is_pure and flash.curve:
            self.two_phase_region = Dome(flash.curve)

    @property
    def has_envelope(self) -> bool:
        return self.two_phase_region is not None and self.two_phase_region.is_envelope

    def range_text(self) -> str:
        """Say what the model holds, for an error message."""
        model, curve = self.homogeneous.model, self.homogeneous.curve
        text = f"the model holds {model.T_min:g} to {model.T_max:g} K, up to {model.p_max:g} Pa"
        if curve and not self.has_envelope:
            text += f", with saturation from {curve.T_low:g} to {curve.critical.T:g} K"
        if curve:
            text += ", and no solid"
        return text + (f", {model.limit_text}" if model.limit_text else "")

    @np.errstate(all="ignore")
    def solve(
        self, pair: tuple[str, str], first: Floats, second: Floats, clamp: bool = False
    ) -> Core:
        """Return each state with its status. With `clamp`, one beyond a limit moves onto it."""
        bounds = {
            "p": self.limits.p,
            "T": (_LEAST_T, np.inf),
            "rho": (_LEAST_RHO, np.inf),
            "quality": (0, 1),
        }
        a, b = (
            np.clip(x, *bounds.get(n, (-np.inf, np.inf)))
            for n, x in zip(pair, (first, second), strict=True)
        )
        finite, moved = np.isfinite(first) & np.isfinite(second), (a != first) | (b != second)
        core = Core.missing(first.size)
        core.status[~finite] = Status.INVALID_INPUT
        asked = finite & (clamp | ~moved)
        core[asked] = self._flash.solve(pair, a[asked], b[asked])
        if clamp:
            core.flag(moved, Status.CLAMPED)
            on_edge = np.isin(core.status, (Status.OUT_OF_RANGE, Status.SOLID)) & core.exists
            core.status[on_edge] = Status.CLAMPED
        self.limits.flag_invalid(core, saturated="quality" in pair)
        return core


def _is_dry(fluid: Fluid) -> Mask:
    """Water forms a liquid of its own, so its dew point is tested apart from the envelope."""
    return np.array([name not in ("H2O", "Water") for name in fluid.composition or {}])


def _phase_boundary(fluid: Fluid, parts: ModelParts, flash: Flash) -> PhaseBoundary | None:
    """A cubic has its own envelope. Any other model borrows that of Peng and Robinson."""
    if parts.bubble_and_dew:
        return PublishedBoundary(parts.model, parts.bubble_and_dew)
    dry, mixture = _is_dry(fluid), parts.cubic
    if parts.constants is None or fluid.eos == "ideal" or dry.sum() < 2:
        return None
    if mixture is None or not dry.all() or fluid.dissociation:
        family = mixture.family if mixture else FAMILIES["pr"]
        constants = Constants(*(column[dry] for column in parts.constants))
        mixture = CubicMixture(family, constants, pair_parameters(fluid)[np.ix_(dry, dry)], 0.0)
    x = mole_fractions(fluid)[dry]
    return Envelope(mixture, x / x.sum(), parts.model.T_min, flash.curve)


def _solid(fluid: Fluid) -> Solid | None:
    """Return a pure fluid's solid, unless the config gives the species another triple point."""
    names = list(fluid.composition or {})
    solid = find_solid(names[0]) if len(names) == 1 else None
    if solid and fluid.species:
        T_triple = fluid.species[names[0]].T_triple or 0.0
        if abs(T_triple / solid.T_triple - 1) > _SAME_TRIPLE_POINT:
            return None
    return solid
