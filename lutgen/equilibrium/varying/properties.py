"""Any named property of solved states of a fluid with variables."""

from functools import partial

import numpy as np

from lutgen.equilibrium.varying.fluid import VaryingFluid
from lutgen.fluids.species import GAS_CONSTANT
from lutgen.models.core import Core, StateJets
from lutgen.models.dissociation import PRODUCTS, weighted_terms
from lutgen.models.jet import Jet
from lutgen.models.model import CriticalPoint
from lutgen.models.properties import available_properties, properties_of
from lutlib.numerics.arrays import Floats
from lutlib.quantities.properties import TRANSPORT_IN
from lutlib.quantities.variables import (
    LEAST_FRACTION_IN_SLOPES,
    SLOPED,
    corner_weights,
    slope_name,
    variable_outputs,
)

# Of a variable's range. A difference of second order then has an error near 1e-9 from either cause,
# its truncation and the rounding of h.
_STEP = 2e-5
_FORWARD_DIFFERENCE = (-1.5, 2.0, -0.5)  # The weights of the values at 0, 1 and 2 steps.


def available_outputs(fluid: VaryingFluid) -> tuple[str, ...]:
    typical = fluid.family.typical
    own = variable_outputs(fluid.recipe.variables.names)
    return (*available_properties(typical.model, typical.transport), *own)


def mean_critical_constants(fluid: VaryingFluid) -> Floats:
    """Return [Tc, pc or vc, corner]: each parcel's moles times the mean over its species.

    They are zero if the model has no liquid.
    """
    typical, amounts = fluid.family.typical, fluid.recipe.amounts
    if typical.constants is None or typical.model.critical is None:
        return np.zeros((3, amounts.shape[1]))
    return np.array(typical.constants[:3]) @ amounts


@np.errstate(all="ignore")
def outputs_of(
    fluid: VaryingFluid, core: Core, values: Floats, names: tuple[str, ...]
) -> dict[str, Floats]:
    """`core` is as `solve` gives it. States whose properties are in doubt become reduced."""
    variables, recipe = fluid.recipe.variables, fluid.recipe
    shares = variables.shares(values)
    x, own = fluid.fractions(shares), variable_outputs(variables.names)
    ordinary = tuple(name for name in names if name not in own)
    found = {name: np.empty(len(core)) for name in ordinary}
    for index, member in fluid.family.members(x):
        part, critical = core[index], partial(_critical_point, fluid, shares[:, index])
        transport = member.transport if set(names) & set(TRANSPORT_IN) else None
        for name, of_part in properties_of(
            member.model, transport, part, ordinary, critical
        ).items():
            found[name][index] = of_part
        core.status[index] = part.status
    dh, ds = fluid.zero(shares)
    for name, shift in {"h": dh, "e": dh, "s": ds, "g": dh - core.T * ds}.items():
        if name in found:
            found[name] += shift
    found |= variables.by_name(values) | {"gas_constant": GAS_CONSTANT / (x @ recipe.molar_masses)}
    for k, variable in enumerate(variables.names):
        if any(slope_name(name, variable) in names for name in SLOPED):
            v, h = _slopes(fluid, core, values, k)
            slopes = {"rho": -v / core.v**2, "h": h, "e": h - core.p * v}
            found |= {slope_name(name, variable): slope for name, slope in slopes.items()}
    return {name: found[name] for name in names}


def _critical_point(fluid: VaryingFluid, shares: Floats) -> CriticalPoint | None:
    """Kay's rule names the phases, since a true critical point would have to be searched for."""
    corners = corner_weights(shares)
    Tc, pc, volume = mean_critical_constants(fluid) @ corners
    moles, mass = fluid.recipe.amounts.sum(axis=0) @ corners, fluid.recipe.masses @ corners
    return CriticalPoint(Tc / moles, pc / moles, mass / volume) if Tc.any() else None


def _slopes(fluid: VaryingFluid, core: Core, values: Floats, k: int) -> Floats:
    """Return those of v and h in variable k at constant p and T.

    The differences look towards the middle of the range, so they stay within it.
    """
    variables, flash = fluid.recipe.variables, fluid.frozen_flash
    low, high = variables.low[k], variables.high[k]
    step = _STEP * (high - low) * np.where(values[k] < (low + high) / 2, 1.0, -1.0)
    of_states, of_fractions = np.zeros((2, len(core))), np.zeros(())
    for steps, weight in enumerate(_FORWARD_DIFFERENCE):
        moved = values + steps * step * (np.arange(len(values)) == k)[:, None]
        shares = variables.shares(moved)
        x = fluid.fractions(shares)
        at = flash.on_branch(core.p, core.T, x, core.liquid > 0)
        of_states += weight / step * np.array([at.v, at.h + fluid.zero(shares)[0]])
        of_fractions = of_fractions + (weight / step)[:, None] * x
    if fluid.fluid.dissociation:
        x = fluid.fractions(variables.shares(values))
        of_states += _slopes_of_dissociation(fluid, core, x, of_fractions)
    return of_states


def _slopes_of_dissociation(fluid: VaryingFluid, core: Core, x: Floats, slopes: Floats) -> Floats:
    """The same for that term alone, from the slopes of x. No difference could follow its roots."""
    names, masses = fluid.recipe.species, fluid.recipe.molar_masses
    x = np.maximum(x, LEAST_FRACTION_IN_SLOPES)
    fractions, growths = (dict(zip(names, each.T, strict=True)) for each in (x, slopes / x))
    R, R_growth = GAS_CONSTANT / (x @ masses), -(slopes @ masses) / (x @ masses)
    amplitudes = [
        R
        * product.amplitude(fractions)
        * (R_growth + sum(n * growths.get(name, 0.0) for name, n in product.parents.items()))
        for product in PRODUCTS.values()
    ]
    p, T = Jet.variables(core.p, core.T, 1)
    gibbs = weighted_terms(amplitudes, p, T, fluid.fluid.dissociation is not True)
    term = StateJets.from_gibbs(gibbs, p, T)
    return np.array([term.v.value, term.h.value])
