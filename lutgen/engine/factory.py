"""Assemble the parts of an engine from a resolved [fluid] section."""

from dataclasses import dataclass

import numpy as np

from lutgen._errors import ConfigError
from lutgen.config.schema import Fluid
from lutgen.engine.chung import Chung
from lutgen.engine.constants import Constants, pair_values
from lutgen.engine.coolprop import ReferenceEquation, coolprop_species
from lutgen.engine.cubic import FAMILIES, CubicMixture, barsuk_residual, fit_barsuk
from lutgen.engine.dissociation import Dissociating
from lutgen.engine.envelope import Envelope
from lutgen.engine.flash import Flash
from lutgen.engine.ideal import IdealGas
from lutgen.engine.if97 import IndustrialFormulation
from lutgen.engine.jet import Jet
from lutgen.engine.leekesler import LeeKesler
from lutgen.engine.mixtureflash import PhaseBoundary, ScreenedFlash, SplittingFlash
from lutgen.engine.model import Model, ResidualFunction, ResidualModel
from lutgen.engine.transport import Transport
from lutgen.engine.virial import bwr_model, virial_model
from lutgen.fluids.solids import Solid, find_solid
from lutlib.numerics.arrays import Floats, Mask
from lutlib.quantities.properties import TRANSPORT

_SAME_TRIPLE_POINT = 0.01  # Data banks differ by up to this share of it.


@dataclass
class Parts:
    one_phase: Flash
    flash: Flash | ScreenedFlash
    transport: Transport | None
    boundary: PhaseBoundary | None = None
    water_fraction: float = 0.0  # Of a gas mixture that is valid above its dew point only.


def assemble(fluid: Fluid, residual: ResidualFunction | None, notes: list[str]) -> Parts:
    """Build the model and its flash. Constants that are fitted here are written into `fluid`."""
    if (fluid.eos == "custom") != (residual is not None):
        raise ConfigError('eos = "custom" and a `residual` function given in Python go together')
    composition = fluid.composition or {}
    names, x = list(composition), np.array(list(composition.values()))
    kij = np.array(pair_values(fluid.kij, names, 0.0))
    model: Model
    ideal = cubic = constants = None
    transport: Transport | None = None
    if fluid.eos == "iapws-if97":
        if fluid.phase:
            raise ConfigError('IF97 has no metastable states here; use eos = "iapws95" with phase')
        model = IndustrialFormulation()
        transport = Transport(model, TRANSPORT, None)
    elif not fluid.species:
        model = ReferenceEquation(composition)
        described = {name: coolprop_species(name) for name in names}
        constants = Constants.of(described, fluid.eos)
        estimate = Chung(model, x, constants, list(described.values()))
        transport = Transport(model, model.own_transport, estimate)
        if lacking := [name for name in TRANSPORT if name not in model.own_transport]:
            notes.append(f"{' and '.join(lacking)}: estimated by Chung's method, not by CoolProp")
    else:
        ideal, species = _ideal_gas(fluid, x, notes), list(fluid.species.values())
        if fluid.eos not in ("ideal", "custom") or all(each.Tc and each.pc for each in species):
            constants = Constants.of(fluid.species, fluid.eos)
        shifts = [each.volume_shift or 0.0 for each in species]
        if fluid.eos in FAMILIES and constants:
            cubic = CubicMixture(FAMILIES[fluid.eos], constants, kij, shifts)
        elif any(shifts):
            raise ConfigError(f"volume_shift applies to eos = {', '.join(FAMILIES)} only")
        model = _analytic(fluid, ideal, constants, cubic, kij, residual, notes)
        if constants:
            transport = Transport(model, (), Chung(model, x, constants, species))
        if fluid.dissociation:
            model = Dissociating(model, composition, late_onset=fluid.dissociation is not True)
    if fluid.phase == "liquid" and model.critical is None:
        raise ConfigError(f'eos = "{fluid.eos}" has no liquid branch')
    one_phase = Flash(model, fluid.phase, _solid(fluid))
    parts = Parts(one_phase, one_phase, transport)
    if fluid.phase:
        return parts
    if isinstance(model, ReferenceEquation) and len(names) == 1 and not model.pure:
        parts.boundary = _PublishedBoundary(model)
    elif len(names) > 1:
        # Water forms a liquid of its own, so its dew point is tested apart from the envelope.
        dry = np.array([name not in ("H2O", "Water") for name in names])
        parts.water_fraction = float(x[~dry].sum())
        if constants and fluid.eos != "ideal" and dry.sum() > 1:
            own = cubic if dry.all() and not fluid.dissociation else None
            screen = own or CubicMixture(
                cubic.family if cubic else FAMILIES["pr"],
                Constants(*(column[dry] for column in constants)), kij[np.ix_(dry, dry)], 0.0,
            )  # fmt: skip
            parts.boundary = Envelope(screen, x[dry] / x[dry].sum(), model.T_min, one_phase.curve)
            if own and ideal:
                parts.flash = SplittingFlash(one_phase, parts.boundary, ideal)
    if parts.boundary and parts.flash is one_phase:
        parts.flash = ScreenedFlash(one_phase, parts.boundary)
    return parts


