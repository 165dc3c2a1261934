"""Make the model that a resolved [fluid] section names."""

from dataclasses import dataclass

import numpy as np

from lutgen._errors import ConfigError
from lutgen.config.schema import Fluid
from lutgen.fluids.coolprop_names import coolprop_species
from lutgen.models.chung import Chung
from lutgen.models.constants import Constants, pair_values
from lutgen.models.coolprop import ReferenceEquation
from lutgen.models.coolprop_lines import PublishedLines
from lutgen.models.coolprop_mixture import ReferenceMixture
from lutgen.models.cubic import FAMILIES, fit_barsuk
from lutgen.models.cubic_mixture import CubicMixture, barsuk_mixture, soave_mixture
from lutgen.models.dissociation import Dissociating
from lutgen.models.helmholtz import ResidualFunction, ResidualModel
from lutgen.models.ideal import IdealGas
from lutgen.models.if97 import IndustrialFormulation
from lutgen.models.jet import Jet
from lutgen.models.leekesler import LeeKesler
from lutgen.models.mixture import Mixture
from lutgen.models.model import Model
from lutgen.models.transport import Transport
from lutgen.models.virial import bwr_model, virial_model
from lutlib.numerics.arrays import Floats
from lutlib.quantities.properties import TRANSPORT

_ANY_DENSITY = 1e15  # mol/m3. An ideal gas has no limit, but a search needs one.
# A user's function is tried up to this density in mol/m3 at this T in K, if no critical constants
# are known; and otherwise at Tc, up to this many critical densities.
_TRIAL_DENSITY, _TRIAL_T, _TRIAL_REDUCED_DENSITY = 1e5, 300.0, 6
_TRIAL_STEPS = 4000
_CRITICAL_GUESS = 0.85  # Of the true critical density; simple equations put theirs lower.
_COLDEST_LIQUID = 0.3  # Of Tc, for a fluid without a triple point.


@dataclass(frozen=True)
class ModelParts:
    """A model, and what it was made from, as far as a mixture's phase equilibrium needs that.

    Attributes:
        constants: the species' critical constants, if they are known.
        mixture: the same equation for any composition of these species, if the model has one.
        lines: the bubble and dew line that are published with a blend that poses as a pure fluid.
    """

    model: Model
    transport: Transport | None
    constants: Constants | None = None
    mixture: Mixture | None = None
    lines: PublishedLines | None = None


def make_model(fluid: Fluid, residual: ResidualFunction | None, notes: list[str]) -> ModelParts:
    """Constants that are fitted here are written into `fluid`, and assumptions into `notes`."""
    if (fluid.eos == "custom") != (residual is not None):
        raise ConfigError('eos = "custom" and a `residual` function given in Python go together')
    if fluid.eos == "iapws-if97":
        parts = _industrial_formulation(fluid)
    elif fluid.eos in ("coolprop", "iapws95"):
        parts = _reference_equation(fluid, notes)
    else:
        parts = _analytic(fluid, residual, notes)
    if fluid.phase == "liquid" and parts.model.critical is None:
        raise ConfigError(f'eos = "{fluid.eos}" has no liquid branch')
    return parts


def mole_fractions(fluid: Fluid) -> Floats:
    return np.array(list((fluid.composition or {}).values()))


def pair_parameters(fluid: Fluid) -> Floats:
    """Return kij as a symmetric matrix, with 0 where the config gives none."""
    return np.array(pair_values(fluid.kij, list(fluid.composition or {}), 0.0))


def _industrial_formulation(fluid: Fluid) -> ModelParts:
    if fluid.phase:
        raise ConfigError('IF97 has no metastable states here; use eos = "iapws95" with phase')
    model = IndustrialFormulation()
    return ModelParts(model, Transport(model, None))


def _reference_equation(fluid: Fluid, notes: list[str]) -> ModelParts:
    composition = fluid.composition or {}
    species = {name: coolprop_species(name) for name in composition}
    constants = Constants.of(species, fluid.eos)
    model = ReferenceEquation(composition)
    model.acentric = float(mole_fractions(fluid) @ constants.acentric) * (len(composition) > 1)
    estimate = Chung(model, mole_fractions(fluid), constants, list(species.values()))
    if lacking := [name for name in TRANSPORT if name not in model.traits.own_transport]:
        notes.append(f"{' and '.join(lacking)}: estimated by Chung's method, not by CoolProp")
    transport = Transport(model, estimate)
    if len(composition) > 1:
        masses = np.array([each.molar_mass for each in species.values()])
        return ModelParts(
            model, transport, constants, ReferenceMixture(composition, constants, masses)
        )
    lines = None if model.pure else PublishedLines(*composition)
    return ModelParts(model, transport, constants, lines=lines)


