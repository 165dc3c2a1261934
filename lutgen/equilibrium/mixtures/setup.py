"""Choose whose fugacities serve a mixture: for its envelope, and for its water."""

from dataclasses import dataclass

import numpy as np

from lutgen.config.schema import Fluid
from lutgen.equilibrium.flash import Flash
from lutgen.equilibrium.mixtures.borrowed import ScreenedFlash
from lutgen.equilibrium.mixtures.dew import DewPoint, IdealDewPoint, RealDewPoint
from lutgen.equilibrium.mixtures.doubt import Doubt
from lutgen.equilibrium.mixtures.envelope import Envelope, ceiling
from lutgen.equilibrium.mixtures.flash import SplittingFlash
from lutgen.equilibrium.mixtures.region import EnvelopeRegion, SplittingRegion
from lutgen.equilibrium.mixtures.split import Feed
from lutgen.fluids.water import immiscible_water, water_pair_parameter
from lutgen.models.constants import pair_values
from lutgen.models.cubic import FAMILIES
from lutgen.models.cubic_mixture import CubicMixture, soave_mixture
from lutgen.models.factory import ModelParts, mole_fractions
from lutgen.models.mixture import Mixture
from lutlib.numerics.arrays import Floats


@dataclass(frozen=True)
class MixtureEquilibrium:
    """Each part is None if the fluid needs none. `note` says that the envelope is borrowed."""

    flash: SplittingFlash | ScreenedFlash | None = None
    region: EnvelopeRegion | None = None
    dew_point: DewPoint | None = None
    note: str | None = None


def mixture_equilibrium(fluid: Fluid, parts: ModelParts, one_phase: Flash) -> MixtureEquilibrium:
    feed = feed_of(fluid, parts)
    dew_point = dew_point_of(fluid, parts, feed, mole_fractions(fluid)[None])
    if feed is None:
        return MixtureEquilibrium(dew_point=dew_point)
    T_lowest = one_phase.curve.T_low if one_phase.curve else parts.model.T_min
    envelope = Envelope(feed, T_lowest)
    tools = (one_phase, envelope, Doubt(envelope))
    if parts.mixture and not fluid.dissociation:
        return MixtureEquilibrium(SplittingFlash(*tools), SplittingRegion(*tools), dew_point)
    note = (
        f'eos = "{fluid.eos}" cannot split a mixture: its phase envelope is borrowed from Peng and '
        'Robinson\'s equation, and may be several kelvin off; near it, use a cubic or "coolprop"'
    )
    return MixtureEquilibrium(
        ScreenedFlash(*tools), EnvelopeRegion(*tools), dew_point, None if parts.mixture else note
    )


def feed_of(fluid: Fluid, parts: ModelParts) -> Feed | None:
    """Return the fluid with the fugacities by which it splits; None for an ideal gas."""
    if parts.constants is None or fluid.eos == "ideal":
        return None
    water = immiscible_water(fluid.composition or {})
    mixture = parts.mixture or _cubic(fluid, parts, "pr", water)
    return Feed(mixture, mole_fractions(fluid), parts.model, water)


def dew_point_of(
    fluid: Fluid, parts: ModelParts, feed: Feed | None, compositions: Floats
) -> DewPoint | None:
    """Return the test of these mole fractions and of all between them; None without water."""
    if (water := immiscible_water(fluid.composition or {})) is None:
        return None
    if feed is None:
        return IdealDewPoint(mole_fractions(fluid), water)
    T_gas = max(ceiling(feed, x) for x in compositions)
    return RealDewPoint(feed.fractions, water, _for_water(fluid, parts, water), T_gas)


def _for_water(fluid: Fluid, parts: ModelParts, water: int) -> Mixture:
    """A reference equation knows its water. A cubic needs a kij for it, given or not."""
    if parts.mixture and not isinstance(parts.mixture, CubicMixture):
        return parts.mixture
    has_slope = fluid.eos in FAMILIES and any(FAMILIES[fluid.eos].slope)
    return _cubic(fluid, parts, fluid.eos if has_slope else "pr", water)


def _cubic(fluid: Fluid, parts: ModelParts, family: str, water: int | None) -> CubicMixture:
    """Return a cubic of the fluid's species, with published kij for water where it gives none."""
    assert parts.constants is not None
    names = list(fluid.species)
    kij, usual = np.array(pair_values(fluid.kij, names, np.nan)), np.zeros((len(names), len(names)))
    if water is not None:
        usual[water] = usual[:, water] = [water_pair_parameter(name) for name in names]
    masses = np.array([each.molar_mass for each in fluid.species.values()])
    kij = np.where(np.isnan(kij), usual, kij)
    return soave_mixture(FAMILIES[family], parts.constants, masses, kij, np.zeros(len(names)))
