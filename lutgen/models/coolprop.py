"""CoolProp's reference equations, through their Helmholtz derivatives.

CoolProp's own flashes only give first guesses; ours converge the state to rounding, which a
table's derivatives need.
"""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from lutgen.models.coolprop_arrays import ArrayEquation, Reducing
from lutgen.models.coolprop_backend import COOLPROP_TRAITS, DENSEST, Backend
from lutgen.models.core import Core
from lutgen.models.density_guide import DensityGuide
from lutgen.models.helmholtz import HelmholtzModel, Isotherms, PressureOnIsotherms, critical_point
from lutgen.models.jet import Jet
from lutgen.models.model import CriticalPoint
from lutlib.numerics.arrays import Floats, Integers, Mask
from lutlib.quantities.properties import TRANSPORT

# The getter of each derivative of the residual part, by its orders in delta and tau.
_RESIDUAL = {
    (0, 0): "alphar", (1, 0): "dalphar_dDelta", (0, 1): "dalphar_dTau",
    (2, 0): "d2alphar_dDelta2", (1, 1): "d2alphar_dDelta_dTau", (0, 2): "d2alphar_dTau2",
    (3, 0): "d3alphar_dDelta3", (2, 1): "d3alphar_dDelta2_dTau", (1, 2): "d3alphar_dDelta_dTau2",
    (0, 3): "d3alphar_dTau3", (4, 0): "d4alphar_dDelta4", (3, 1): "d4alphar_dDelta3_dTau",
    (2, 2): "d4alphar_dDelta2_dTau2", (1, 3): "d4alphar_dDelta_dTau3", (0, 4): "d4alphar_dTau4",
}  # fmt: skip
_IDEAL = ("alpha0", "dalpha0_dTau", "d2alpha0_dTau2", "d3alpha0_dTau3")
# Beyond their range, the isotherms of reference equations turn over. Steps of at most this share
# of the critical density stop short of that.
_LONGEST_STEP = 0.3
# A pure fluid's vapour is held down to this share of the triple temperature. It is nearly an ideal
# gas there; any colder, and the fitted heat capacities go astray.
_COLDEST_VAPOR = 0.5
# A mixture's pseudocritical point is sought from these shares of its reducing rho and T, clear of
# the terms that are singular there. One that is farther than this share from that T is false.
_START_RHO, _START_T, _FARTHEST_CRITICAL = 0.95, 1.005, 0.1
# For fewer states than these, CoolProp's calls take less time than numpy's.
_FEWEST_STATES, _FEWEST_FOR_A_SERIES = 64, 192
_ARRAY_COST = 2  # `Traits.cost_per_state` of an `ArrayEquation`.


def _series(orders: list[tuple[int, int]], derivatives: Floats, order: int) -> Jet:
    terms = {
        (i, j): derivative / (math.factorial(i) * math.factorial(j))
        for (i, j), derivative in zip(orders, derivatives, strict=True)
    }
    return Jet(terms, order)


