"""Viscosity and conductivity by the method of Chung, Ajlan, Lee and Starling (1988).

The constants and mixing rules are those in Poling, Prausnitz and O'Connell (2001), chapters 9
and 10. There is no critical enhancement.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lutgen.config.schema import Species
from lutgen.models.constants import Constants
from lutgen.models.core import Core
from lutgen.models.ideal import REFERENCE_P
from lutgen.models.jet import Jet
from lutgen.models.model import Model
from lutlib.numerics.arrays import Floats, Mask

# Columns: constant, and per unit of acentric factor, reduced dipole^4 and association.
_VISCOSITY = np.array([
    (6.324, 50.412, -51.680, 1189.0), (1.210e-3, -1.154e-3, -6.257e-3, 0.03728),
    (5.283, 254.209, -168.48, 3898.0), (6.623, 38.096, -8.464, 31.42),
    (19.745, 7.630, -14.354, 31.53), (-1.900, -12.537, 4.985, -18.15),
    (24.275, 3.450, -11.291, 69.35), (0.7972, 1.117, 0.01235, -4.117),
    (-0.2382, 0.06770, -0.8163, 4.025), (0.06863, 0.3479, 0.5926, -0.727),
])  # fmt: skip
_CONDUCTIVITY = np.array([
    (2.4166, 0.74824, -0.91858, 121.72), (-0.50924, -1.5094, -49.991, 69.983),
    (6.6107, 5.6207, 64.760, 27.039), (14.543, -8.9139, -5.6379, 74.344),
    (0.79274, 0.82019, -0.69369, 6.3173), (-5.8634, 12.801, 9.5893, 65.529),
    (91.089, 128.11, -54.217, 523.81),
])  # fmt: skip

_FITS = {"viscosity": _VISCOSITY, "conductivity": _CONDUCTIVITY}

# The packing is the density over six times the critical one. A cold liquid reaches 0.55.
_FLUID_PACKINGS = np.linspace(0.002, 0.55, 200)
_THIN_PACKING = 0.01  # Up to here, the density changes a property by a few per cent at most.
_LIQUID_PACKING = 0.25
# The crowding term divides. In fluids whose fit is sound, it stays above this.
_LEAST_CROWDING = 0.25
_LARGEST_ACENTRIC = 1.0  # Beyond it the fit has a pole even without a dipole.
_STRONG_DIPOLE = 1.0  # The reduced dipole moment to the fourth power: ammonia has 1.6, water 2.7.
# Above this factor, which water stays below, the method serves the gas alone: it has half the
# viscosity of liquid methanol, and twice the conductivity of liquid methanol and ethanol.
_ALCOHOL_ASSOCIATION = 0.08
# Of a mole fraction. It leaves the polar part out of any humid gas.
_POLAR_POWER = 8
_QUANTUM_ACENTRIC = -0.1  # Helium and hydrogen lie below it.


def _divisor(k: Floats) -> Floats:
    return np.asarray(k[0] * k[3] + k[1] + k[2])


def _crowding(k: Floats, packing: Floats) -> Floats:
    """Chung's G2, which is 1 in a thin gas."""
    contact = (1 - packing / 2) / (1 - packing) ** 3
    total = -k[0] * np.expm1(-k[3] * packing) / packing
    total += contact * (k[1] * np.exp(k[4] * packing) + k[2])
    return np.asarray(total / _divisor(k))


def _is_sound(k: Floats) -> Mask:
    """Say whether a property stays positive and free of poles up to a liquid's density."""
    flat = k.reshape(len(k), -1)
    is_new = np.diff(flat, prepend=np.nan).any(axis=0)  # Neighbours often have one composition.
    least = _crowding(flat[:, is_new, None], _FLUID_PACKINGS).min(axis=-1)[np.cumsum(is_new) - 1]
    return np.asarray((k[6] > 0) & (least.reshape(k.shape[1:]) > _LEAST_CROWDING))


class _OneFluid:
    """A mixture as one fluid, in the method's own units: cm3/mol, g/mol and debye.

    Attributes:
        shape: what the columns of a fit multiply.
        nonpolar: the same without dipole and association.
    """

    def __init__(self, fractions: Floats, constants: Constants, species: Sequence[Species]) -> None:
        def pairs(values: Floats) -> Floats:
            return np.sqrt(np.outer(values, values))

        def mean(of_pairs: Floats) -> Any:
            return (fractions @ of_pairs * fractions).sum(axis=-1)

        def mean_by_volume(values: Floats) -> Any:
            return mean(np.add.outer(values, values) / 2 * size**3) / self.vc

        grams = 1000 * np.array([each.molar_mass for each in species])
        size, Tc = pairs(np.cbrt(1e6 * constants.vc)), pairs(constants.Tc)
        pair_mass = 2 * np.outer(grams, grams) / np.add.outer(grams, grams)
        dipoles = pairs(np.array([each.dipole_debye or 0.0 for each in species]))
        self.vc = mean(size**3)
        self.Tc = mean(Tc * size**3) / self.vc
        self.mass = (mean(Tc * size**2 * np.sqrt(pair_mass)) / (self.Tc * self.vc ** (2 / 3))) ** 2
        # The fits have poles at the negative acentric factors of the quantum gases. So these lower
        # the mean of the others, at first by their full share, but smoothly and never below zero.
        above, below = (mean_by_volume(np.maximum(way * constants.acentric, 0)) for way in (1, -1))
        self.acentric = above * np.exp(-below / np.maximum(above, np.finfo(float).eps))
        self.is_quantum = above - below < _QUANTUM_ACENTRIC
        self.dipole = 131.3**4 * self.vc * mean(dipoles**4 / size**3) / (self.vc * self.Tc) ** 2
        self.association = mean(pairs(np.array([each.association or 0.0 for each in species])))
        one, zero = np.ones_like(self.dipole), np.zeros_like(self.dipole)
        self.shape = np.array([one, self.acentric, self.dipole, self.association])
        self.nonpolar = np.array([one, np.minimum(self.acentric, _LARGEST_ACENTRIC), zero, zero])


