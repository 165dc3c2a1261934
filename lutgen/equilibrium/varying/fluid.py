"""A fluid with variables: its recipe, its models, its zero of h and s, and its states."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from lutgen.config.schema import Fluid, ReferenceShift
from lutgen.equilibrium.flash import P_MIN
from lutgen.equilibrium.referencestate import zero_shift
from lutgen.equilibrium.solver import solve_unshifted, within_bounds
from lutgen.equilibrium.varying.flash import VaryingFlash
from lutgen.equilibrium.varying.screen import Screen
from lutgen.fluids.composition import resolve_fluid
from lutgen.fluids.recipe import Recipe
from lutgen.models.core import BLOCK, Core, StateJets
from lutgen.models.dissociation import require_excess_oxygen
from lutgen.models.factory import mole_fractions
from lutgen.models.family import Family, make_family
from lutgen.models.ideal import REFERENCE_P, REFERENCE_T
from lutgen.models.jet import Jet
from lutlib.numerics.arrays import Floats, Integers
from lutlib.quantities.status import Status
from lutlib.quantities.variables import corner_weights, is_beyond
from lutlib.query.request import Inputs

# The mole fraction that an absent species keeps, so that all its logarithms are finite. Even its
# square root, in dissociation, is lost in any table's error.
_TRACE = 1e-24


class VaryingFluid:
    """Made from a resolved fluid. Its models keep their own zero of h and s.

    Attributes:
        family: the models, with any dissociation.
        offsets: [H or S, corner]; what is added to each corner's parcel, in J and J/K.
    """

    def __init__(self, fluid: Fluid, notes: list[str]) -> None:
        self.fluid, self.recipe = fluid, Recipe(fluid)
        count = len(self.recipe.variables.names)
        self.corners = np.array([[0.0, 0, 1, 1], [0, 1, 0, 1]])[:count]
        corners = self.fractions(self.corners)
        if fluid.dissociation:
            require_excess_oxygen(dict(zip(self.recipe.species, corners.T, strict=True)))
        self._typical = self._without_variables(corners.mean(axis=0))
        self.family = make_family(self._typical, corners, notes)
        fluid.species.update(self._typical.species)  # With the constants that were fitted.
        self.flash = VaryingFlash(self.family, fluid.phase)
        self.screen = Screen(self._typical, self.family.typical, corners)
        self.offsets = self._offsets()

    @cached_property
    def frozen_family(self) -> Family:
        """The same models without dissociation."""
        if not self.fluid.dissociation:
            return self.family
        frozen = self._typical.model_copy(update={"dissociation": False})
        return make_family(frozen, self.fractions(self.corners), [])

    @property
    def frozen_flash(self) -> VaryingFlash:
        return VaryingFlash(self.frozen_family, self.fluid.phase)

    def fractions(self, shares: Floats) -> Floats:
        """Return the mole fractions [state, species] that the models take."""
        return np.maximum(self.recipe.fractions(shares), _TRACE)

    def zero(self, shares: Floats) -> Floats:
        """Return what is added to the models' h in J/kg, and to their s in J/(kg K)."""
        corners = corner_weights(shares)
        return np.asarray(self.offsets @ corners / (self.recipe.masses @ corners))

    def fixed(self, values: Floats) -> Fluid:
        """Return the fluid without variables that it is at their values [variable, 1]."""
        shares = self.recipe.variables.shares(values)
        fluid = self._without_variables(self.recipe.fractions(shares)[0])
        dh, ds = self.zero(shares)[:, 0].tolist()
        fluid.reference_state = ReferenceShift(dh=dh, ds=ds) if dh or ds else None
        return fluid

    def blocks(self, values: Floats) -> Iterator[Integers]:
        """Divide states, by the values of their variables, into parts to be solved together."""
        order, most = np.arange(values.shape[1]), self.family.compositions_at_once
        parts = [order]
        if order.size > most:
            which = np.unique(np.nan_to_num(values), axis=1, return_inverse=True)[1].ravel() // most
            parts = [order[which == k] for k in range(which.max() + 1)]
        for part in parts:
            yield from (part[k : k + BLOCK] for k in range(0, part.size, BLOCK))

    @np.errstate(all="ignore")
    def solve(
        self, pair: tuple[str, str], inputs: Inputs, clamp: bool, screened: bool
    ) -> tuple[Core, Floats]:
        """Return the states with their status, in the models' own zero; and the variables' values.

        With `clamp`, a state beyond a limit moves onto it. Unless `screened`, it may be metastable.
        """
        variables, p_max = self.recipe.variables, self.family.limits.p_max
        given = np.array(inputs[:2])
        held = np.array(within_bounds(pair, inputs.first, inputs.second, (P_MIN, p_max)))
        values = variables.held(inputs.variables)
        finite = np.isfinite(np.vstack([given, inputs.variables])).all(axis=0)
        moved = (held != given).any(axis=0)
        moved |= is_beyond(inputs.variables, variables.low, variables.high).any(axis=0)
        core = Core.missing(finite.size)
        core.status[~finite] = Status.INVALID_INPUT
        asked = finite & (clamp | ~moved) & (pair[1] != "quality")
        if not asked.any():
            return core, values
        shares = variables.shares(values[:, asked])
        x, (dh, ds) = self.fractions(shares), self.zero(shares)
        shifts = {"h": dh, "e": dh, "s": ds}
        first, second = (a[asked] - shifts.get(n, 0.0) for n, a in zip(pair, held, strict=True))
        found = self.flash.solve(pair, first, second, x)
        if clamp:
            found.flag(moved[asked], Status.CLAMPED)
            found.status[(found.status == Status.OUT_OF_RANGE) & found.exists] = Status.CLAMPED
        if screened:
            self.screen.flag(found, x)
        found.status[(found.status < Status.OUT_OF_RANGE) & ~found.is_stable] = Status.UNSTABLE
        core[asked] = found
        return core, values

    def ideal_gas(self, p: Floats, T: Floats, x: Floats) -> Core:
        """Return the states of the ideal gas, without dissociation."""
        core = Core.missing(p.size)
        for index, member in self.frozen_family.members(x):
            variables = Jet.variables(p[index], T[index], 2)
            gibbs = member.model.ideal_gibbs(*variables)
            assert gibbs is not None
            core[index] = Core.from_jets(StateJets.from_gibbs(gibbs, *variables), False)
        return core

    def _without_variables(self, fractions: Floats) -> Fluid:
        """Return the fluid of these mole fractions, less its fuels and its reference state."""
        composition = dict(zip(self.recipe.species, fractions.tolist(), strict=True))
        species = {n: each for n, each in self.fluid.species.items() if n in composition}
        changes = {"composition": composition, "species": species}
        return self.fluid.model_copy(update=changes | {"variables": None, "reference_state": None})

    def _offsets(self) -> Floats:
        """The reference state is that of the base fluid, and adds the same to every kilogram."""
        fluid, recipe, shift = self.fluid, self.recipe, (0.0, 0.0)
        if fluid.reference_state:
            base = resolve_fluid(self._without_variables(mole_fractions(fluid)), [])
            shift = zero_shift(fluid.reference_state, fluid.phase, solve_unshifted(base, None))
        offsets = np.outer(shift, recipe.masses)
        heating_values = [each.heat_of_reaction for each in (fluid.variables or {}).values()]
        for k in np.flatnonzero(heating_values):
            # The fuel itself is to have no enthalpy, so burning it at 298.15 K takes its heat away.
            products = recipe.changes[k] @ (
                self._standard_enthalpies + shift[0] * recipe.molar_masses
            )
            heat = heating_values[k] * recipe.stream_masses[k]
            offsets[0] -= recipe.stream_amounts[k] * (products + heat)
        return offsets

    @cached_property
    def _standard_enthalpies(self) -> Floats:
        """Of each species as an ideal gas at 298.15 K, in J/mol."""
        count = len(self.recipe.species)
        p, T = np.full(count, REFERENCE_P), np.full(count, REFERENCE_T)
        return self.ideal_gas(p, T, np.maximum(np.eye(count), _TRACE)).h * self.recipe.molar_masses