def _solid(fluid: Fluid) -> Solid | None:
    """Return a pure fluid's solid, unless the config gives the species another triple point."""
    names = list(fluid.composition or {})
    solid = find_solid(names[0]) if len(names) == 1 else None
    if solid and fluid.species:
        T_triple = fluid.species[names[0]].T_triple or 0.0
        if abs(T_triple / solid.T_triple - 1) > _SAME_TRIPLE_POINT:
            return None
    return solid


class _PublishedBoundary:
    """The bubble and dew lines that come with one of CoolProp's pseudo-pure fluids."""

    def __init__(self, model: ReferenceEquation) -> None:
        assert model.critical is not None
        self.bubble_and_dew = model.bubble_and_dew
        self.T_above = model.critical.T
        lowest = float(model.bubble_and_dew("T", np.array([model.T_min]))[0][0])
        self.p_limits = (lowest * (1 + 1e-6), model.critical.p * (1 - 1e-6))

    def unstable(self, p: Floats, T: Floats) -> Mask:
        inside = T < self.T_above
        bubble, dew = self.bubble_and_dew("T", T[inside])
        inside[inside] = (p[inside] < bubble * (1 - 1e-9)) & (p[inside] > dew * (1 + 1e-9))
        return inside


def _ideal_gas(fluid: Fluid, x: Floats, notes: list[str]) -> IdealGas:
    if choice := fluid.heat_capacity:
        lacking = [name for name, each in fluid.species.items() if not getattr(each, choice)]
        if len(lacking) == len(fluid.species):
            raise ConfigError(f'{", ".join(lacking)}: no heat_capacity = "{choice}" is known')
        if lacking:
            notes.append(f"{', '.join(lacking)}: no {choice} is known; its own correlation is used")
    return IdealGas(fluid.species, x, fluid.heat_capacity)


def _analytic(
    fluid: Fluid, ideal: IdealGas, constants: Constants | None, cubic: CubicMixture | None,
    kij: Floats, residual: ResidualFunction | None, notes: list[str],
) -> Model:  # fmt: skip
    x, species = ideal.fractions, list(fluid.species.values())
    if fluid.eos == "ideal":
        return ResidualModel(ideal, _no_residual, 1e15)
    if constants is None:
        assert residual is not None
        return ResidualModel(ideal, residual, _densest(residual, 1e5, 300.0))
    if fluid.eos == "lk":
        return LeeKesler(ideal, constants, fluid.pseudocritical or "volume")
    if fluid.eos == "bwr":
        return bwr_model(ideal, constants)
    if fluid.eos == "virial":
        Bij = pair_values(fluid.virial_Bij, list(fluid.species), None)
        return virial_model(ideal, constants, species, kij, Bij)
    Tc, rho = float(x @ constants.Tc), 1 / float(x @ constants.vc)
    if residual is not None:
        model = ResidualModel(ideal, residual, _densest(residual, 6 * rho, Tc), (0.85 * rho, Tc))
    elif cubic is not None:
        model = cubic.residual(x).model(ideal, Tc)
    else:
        B, C = _barsuk_constants(fluid, notes)
        model = barsuk_residual(constants, B, C, x).model(ideal, Tc)
    model.acentric = float(x @ constants.acentric)
    triple = species[0].T_triple if len(species) == 1 else None
    model.T_triple = triple if triple and triple < Tc else 0.3 * Tc
    return model


def _no_residual(rho: Jet, T: Jet) -> float:
    return 0.0


def _densest(residual: ResidualFunction, limit: float, T: float) -> float:
    """Return the molar density, up to a limit, below which a user's function is finite."""
    rho = np.linspace(0, limit, 4001)[1:]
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
