"""The builder's door to a fluid with variables, as `internal_engine` is to any other."""

from typing import NamedTuple

import numpy as np

from lutgen.config.schema import Fluid
from lutgen.equilibrium.varying.properties import mean_critical_constants, outputs_of
from lutgen.fluids.species import GAS_CONSTANT
from lutgen.internal_engine import InternalEngine, ResidualFunction
from lutgen.models.core import Core
from lutgen.models.dissociation import PRODUCTS, weighted_terms
from lutgen.models.jet import Jet
from lutgen.variable_engine import VariableEngine
from lutlib.fileformat.layers import ROOT_DENOMINATOR
from lutlib.numerics.arrays import Floats, Integers, Mask
from lutlib.quantities.status import Status
from lutlib.query.request import Inputs

_SAME_DIRECTION = 12  # Species form one group if their shares of the corners agree to these digits.


class Groups(NamedTuple):
    """Species that come and go together, so that their entropy of mixing needs one logarithm.

    Attributes:
        amounts: [group, corner]; moles times R, in J/K.
        root_powers: [root, group]; in the weight of each term of dissociation, as in the file.
    """

    amounts: Floats
    root_powers: Integers


class InternalVariableEngine(VariableEngine):
    """Its ``state()`` does not test for a dew or a second phase, which is slow; `refusals` does.

    Compositions are given as shares [variable, state].

    Attributes:
        fluid: the config's [fluid] section, with nothing left to look up.
        coordinates: the variables, with their shares.
        corners: the shares of the four corners.
        species_amounts: [species, corner], in moles.
        limits: the model's range at every composition.
        T_clear: in K; no hotter state is refused for a dew or a second phase.
    """

    _is_screened = False

    def __init__(self, fluid: Fluid, residual: ResidualFunction | None = None) -> None:
        super().__init__(fluid, residual)
        varying = self._varying
        self.fluid, self.coordinates = varying.fluid, varying.recipe.variables
        self.corners, self.species_amounts = varying.corners, varying.recipe.amounts
        self.traits, self.limits = varying.family.typical.model.traits, varying.family.limits
        self.T_clear = varying.screen.T_clear

    def range_text(self) -> str:
        return self._range_text()

    def fixed(self, **variables: float) -> InternalEngine:
        """As `at`, but with the door."""
        return InternalEngine(self._varying.fixed(self._one_composition(variables)))

    @property
    def parcels(self) -> Floats:
        """The file's variable of that name."""
        Tc, pc, volume = mean_critical_constants(self._varying)
        masses, offsets = self._varying.recipe.masses, self._varying.offsets
        return np.array([masses, GAS_CONSTANT * Tc, GAS_CONSTANT * pc, volume, *offsets])

    @property
    def groups(self) -> Groups:
        """A species that dissociation takes a root of is a group by itself."""
        names, amounts = self._varying.recipe.species, self.species_amounts
        products = PRODUCTS.values() if self.fluid.dissociation else ()
        members: dict[object, list[int]] = {}
        for k, name in enumerate(names):
            is_parent = any(name in product.parents for product in products)
            direction = tuple(np.round(amounts[k] / amounts[k].sum(), _SAME_DIRECTION))
            members.setdefault(name if is_parent else direction, []).append(k)
        powers = [[product.parents.get(str(key), 0) for key in members] for product in products]
        return Groups(
            GAS_CONSTANT * np.array([amounts[group].sum(axis=0) for group in members.values()]),
            (ROOT_DENOMINATOR * np.reshape(powers, (-1, len(members)))).astype("i1"),
        )

    def root_layers(self, p: Floats, T: Floats) -> list[Jet]:
        """Return what the weight of each root multiplies, in K, as series in p and T."""
        if not self.fluid.dissociation:
            return []
        present = dict.fromkeys(self._varying.recipe.species, 1.0)
        amplitudes = np.diag([product.amplitude(present) for product in PRODUCTS.values()])
        late_onset = self.fluid.dissociation is not True
        return [weighted_terms(row, *Jet.variables(p, T, 2), late_onset) for row in amplitudes]

    @np.errstate(all="ignore")
    def warnings(self, p: Floats, T: Floats, shares: Floats) -> list[str]:
        """Say what is known to be poor at these states of one composition, shares [variable]."""
        fixed = InternalEngine(self._varying.fixed(self.coordinates.values(shares[:, None])))
        core = self._varying.flash.at(
            p, T, self._varying.fractions(np.tile(shares[:, None], p.size))
        )
        found = (fixed.jump_warning(core), fixed.transport_warning(core))
        return [warning for warning in found if warning]

    def refusals(self, p: Floats, T: Floats, shares: Floats) -> tuple[Floats, Floats]:
        """Return the status that the public engine gives, and the volume of the one phase."""
        found = np.empty((2, p.size))
        inputs = Inputs(p, T, self.coordinates.values(shares))
        for block in self._varying.blocks(shares):
            part = Inputs(*(values[..., block] for values in inputs))
            core, _ = self._varying.solve(("p", "T"), part, clamp=False, screened=True)
            found[:, block] = core.status, core.v
        return found[0], found[1]

    @np.errstate(all="ignore")
    def expand(self, p: Floats, T: Floats, shares: Floats, liquid: Mask, held: Mask) -> Core:
        """Return the stable states where they are `held`, and elsewhere those on one branch."""
        flash, x = self._varying.flash, self._varying.fractions(shares)
        core = flash.on_branch(p, T, x, liquid)
        core[held] = flash.at(p[held], T[held], x[held])
        core.refuse(~core.is_stable, Status.UNSTABLE)
        return core

    def properties(self, core: Core, shares: Floats, names: tuple[str, ...]) -> dict[str, Floats]:
        """States of `core` where one of these properties is not sound become REDUCED_ACCURACY."""
        return outputs_of(self._varying, core, self.coordinates.values(shares), names)

    @np.errstate(all="ignore")
    def frozen(self, core: Core, shares: Floats) -> tuple[Core, Core]:
        """Return the same states without dissociation, and those of the ideal gas.

        Both have the fluid's own zero of h and s.
        """
        varying, x = self._varying, self._varying.fractions(shares)
        real = Core(core.rows.copy())
        if self.fluid.dissociation:
            real = varying.frozen_flash.on_branch(core.p, core.T, x, core.liquid > 0)
            real.refuse(~core.exists, Status.UNSTABLE)
        both, (dh, ds) = (real, varying.ideal_gas(core.p, core.T, x)), varying.zero(shares)
        for each in both:
            each.h, each.s = each.h + dh, each.s + ds
        return both


AnyEngine = InternalEngine | InternalVariableEngine


def any_engine(fluid: Fluid, residual: ResidualFunction | None = None) -> AnyEngine:
    return (InternalVariableEngine if fluid.variables else InternalEngine)(fluid, residual)