class _DensityTerms:
    """One property's coefficients, kept clear of the fit's two kinds of pole.

    One lies in density, for some polar fluids such as methanol, R22 and R32. Those of a nonpolar
    fluid then stand in, and the result `is_rough`.

    The other lies in composition: water's crowding has a divisor of the other sign than air's, so
    it vanishes in between. Such a mixture counts as nonpolar too. What a species' own polarity adds
    fades in as that species becomes pure.

    Attributes:
        parts: pairs of a weight and coefficients. The property is the weighted sum of their values.
    """

    def __init__(self, fit: Floats, fractions: Floats, mixture: _OneFluid, pure: _OneFluid) -> None:
        own, nonpolar, of_species = fit @ mixture.shape, fit @ mixture.nonpolar, fit @ pure.shape
        sound_species = _is_sound(of_species)
        self.is_rough = mixture.association > _ALCOHOL_ASSOCIATION
        if np.unique(np.sign(_divisor(of_species[:, sound_species]))).size < 2:
            sound = _is_sound(own)
            self.parts: list[tuple[Any, Floats]] = [(1.0, np.where(sound, own, nonpolar))]
            self.is_rough |= ~sound
            return
        self.parts = [(1.0, nonpolar)]
        for i in np.flatnonzero(sound_species & (pure.dipole > 0)):
            weight = fractions[..., i] ** _POLAR_POWER
            self.parts += [(weight, of_species[:, i]), (-weight, fit @ pure.nonpolar[:, i])]


class Chung:
    def __init__(
        self, model: Model, fractions: Floats, constants: Constants, species: Sequence[Species]
    ) -> None:
        """If the mole `fractions` are [state, species], it serves just those states."""
        self._model, self._fluid = model, _OneFluid(fractions, constants, species)
        pure = _OneFluid(np.eye(len(species)), constants, species)
        self._terms = {
            name: _DensityTerms(fit, fractions, self._fluid, pure) for name, fit in _FITS.items()
        }

    def _packing(self, core: Core) -> Floats:
        return np.asarray(1e-6 * self._fluid.vc / (6 * core.v * self._model.molar_mass))

    def is_rough(self, name: str, core: Core) -> Mask:
        """Say which states are dense, if the method cannot serve this fluid there."""
        return (self._packing(core) > _THIN_PACKING) & self._terms[name].is_rough

    def weakness(self, core: Core) -> str | None:
        """Say how the method is known to miss at some of these states; see docs/models.md."""
        if (self._packing(core) > _LIQUID_PACKING).any():
            return "in a liquid or a dense fluid it is poor, and may be off by a factor of 2 to 10"
        is_polar = self._fluid.dipole > _STRONG_DIPOLE
        if is_polar or self._fluid.is_quantum:
            kind = "a strongly polar gas" if is_polar else "helium and hydrogen"
            return f"for {kind} it is poor, and may be off by 30 % or more"
        return None

    def __call__(self, name: str, core: Core) -> Floats:
        """Return "viscosity" in Pa s or "conductivity" in W/(m K)."""
        parts = self._terms[name].parts
        return np.asarray(sum(weight * self._with_terms(name, core, k) for weight, k in parts))

    def _with_terms(self, name: str, core: Core, k: Floats) -> Floats:
        fluid = self._fluid
        packing, Tr = self._packing(core), core.T / fluid.Tc
        t = 1.2593 * Tr
        collision = (
            1.16145 * t**-0.14874 + 0.52487 * np.exp(-0.7732 * t) + 2.16178 * np.exp(-2.43787 * t)
        )
        unit = 36.344e-7 * np.sqrt(fluid.mass * fluid.Tc) / fluid.vc ** (2 / 3)
        dilute = unit * np.sqrt(t) / collision * ((1.0, -0.2756, 0.059035, 1.0) @ fluid.shape)
        crowding = _crowding(k, packing)
        kinetic, collisional = (
            dilute * (1 / crowding + k[5] * packing),
            k[6] * packing**2 * crowding,
        )
        if name == "viscosity":
            value = kinetic + unit * collisional * np.exp(k[7] + k[8] / t + k[9] / t**2)
        else:
            kilograms = fluid.mass / 1000
            scale = 3.586e-3 * np.sqrt(fluid.Tc / kilograms) / fluid.vc ** (2 / 3)
            value = 31.2 * kinetic * self._internal_modes(core.T) / kilograms
            value += scale * collisional * np.sqrt(Tr)
        return np.asarray(value)

    def _internal_modes(self, T: Floats) -> Floats:
        ideal = self._model.ideal_gibbs(*Jet.variables(np.full(T.size, REFERENCE_P), T, 2))
        assert ideal is not None
        alpha = -T * ideal.partial(0, 2) / self._model.gas_constant - 2.5
        beta = 0.7862 - 0.7109 * self._fluid.acentric + 1.3168 * self._fluid.acentric**2
        collisions = 2.0 + 10.5 * (T / self._fluid.Tc) ** 2
        gain = 0.215 + 0.28288 * alpha - 1.061 * beta + 0.26665 * collisions
        return np.asarray(1 + alpha * gain / (0.6366 + beta * collisions + 1.061 * alpha * beta))
