"""Viscosity and conductivity by the method of Chung, Ajlan, Lee and Starling (1988).

The constants and mixing rules are those in Poling, Prausnitz and O'Connell (2001), chapters 9
and 10. There is no critical enhancement.
"""

from collections.abc import Sequence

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
_QUANTUM_ACENTRIC = -0.1  # Helium and hydrogen lie below it.


def _crowding(k: Floats, packing: Floats) -> Floats:
    """Chung's G2, which is 1 in a thin gas."""
    contact = (1 - packing / 2) / (1 - packing) ** 3
    total = -k[0] * np.expm1(-k[3] * packing) / packing
    total += contact * (k[1] * np.exp(k[4] * packing) + k[2])
    return np.asarray(total / (k[0] * k[3] + k[1] + k[2]))


def _is_sound(k: Floats) -> bool:
    """Say whether a property stays positive and free of poles up to a liquid's density."""
    return bool(k[6] > 0 and _crowding(k, _FLUID_PACKINGS).min() > _LEAST_CROWDING)


class Chung:
    """The mixture as one fluid, in the method's own units: cm3/mol, g/mol and debye."""

    def __init__(
        self, model: Model, fractions: Floats, constants: Constants, species: Sequence[Species]
    ) -> None:
        def pairs(values: Floats) -> Floats:
            return np.sqrt(np.outer(values, values))

        self._model = model
        weights = np.outer(fractions, fractions)
        grams = 1000 * np.array([each.molar_mass for each in species])
        size, Tc = pairs(np.cbrt(1e6 * constants.vc)), pairs(constants.Tc)
        pair_mass = 2 * np.outer(grams, grams) / np.add.outer(grams, grams)
        dipoles = pairs(np.array([each.dipole_debye or 0.0 for each in species]))
        acentric = np.add.outer(constants.acentric, constants.acentric) / 2
        self._vc = (weights * size**3).sum()
        self._Tc = (weights * Tc * size**3).sum() / self._vc
        self._mass = (
            (weights * Tc * size**2 * np.sqrt(pair_mass)).sum() / (self._Tc * self._vc ** (2 / 3))
        ) ** 2
        # The fits have poles at the negative acentric factors of the quantum gases.
        mean_acentric = (weights * acentric * size**3).sum() / self._vc
        self._acentric, self._quantum = max(mean_acentric, 0.0), mean_acentric < _QUANTUM_ACENTRIC
        dipole = (
            131.3**4
            * self._vc
            * (weights * dipoles**4 / size**3).sum()
            / (self._vc * self._Tc) ** 2
        )
        association = (
            weights * pairs(np.array([each.association or 0.0 for each in species]))
        ).sum()
        self._shape = np.array([1.0, self._acentric, dipole, association])
        self._polar = dipole > _STRONG_DIPOLE
        # For some polar fluids, such as methanol, R22 and R32, the terms in density have a pole.
        # Those of a nonpolar fluid then stand in.
        unsound = [name for name, fit in _FITS.items() if not _is_sound(fit @ self._shape)]
        nonpolar = np.array([1.0, min(self._acentric, _LARGEST_ACENTRIC), 0.0, 0.0])
        self._rough = list(_FITS) if association > _ALCOHOL_ASSOCIATION else unsound
        self._coefficients = {
            name: fit @ (nonpolar if name in unsound else self._shape)
            for name, fit in _FITS.items()
        }

    def _packing(self, core: Core) -> Floats:
        return np.asarray(1e-6 * self._vc / (6 * core.v * self._model.molar_mass))

    def is_rough(self, name: str, core: Core) -> Mask:
        """Say which states are dense, if the method cannot serve this fluid there."""
        return (self._packing(core) > _THIN_PACKING) & (name in self._rough)

    def weakness(self, core: Core) -> str | None:
        """Say how the method is known to miss at some of these states; see docs/models.md."""
        if (self._packing(core) > _LIQUID_PACKING).any():
            return "in a liquid or a dense fluid it is poor, and may be off by a factor of 2 to 10"
        if self._polar or self._quantum:
            kind = "a strongly polar gas" if self._polar else "helium and hydrogen"
            return f"for {kind} it is poor, and may be off by 30 % or more"
        return None

    def __call__(self, name: str, core: Core) -> Floats:
        """Return "viscosity" in Pa s or "conductivity" in W/(m K)."""
        packing, Tr = self._packing(core), core.T / self._Tc
        t = 1.2593 * Tr
        collision = (
            1.16145 * t**-0.14874 + 0.52487 * np.exp(-0.7732 * t) + 2.16178 * np.exp(-2.43787 * t)
        )
        unit = 36.344e-7 * np.sqrt(self._mass * self._Tc) / self._vc ** (2 / 3)
        dilute = unit * np.sqrt(t) / collision * (self._shape @ (1.0, -0.2756, 0.059035, 1.0))
        k = self._coefficients[name]
        crowding = _crowding(k, packing)
        kinetic, collisional = (
            dilute * (1 / crowding + k[5] * packing),
            k[6] * packing**2 * crowding,
        )
        if name == "viscosity":
            value = kinetic + unit * collisional * np.exp(k[7] + k[8] / t + k[9] / t**2)
        else:
            kilograms = self._mass / 1000
            scale = 3.586e-3 * np.sqrt(self._Tc / kilograms) / self._vc ** (2 / 3)
            value = 31.2 * kinetic * self._internal_modes(core.T) / kilograms
            value += scale * collisional * np.sqrt(Tr)
        return np.asarray(value)

    def _internal_modes(self, T: Floats) -> Floats:
        ideal = self._model.ideal_gibbs(*Jet.variables(np.full(T.size, REFERENCE_P), T, 2))
        assert ideal is not None
        alpha = -T * ideal.partial(0, 2) / self._model.gas_constant - 2.5
        beta = 0.7862 - 0.7109 * self._acentric + 1.3168 * self._acentric**2
        collisions = 2.0 + 10.5 * (T / self._Tc) ** 2
        gain = 0.215 + 0.28288 * alpha - 1.061 * beta + 0.26665 * collisions
        return np.asarray(1 + alpha * gain / (0.6366 + beta * collisions + 1.061 * alpha * beta))
