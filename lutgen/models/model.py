"""What every model provides."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lutgen.fluids.species import GAS_CONSTANT
from lutgen.models.core import Core, StateJets
from lutgen.models.ideal import REFERENCE_P, IdealGas
from lutgen.models.jet import Jet
from lutgen.models.vaporpressure import reduced_vapor_pressure
from lutlib.numerics.arrays import Floats, Mask


class CriticalPoint(NamedTuple):
    """In K, Pa and kg/m3. A mixture's is that of its equation at fixed composition."""

    T: float
    p: float
    rho: float


class Traits(NamedTuple):
    """What a model says of itself, so that no caller has to ask which model it is.

    Attributes:
        cost_per_state: roughly, the time for one state over that of an analytic model.
        is_reference: it is a published equation for this very fluid, not a general one.
        has_ideal_gas: `ideal_gibbs` answers, so that departures can be measured from it.
        own_transport: the properties that `transport` has a correlation for.
        has_rough_transport: viscosity and conductivity may have noise, steps or poles.
    """

    cost_per_state: int = 1
    is_reference: bool = False
    has_ideal_gas: bool = False
    own_transport: tuple[str, ...] = ()
    has_rough_transport: bool = False


class Model(ABC):
    """One homogeneous phase of a fluid of fixed composition, in SI units per kilogram.

    Below the critical temperature, an equation may have two states at one p and T. They lie on its
    two branches, the liquid's and the vapour's, and the argument `liquid` chooses between them.
    """

    traits = Traits()

    molar_mass: float
    gas_constant: float
    T_min: float
    T_max: float
    p_max = 1e9
    critical: CriticalPoint | None = None
    T_triple = 0.0  # The model has no liquid below it.
    acentric = 0.0  # For first guesses only.
    T_enhancement = 0.0  # Below it, `conductivity_enhancement` is not zero.
    # From this pressure to the critical one, derivatives beside saturation may be singular, and
    # an equilibrium state may fail the stability test.
    unsound_from = np.inf
    limit_text = ""  # What `admits` asks, for an error message.

    @abstractmethod
    def jets(self, p: Floats, T: Floats, liquid: Mask, order: int) -> StateJets:
        """Expand the state on a branch, from the potential's series of this order."""

    @abstractmethod
    def shift_zero(self, h: float, s: float) -> None:
        """From now on, add h in J/kg to every enthalpy and s in J/(kg K) to every entropy."""

    def speed_up_arrays(self) -> None:  # noqa: B027
        """From now on, answer long arrays by a faster way, if any, that differs by rounding."""

    def ideal_gibbs(self, p: Jet, T: Jet) -> Jet | None:
        """Return g of the ideal gas, in the variables (p, T), if the model has one."""
        return None

    def at(self, p: Floats, T: Floats, liquid: Mask) -> Core:
        """Return the states on the liquid or the vapour branch; above Tc they are one."""
        core = Core.from_jets(self.jets(p, T, liquid, 2), liquid)
        core.p = p
        return core

    def fundamental_derivative(self, core: Core) -> Floats:
        return self.jets(core.p, core.T, core.liquid > 0, 3).fundamental_derivative()

    def transport(self, name: str, core: Core) -> Floats:
        """Return "viscosity" or "conductivity" by the model's own correlation; NaN if none."""
        return np.full(len(core), np.nan)

    def transports(self, names: Sequence[str], core: Core) -> dict[str, Floats]:
        """The same for several names, which may share their work."""
        return {name: self.transport(name, core) for name in names}

    def conductivity_enhancement(self, core: Core) -> Floats:
        """Return the critical part of the conductivity, where the model tells it apart."""
        return np.zeros(len(core))

    def is_smooth(self, core: Core) -> Mask:
        """Say which states lie on the smooth part of the potential, which a table can rest on."""
        return np.ones(len(core), dtype=bool)

    def jump_warning(self, core: Core) -> str | None:
        """Say so if the potential may jump somewhere between these states."""
        return None

    def admits(self, core: Core) -> Mask:
        """Say which states meet the model's limits other than those on p and T."""
        return np.ones(len(core), dtype=bool)

    def estimate_vapor_pressure(self, T: Floats) -> Floats:
        assert self.critical is not None
        return self.critical.p * reduced_vapor_pressure(T / self.critical.T, self.acentric)

    def phase_imbalance(self, p: Floats, T: Floats) -> tuple[Floats, Floats, Floats]:
        """Return (g_vapor - g_liquid) / RT, and its slopes in ln p and in T near its zero."""
        liquid, vapor = self.both_branches(p, T)
        RT = self.gas_constant * T
        excess = (vapor.get("g") - liquid.get("g")) / RT
        excess = np.where(liquid.exists, np.where(vapor.exists, excess, np.inf), -np.inf)
        return excess, p * (vapor.v - liquid.v) / RT, (liquid.s - vapor.s) / RT

    def both_branches(self, p: Floats, T: Floats) -> tuple[Core, Core]:
        both = self.at(np.tile(p, 2), np.tile(T, 2), np.arange(2 * p.size) < p.size)
        return both[: p.size], both[p.size :]

    def moved(self, core: Core, dp: Floats, dv: Floats, dT: Floats) -> Core:
        """Take one step on the same branch, in the two variables that the model is explicit in."""
        return self.at(core.p + dp, core.T + dT, core.liquid > 0)


class SemiIdealModel(Model):
    """A model that adds a residual part to the semi-ideal gas."""

    traits = Traits(has_ideal_gas=True)

    def __init__(self, ideal: IdealGas) -> None:
        self.ideal = ideal
        self.molar_mass, self.T_min, self.T_max = ideal.molar_mass, ideal.T_min, ideal.T_max
        self.gas_constant = GAS_CONSTANT / ideal.molar_mass

    def shift_zero(self, h: float, s: float) -> None:
        self.ideal.shift_zero(h / self.gas_constant, s / self.gas_constant)

    def ideal_gibbs(self, p: Jet, T: Jet) -> Jet:
        standard = self.ideal.gibbs(T.value, T.order)
        return (standard + T * (p / REFERENCE_P).log()) * self.gas_constant
