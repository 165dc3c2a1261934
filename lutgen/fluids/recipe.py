"""How the variables of a resolved fluid make its composition.

docs/method.md defines a share, a corner and a parcel.
"""

from itertools import product

import numpy as np

from lutgen._errors import ConfigError
from lutgen.config.schema import Fluid, Variable
from lutgen.fluids.amounts import molar_mass_of
from lutgen.fluids.coolprop_names import coolprop_species
from lutgen.fluids.streams import stream_of
from lutlib.numerics.arrays import Floats
from lutlib.quantities.variables import MOST_VARIABLES, Variables, corner_weights

_ROUNDING = 1e-12  # Of a parcel's moles. A fuel may take that much more oxygen than there is.
# Shares crowd towards the end whose mean Tc is higher, by this power of the ratio, since the real
# gas changes fastest there. That saves methane with hydrogen two layers of ten.
_CROWDING = 0.25


class Recipe:
    """Any composition is a weighted sum of the four corners' parcels, each of about one mole.

    Attributes:
        species: the names, in the order of the fluid's composition.
        molar_masses: theirs, in kg/mol.
        changes: [variable, species]; the moles that one mole of each stream brings.
        stream_masses: [variable]; the molar mass of each stream before it burns.
        stream_amounts: [variable, corner]; the moles of each stream in each parcel.
        amounts: [species, corner]; the moles of each species in each parcel.
    """

    def __init__(self, fluid: Fluid) -> None:
        self._given, self.species = fluid.variables or {}, list(fluid.composition or {})
        self.molar_masses = np.array([molar_mass_of(name, fluid) for name in self.species])
        streams = [stream_of(variable, fluid) for variable in self._given.values()]
        self.changes = np.array([[s.change.get(n, 0.0) for n in self.species] for s in streams])
        self.stream_masses = np.array([stream.molar_mass for stream in streams])
        self._base = np.array(list((fluid.composition or {}).values()))
        ends = [(variable.min, variable.max) for variable in self._given.values()]
        corners = [values[: len(ends)] for values in product(*(ends * MOST_VARIABLES)[:2])]
        parts = np.array([self._parts(values) for values in corners]).T
        self._check_room(parts)
        self._check_oxygen(parts, corners)
        amounts = np.maximum(self._amounts_in(parts), 0.0)
        skew, scales = _skews(amounts, _critical_temperatures(fluid))
        self.stream_amounts, self.amounts = parts[1:] * scales, amounts * scales
        low, high = np.array(ends).T[:, :, None]
        self.variables = Variables(tuple(self._given), low, high, skew[: len(ends), None])

    @property
    def masses(self) -> Floats:
        """Of each corner's parcel, in kg."""
        return self.molar_masses @ self.amounts

    def fractions(self, shares: Floats) -> Floats:
        """Return the mole fractions [state, species] at shares [variable, state]."""
        amounts = (self.amounts @ corner_weights(shares)).T
        return np.asarray(amounts / amounts.sum(axis=1, keepdims=True))

    def _amounts_in(self, parts: Floats) -> Floats:
        return np.vstack([self._base, self.changes]).T @ parts

    def _parts(self, values: tuple[float, ...]) -> Floats:
        """Return the moles of the base fluid and of each stream, up to a common factor.

        Each value is one linear condition on them. Solved by cofactors, they are linear in each
        value too, which lets the corners stand for all compositions.
        """
        masses = np.append(self.molar_masses @ self._base, self.stream_masses)
        variables = zip(self._given.values(), values, strict=True)
        rows = [_condition(each, value, k + 1, masses) for k, (each, value) in enumerate(variables)]
        return np.array([rows[0][1], -rows[0][0]]) if len(rows) == 1 else np.cross(rows[0], rows[1])

    def _check_room(self, parts: Floats) -> None:
        if (parts[0] < -_ROUNDING * np.abs(parts).max()).any() or not parts.any(axis=0).all():
            raise ConfigError(
                f"fluid.variables: at their max, {' and '.join(self._given)} together "
                "would be more than the whole fluid"
            )

    def _check_oxygen(self, parts: Floats, corners: list[tuple[float, ...]]) -> None:
        """Only oxygen can run out. Name the value at which it does."""
        amounts = self._amounts_in(parts) / parts.sum(axis=0)
        species, corner = np.unravel_index(amounts.argmin(), amounts.shape)
        if amounts[species, corner] >= -_ROUNDING:
            return
        k = int((self.changes[:, species] * parts[1:, corner]).argmin())
        name, value = list(self._given)[k], corners[corner][k]
        without = tuple(0.0 if n == k else v for n, v in enumerate(corners[corner]))
        left, short = (
            self._amounts_in(self._parts(v))[species] for v in (without, corners[corner])
        )
        limit = max(value * left / (left - short), 0.0)
        advice = f"it lasts up to {name} = {limit:.6g}" if limit else "the fluid has none to spare"
        raise ConfigError(
            f"fluid.variables.{name}: {value:g} is more fuel than the oxygen can burn; {advice}"
        )


def _condition(variable: Variable, value: float, own: int, molar_masses: Floats) -> Floats:
    """Return factors, with which the moles of the base fluid and of the streams sum to zero."""
    weights = np.ones(molar_masses.size) if variable.measure == "mole-fraction" else molar_masses
    is_own, is_base = np.arange(weights.size) == own, np.arange(weights.size) == 0
    compared_with = is_base if variable.measure == "ratio" else True
    return np.asarray(weights * (is_own - value * compared_with))


def _critical_temperatures(fluid: Fluid) -> Floats:
    """Return the species' in K; or all alike, unless all are known."""
    records = (
        fluid.species.get(name) or coolprop_species(name) for name in fluid.composition or {}
    )
    Tc = np.array([record.Tc or 0.0 for record in records])
    return Tc if Tc.all() else np.ones(Tc.size)


def _skews(amounts: Floats, Tc: Floats) -> tuple[Floats, Floats]:
    """Return each variable's skew, and for each corner a factor that leaves about one mole.

    Mole fractions are then nearly linear in the shares, and few polynomials follow the potential.
    """
    moles = amounts.sum(axis=0)
    logarithm = np.log(moles * (moles / (Tc @ amounts)) ** _CROWDING).reshape(2, 2)
    skew = np.exp([np.diff(logarithm, axis=axis).mean() for axis in (0, 1)])
    scales = 1 / np.outer([1, skew[0]], [1, skew[1]]).ravel()
    return skew, scales / (moles * scales).mean()