def _analytic(fluid: Fluid, residual: ResidualFunction | None, notes: list[str]) -> ModelParts:
    x, species = mole_fractions(fluid), list(fluid.species.values())
    ideal = _ideal_gas(fluid, x, notes)
    constants = cubic = transport = None
    if fluid.eos not in ("ideal", "custom") or all(each.Tc and each.pc for each in species):
        constants = Constants.of(fluid.species, fluid.eos)
    shifts = np.array([each.volume_shift or 0.0 for each in species])
    if fluid.eos in FAMILIES and constants:
        family, kij = FAMILIES[fluid.eos], pair_parameters(fluid)
        cubic = soave_mixture(family, constants, ideal.masses, kij, shifts)
    elif shifts.any():
        raise ConfigError(f"volume_shift applies to eos = {', '.join(FAMILIES)} only")
    elif fluid.eos == "rkb" and constants:
        cubic = barsuk_mixture(constants, ideal.masses, *_barsuk_constants(fluid, notes))
    model = _real_gas(_Ingredients(fluid, ideal, constants, cubic, residual))
    if constants:
        transport = Transport(model, Chung(model, x, constants, species))
    if fluid.dissociation:
        late_onset = fluid.dissociation is not True
        model = Dissociating(model, fluid.composition or {}, late_onset)
    return ModelParts(model, transport, constants, cubic)


@dataclass(frozen=True)
class _Ingredients:
    fluid: Fluid
    ideal: IdealGas
    constants: Constants | None
    cubic: CubicMixture | None
    residual: ResidualFunction | None


def _real_gas(given: _Ingredients) -> Model:
    """Add the residual part that `eos` names to the ideal gas."""
    fluid, ideal, constants, residual = given.fluid, given.ideal, given.constants, given.residual
    x, species = ideal.fractions, list(fluid.species.values())
    if fluid.eos == "ideal":
        return ResidualModel(ideal, no_residual, _ANY_DENSITY)
    if constants is None:
        assert residual is not None
        return ResidualModel(ideal, residual, _densest(residual, _TRIAL_DENSITY, _TRIAL_T))
    if fluid.eos == "lk":
        return LeeKesler(ideal, constants, fluid.pseudocritical or "volume")
    if fluid.eos == "bwr":
        return bwr_model(ideal, constants)
    if fluid.eos == "virial":
        Bij = pair_values(fluid.virial_Bij, list(fluid.species), None)
        return virial_model(ideal, constants, species, pair_parameters(fluid), Bij)
    Tc, rho = float(x @ constants.Tc), 1 / float(x @ constants.vc)
    if residual is not None:
        densest = _densest(residual, _TRIAL_REDUCED_DENSITY * rho, Tc)
        model = ResidualModel(ideal, residual, densest, (_CRITICAL_GUESS * rho, Tc))
    else:
        assert given.cubic is not None
        model = given.cubic.at_composition(x).model(ideal, Tc)
    model.acentric = float(x @ constants.acentric)
    triple = species[0].T_triple if len(species) == 1 else None
    model.T_triple = triple if triple and triple < Tc else _COLDEST_LIQUID * Tc
    return model


def _ideal_gas(fluid: Fluid, x: Floats, notes: list[str]) -> IdealGas:
    if choice := fluid.heat_capacity:
        lacking = [name for name, each in fluid.species.items() if not getattr(each, choice)]
        if len(lacking) == len(fluid.species):
            raise ConfigError(f'{", ".join(lacking)}: no heat_capacity = "{choice}" is known')
        if lacking:
            notes.append(f"{', '.join(lacking)}: no {choice} is known; its own correlation is used")
    return IdealGas(fluid.species, x, fluid.heat_capacity)


def no_residual(rho: Jet, T: Jet) -> float:
    return 0.0


def _densest(residual: ResidualFunction, limit: float, T: float) -> float:
    """Return the molar density, up to a limit, below which a user's function is finite."""
    rho = np.linspace(0, limit, _TRIAL_STEPS + 1)[1:]
    with np.errstate(all="ignore"):
        alpha = Jet({}, 2) + residual(*Jet.variables(rho, np.full(rho.size, T), 2))
    finite = np.logical_and.accumulate(np.isfinite(alpha.value + 0 * rho))
    if not finite[0]:
        raise ConfigError("the residual function is not finite for a thin gas")
    return float(rho[finite][-1])


def _barsuk_constants(fluid: Fluid, notes: list[str]) -> Floats:
    for name, each in fluid.species.items():
        if (each.rkb_B is None) != (each.rkb_C is None):
            raise ConfigError(f"fluid.species.{name} needs both rkb_B and rkb_C, or neither")
        if each.rkb_B is None:
            B, C = fit_barsuk(each.acentric or 0.0)
            label = "rkb_B and rkb_C are fitted here to the vapour pressure, and are not Barsuk's"
            fitted = {"rkb_B": B, "rkb_C": C, "source": f"{each.source}; {label}"}
            fluid.species[name] = each.model_copy(update=fitted)
            notes.append(f"{name}: {label}")
    return np.array([(each.rkb_B, each.rkb_C) for each in fluid.species.values()]).T