class ReferenceEquation(HelmholtzModel):
    """It keeps CoolProp's gas constant and its default zero of h and s."""

    def __init__(self, composition: Mapping[str, float]) -> None:
        self._backend = Backend("HEOS", composition)
        state = self._backend.state
        self.molar_mass = state.molar_mass()
        self.gas_constant = state.gas_constant() / self.molar_mass
        self.T_min, self.T_max, self.p_max = state.Tmin(), state.Tmax(), state.pmax()
        self._fluids, self._zero_shift = tuple(composition), np.zeros(2)
        self._arrays: ArrayEquation | None = None
        self._guide: DensityGuide | None = None
        self._T_reducing, self._rho_reducing = state.T_reducing(), state.rhomass_reducing()
        # In a mixture, CoolProp's ideal part holds ln(rho) times the ratio of two gas constants,
        # 1 + 5e-6 or so, while its pressure takes that as 1. One potential needs it to be 1.
        ideal = self._read(np.array([1.0, math.e]), np.full(2, self._T_reducing), _IDEAL[0])[0]
        self._log_excess = float(ideal[1] - ideal[0] - 1) if len(composition) > 1 else 0.0
        self._one_fluid = len(composition) == 1
        self.pure = self._one_fluid and state.fluid_param_string("pure") == "true"
        if self.pure:
            self.T_triple, self.T_min = self.T_min, _COLDEST_VAPOR * self.T_min
        if self._one_fluid:
            self.critical = CriticalPoint(
                state.T_critical(), state.p_critical(), state.rhomass_critical()
            )
        else:
            self.critical = self._pseudocritical_point()
        Tc, _, rho = self.critical
        self.isotherms = Isotherms(
            self._pressure, self.gas_constant, DENSEST * rho, self.critical, _LONGEST_STEP
        )
        # CoolProp's rule for mixtures averages pure fluids at states where they may not exist.
        self.traits = COOLPROP_TRAITS._replace(has_ideal_gas=True)
        if self._one_fluid:
            # A correlation may fail in a whole region, so gas and liquid are both tried.
            probes = rho * np.array([1e-3, 1e-3, 1.0, 2.5]), Tc * np.array([0.9, 1.1, 1.1, 0.8])
            own = tuple(n for n in TRANSPORT if np.isfinite(self._read(*probes, n)).any())
            self.traits = self.traits._replace(own_transport=own)
            self.T_enhancement = self._end_of_enhancement(rho / 2, 1.05 * Tc, 3 * Tc)

    def _pseudocritical_point(self) -> CriticalPoint:
        """Return where the isotherms lose their loop, or else the reducing state, which is near."""
        rho, T = self._rho_reducing, self._T_reducing
        found = critical_point(self._residual, _START_RHO * rho, _START_T * T, self.gas_constant)
        if found and abs(found.T / T - 1) < _FARTHEST_CRITICAL:
            return found
        return CriticalPoint(T, float(self._pressure(np.array([rho]), np.array([T]))[0][0]), rho)

    def _residual(self, rho: Jet, T: Jet) -> Jet:
        """The residual Helmholtz energy over R T, at one state."""
        keys = [key for key in _RESIDUAL if sum(key) <= T.order]
        values = self._read(
            np.array([rho.value]), np.array([T.value]), *map(_RESIDUAL.__getitem__, keys)
        )
        return self._in_state(_series(keys, values[:, 0], T.order), rho, T)

    def _in_state(self, alpha: Jet, rho: Jet, T: Jet) -> Jet:
        """Rewrite a series in CoolProp's delta and tau."""
        return alpha.compose(rho / self._rho_reducing, self._T_reducing / T)

    def _end_of_enhancement(self, rho: float, cold: float, hot: float) -> float:
        for _ in range(45):
            T = np.array([cold, 0.5 * (cold + hot)])
            at_cold, between = self._read(np.full(2, rho), T, "enhancement")[0] > 0
            if not at_cold:
                return 0.0
            cold, hot = (T[1], hot) if between else (cold, T[1])
        return float(hot)

    def _read(self, rho: Floats, T: Floats, *getters: str) -> Floats:
        # Any imposed phase makes CoolProp evaluate its equation without a test for two phases.
        return self._backend.read("DmassT", rho, T, *getters, phase="gas")

    def _pressure(self, rho: Floats, T: Floats) -> tuple[Floats, Floats]:
        first, second = self._read(rho, T, _RESIDUAL[1, 0], _RESIDUAL[2, 0])
        delta, RT = rho / self._rho_reducing, self.gas_constant * T
        return rho * RT * (1 + delta * first), RT * (1 + delta * (2 * first + delta * second))

    def speed_up_arrays(self) -> None:
        if self._one_fluid and not self._arrays:
            reducing = Reducing(self._rho_reducing, self._T_reducing)
            self._arrays = ArrayEquation.matching(self, self._fluids[0], reducing)
        if self._arrays:
            self.traits = self.traits._replace(cost_per_state=_ARRAY_COST)
        if self._arrays and self.pure:
            with suppress(ValueError):  # Without a guide, the searches only take longer.
                self._guide = DensityGuide(self, self._backend, self._arrays.isotherms)

    def _prepared_pressure(self, T: Floats) -> PressureOnIsotherms | None:
        if not self._arrays or T.size < _FEWEST_STATES:
            return None
        on_arrays = self._arrays.isotherms(T)

        def pressure(rho: Floats, i: Integers) -> tuple[Floats, Floats]:
            return on_arrays(rho, i) if i.size >= _FEWEST_STATES else self._pressure(rho, T[i])

        return pressure

    def helmholtz(self, rho: Jet, T: Jet) -> Jet:
        if self._arrays and T.value.size >= _FEWEST_FOR_A_SERIES:
            return self._arrays.helmholtz(rho, T)
        return self._energy(rho, T, [key for key in _RESIDUAL if sum(key) <= T.order])

    def _energy(self, rho: Jet, T: Jet, residual_keys: list[tuple[int, int]]) -> Jet:
        ideal_getters = _IDEAL[: T.order + 1]
        rows = self._read(
            rho.value, T.value, *ideal_getters, *map(_RESIDUAL.__getitem__, residual_keys)
        )
        ideal, residual = np.split(rows, [len(ideal_getters)])
        alpha = _series(residual_keys, residual, T.order) + Jet.of_second_variable(list(ideal))
        alpha = self._in_state(alpha, rho, T) + rho.log().change()
        h, s = self._backend.zero_shift + self._zero_shift
        return T * ((alpha - self._log_excess * np.log(rho.value)) * self.gas_constant - s) + h

    def shift_zero(self, h: float, s: float) -> None:
        self._zero_shift = self._zero_shift + np.array([h, s])
        if self._arrays:
            self._arrays.shift_zero(h, s)

    def ideal_gibbs(self, p: Jet, T: Jet) -> Jet:
        RT = T * self.gas_constant
        return self._energy(p / RT, T, []) + RT

    def _density_guess(self, p: Floats, T: Floats, liquid: Mask) -> Floats:
        """Starting from the saturated liquid keeps clear of false roots inside the dome."""
        assert self.critical is not None
        guess = self._guide.start(p, T, liquid) if self._guide else np.full(p.size, np.nan)
        dense = liquid & (T < self.critical.T) & np.isnan(guess) & self._one_fluid
        guess[dense] = 1.01 * self._backend.read("QT", 0 * T[dense], T[dense], "rhomass")[0]
        return guess

    def estimate_vapor_pressure(self, T: Floats) -> Floats:
        estimate = super().estimate_vapor_pressure(T)
        own = self._backend.read("QT", 0.0 * T, T, "p")[0] if self._one_fluid else estimate
        return np.where(np.isnan(own), estimate, own)

    def transport(self, name: str, core: Core) -> Floats:
        return np.asarray(self._read(1 / core.v, core.T, name)[0])

    def transports(self, names: Sequence[str], core: Core) -> dict[str, Floats]:
        if self._arrays and self._arrays.has_transport and len(core) >= _FEWEST_STATES:
            found = self._arrays.transports(core)
            return {name: found[name] for name in names}
        rows = self._read(1 / core.v, core.T, *names)
        if len(names) > 1 and (refused := np.isnan(rows[0])).any():
            # A correlation that fails takes the other's value with it, so each is asked alone.
            rows[:, refused] = [self.transport(name, core[refused]) for name in names]
        return dict(zip(names, rows, strict=True))

    def conductivity_enhancement(self, core: Core) -> Floats:
        enhancement, cold = np.zeros(len(core)), core.T < self.T_enhancement
        enhancement[cold] = self.transport("enhancement", core[cold])
        return np.nan_to_num(enhancement)
