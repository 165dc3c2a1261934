"""States across a pure fluid's whole range, with the answers of CoolProp's own flashes."""

import zlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

import numpy as np
from CoolProp import CoolProp

from lutlib.numerics.arrays import Floats

States = dict[str, Floats]

_GETTERS = {
    "p": "p", "T": "T", "rho": "rhomass", "h": "hmass", "e": "umass", "s": "smass",
    "cp": "cpmass", "cv": "cvmass", "c": "speed_sound",
    "viscosity": "viscosity", "conductivity": "conductivity",
}  # fmt: skip
FIRST_ORDER = ("p", "T", "rho", "h", "e", "s")
SECOND_ORDER = tuple(name for name in _GETTERS if name not in FIRST_ORDER)
# By its own equation, a state of CoolProp's is unsound beyond these misses in g / RT and in Z.
_EQUAL_GIBBS, _SOLVED = 1e-8, 1e-7


def pure_fluids() -> list[str]:
    names = CoolProp.get_global_param_string("FluidsList").split(",")
    return sorted(name for name in names if CoolProp.get_fluid_param_string(name, "pure") == "true")


class Reference:
    """One fluid in CoolProp. Its range is the one that CoolProp states for it."""

    def __init__(self, fluid: str) -> None:
        self.fluid, self._state = fluid, CoolProp.AbstractState("HEOS", fluid)
        state = self._state
        self.T_min, self.T_max, self.p_max = state.Tmin(), state.Tmax(), state.pmax()
        self.Tc, self.pc = state.T_critical(), state.p_critical()
        self.rho_critical = state.rhomass_critical()
        self.gas_constant = state.gas_constant() / state.molar_mass()
        self.p_triple = self._vapor_pressure(self.T_min)

    def _vapor_pressure(self, T: float) -> float:
        self._state.update(CoolProp.QT_INPUTS, 1.0, T)
        # At a millipascal, the pressure that CoolProp reports is noisy; its vapour's is not.
        return self.at_density(self._state.rhomass(), T, ("p",))["p"]

    def _imbalance(self, T: float) -> float:
        """(g_liquid - g_vapor) / RT by the equation, at CoolProp's saturated densities."""
        gibbs = []
        for quality in (0.0, 1.0):
            self._state.update(CoolProp.QT_INPUTS, quality, T)
            side = self.at_density(self._state.rhomass(), T, ("h", "s"))
            gibbs.append(side["h"] / T - side["s"])
        return float((gibbs[0] - gibbs[1]) / self.gas_constant)

    def melting_temperature(self, p: float) -> float:
        """Only water's and heavy water's lines lead below the lowest stated temperature."""
        with suppress(ValueError):
            T = float(self._state.melting_line(CoolProp.iT, CoolProp.iP, p))
            return T if self.fluid.endswith("Water") else max(T, float(self.T_min))
        return float(self.T_min)

    def at_density(self, rho: float, T: float, names: Iterable[str] = _GETTERS) -> dict[str, float]:
        """Evaluate the equation itself, as one phase."""
        self._state.specify_phase(CoolProp.iphase_gas)
        try:
            self._state.update(CoolProp.DmassT_INPUTS, rho, T)
            return self._read(names)
        finally:
            self._state.unspecify_phase()

    def _read(self, names: Iterable[str]) -> dict[str, float]:
        values = dict.fromkeys((*_GETTERS, "quality"), np.nan)
        for name in names:
            with suppress(ValueError, RuntimeError):
                values[name] = getattr(self._state, _GETTERS[name])()
        return values

    def one_phase(self, p: float, T: float) -> dict[str, float]:
        self._state.update(CoolProp.PT_INPUTS, p, T)
        state = self.at_density(self._state.rhomass(), T)
        solved = abs(state["p"] - p) < _SOLVED * state["rho"] * self.gas_constant * T
        state |= {"p": p, "unsound": not (solved and state["cp"] > 0 and state["c"] > 0)}
        if self.T_min <= T < self.Tc:
            p_saturated = self._vapor_pressure(T) * np.exp(self._imbalance(T))
            state["unsound"] |= (p > p_saturated) != (state["rho"] > self.rho_critical)
        return state

    def two_phases(self, quality: float, T: float) -> dict[str, float]:
        p, unsound = self._vapor_pressure(T), abs(self._imbalance(T)) > _EQUAL_GIBBS
        self._state.update(CoolProp.QT_INPUTS, quality, T)
        return self._read(FIRST_ORDER) | {"p": p, "quality": quality, "unsound": unsound}

    def states(self, count: int, seed: int = 0) -> States:
        """Draw about `count` states, half of them where solvers tend to fail."""
        random = np.random.default_rng([seed, zlib.crc32(self.fluid.encode())])
        rows = []
        for weight, answer, draw in self._regions(random):
            for _ in range(max(1, round(weight * count))):
                with suppress(ValueError, RuntimeError):  # CoolProp refuses the state.
                    rows.append(answer(*draw()))
        states = {name: np.array([row[name] for row in rows]) for name in rows[0]}
        held = (states["p"] <= self.p_max) & (states["T"] <= self.T_max)
        return {name: values[held] for name, values in states.items()}

    def _regions(self, random: np.random.Generator) -> list[tuple[float, Any, Callable[[], Any]]]:
        """Each region's share of the states, its flash, and a draw of that flash's inputs."""
        uniform, lowest_p = random.uniform, min(0.1 * self.p_triple, 100.0)

        def log_uniform(low: float, high: float) -> float:
            return float(np.exp(uniform(np.log(low), np.log(high))))

        def next_to(value: float, nearest: float, farthest: float) -> float:
            return float(value * (1 + random.choice([-1, 1]) * log_uniform(nearest, farthest)))

        def any_T() -> float:
            return log_uniform(self.T_min, self.T_max)

        def saturation_T() -> float:
            near_critical = self.Tc * (1 - log_uniform(1e-5, 0.03))
            return near_critical if uniform() < 0.3 else float(uniform(self.T_min, self.Tc))

        def beside_saturation() -> tuple[float, float]:
            T = saturation_T()
            return next_to(self._vapor_pressure(T), 1e-5, 0.1), T

        def beside_melting() -> tuple[float, float]:
            p = log_uniform(max(self.p_triple, 1e-3 * self.p_max), self.p_max)
            return p, self.melting_temperature(p) * (1 + log_uniform(1e-5, 0.03))

        one, pc, Tc = self.one_phase, self.pc, self.Tc
        return [
            (0.2, one, lambda: (log_uniform(lowest_p, self.p_max), any_T())),
            (0.2, one, lambda: (log_uniform(0.1 * pc, self.p_max), any_T())),
            (0.1, one, lambda: (log_uniform(pc, self.p_max), Tc * uniform(0.9, 1.1))),
            (0.1, one, lambda: (next_to(pc, 1e-5, 0.3), next_to(Tc, 1e-5, 0.05))),
            (0.12, one, beside_saturation),
            (0.06, one, beside_melting),
            (0.02, one, lambda: (self.p_max * (1 - log_uniform(1e-5, 0.1)), any_T())),
            (0.02, one, lambda: (log_uniform(lowest_p, pc), self.T_max * uniform(0.999, 1))),
            (0.12, self.two_phases, lambda: (uniform(), saturation_T())),
            (0.03, self.two_phases, lambda: (log_uniform(1e-5, 0.1), saturation_T())),
            (0.03, self.two_phases, lambda: (1 - log_uniform(1e-5, 0.1), saturation_T())),
        ]
