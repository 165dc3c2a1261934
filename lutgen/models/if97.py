"""IAPWS-IF97 through CoolProp, which gives its properties but not its potentials."""

import numpy as np
from numpy.polynomial import polynomial

from lutgen.models.coolprop_backend import COOLPROP_TRAITS, Backend
from lutgen.models.core import Core, StateJets
from lutgen.models.jet import Jet
from lutgen.models.model import CriticalPoint, Model
from lutlib.numerics.arrays import Floats, Mask
from lutlib.quantities.properties import TRANSPORT

_TERMS = ((0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2))  # Powers of dp and dT.
# CoolProp refuses pressures below this rounded value of the vapour pressure at 273.15 K. States
# that lie short of it by rounding alone take the properties of their neighbours.
_LOWEST_P, _SATURATION_AT_0_C = 611.213, 611.2126
_WARMER = 1e-4  # K; a step that keeps a neighbouring state above 273.15 K.


class IndustrialFormulation(Model):
    """Its regions meet with small jumps, and CoolProp gives none of its metastable states."""

    traits = COOLPROP_TRAITS._replace(own_transport=TRANSPORT)
    molar_mass = 0.018015268
    gas_constant = 461.526
    T_min, T_max, p_max = 273.15, 2273.15, 100e6
    T_triple = 273.16
    critical = CriticalPoint(647.096, 22.064e6, 322.0)
    limit_text = "from 611.213 Pa, and up to 50 MPa above 1073.15 K"

    def __init__(self) -> None:
        self._backend = Backend("IF97", {"Water": 1.0})
        self._h_shift = self._s_shift = 0.0

    def shift_zero(self, h: float, s: float) -> None:
        self._h_shift, self._s_shift = self._h_shift + h, self._s_shift + s

    def estimate_vapor_pressure(self, T: Floats) -> Floats:
        return np.asarray(self._backend.read("QT", 0.0 * T, T, "p")[0])

    def _on_branch(self, p: Floats, T: Floats, liquid: Mask) -> Floats:
        """Return p, nudged to the branch's side of saturation, or NaN if it lies beyond."""
        cold = T < self.critical.T
        saturated = self.estimate_vapor_pressure(T[cold])
        side = np.where(liquid[cold], 1.0, -1.0)
        margin = side * (p[cold] / saturated - 1)
        nudged = p.copy()
        nudged[cold] = np.select(
            [margin > 1e-11, margin > -1e-9], [p[cold], saturated * (1 + 1e-11 * side)], np.nan
        )
        return nudged

    def _read(self, p: Floats, T: Floats, liquid: Mask, *getters: str) -> Floats:
        short = (p < _LOWEST_P) & (p > _SATURATION_AT_0_C)
        p, T = np.where(short, _LOWEST_P, p), np.where(short & ~liquid, T + 0.1 * _WARMER, T)
        return self._backend.read("PT", p, T, *getters)

    def _gibbs(self, p: Floats, T: Floats, liquid: Mask) -> Floats:
        """Return the Taylor coefficients `_TERMS` of g, at stable states."""
        getters = ("rhomass", "hmass", "smass", "cpmass", "cvmass", "speed_sound")
        rho, h, s, cp, cv, c = self._read(p, T, liquid, *getters)
        h, s = h + self._h_shift, s + self._s_shift
        v_p = -cp / (cv * (rho * c) ** 2)
        v_T = np.sqrt(np.maximum(cp - cv, 0) * -v_p / T)
        cold = liquid & (T < 278.0)  # Below its density maximum, water shrinks as it warms.
        warmer = self._backend.read("PT", p[cold] * (1 + 1e-6), T[cold] + 1e-5, "rhomass")[0]
        squeezed = rho[cold] * (1 - rho[cold] * v_p[cold] * p[cold] * 1e-6)
        v_T[cold] *= np.where(warmer > squeezed, -1, 1)
        return np.array([h - T * s, 1 / rho, -s, v_p / 2, v_T, -cp / (2 * T)])

    def _continued(self, p: Floats, T: Floats, liquid: Mask) -> Floats:
        """Extrapolate in p from five stable states, for a table's nodes just past saturation."""

        def ideal(at: Floats) -> Floats:
            x, y = Jet.variables(at, T, 2)
            terms = (y * x.log() * (self.gas_constant * ~liquid)).terms
            return np.array([terms.get(key, 0 * T) for key in _TERMS])

        saturated = self.estimate_vapor_pressure(T) * np.where(liquid, 1 + 1e-9, 1 - 1e-9)
        step = np.where(liquid, np.maximum(0.1 * saturated, 2e5), -0.02 * saturated)
        distance, points = (p - saturated) / step, [saturated + k * step for k in range(5)]
        known = np.array([self._gibbs(at, T, liquid) - ideal(at) for at in points])
        # Only second derivatives are extrapolated. The rest is integrated, so that no kink arises.
        to_powers = np.linalg.inv(polynomial.polyvander(np.arange(5.0), 4))
        half_g_pp, g_pT, half_g_TT = (to_powers @ known[:, k] for k in (3, 4, 5))

        def integral(powers: Floats, times: int) -> Floats:
            integrated = polynomial.polyint(powers, times)
            return np.asarray(polynomial.polyval(distance, integrated, tensor=False) * step**times)

        g, g_p, g_T = known[0, :3]
        terms = [
            g + g_p * (p - saturated) + 2 * integral(half_g_pp, 2),
            g_p + 2 * integral(half_g_pp, 1),
            g_T + integral(g_pT, 1),
            *(integral(powers, 0) for powers in (half_g_pp, g_pT, half_g_TT)),
        ]
        return np.where(distance > -30, ideal(p) + terms, np.nan)

    def jets(self, p: Floats, T: Floats, liquid: Mask, order: int) -> StateJets:
        held = self._on_branch(p, T, liquid)
        terms, beyond = self._gibbs(held, T, liquid), np.isnan(held)
        if beyond.any():
            terms[:, beyond] = self._continued(p[beyond], T[beyond], liquid[beyond])
        g = Jet(dict(zip(_TERMS, terms, strict=True)), 2)
        return StateJets.from_gibbs(g, *Jet.variables(p, T, 2))

    def fundamental_derivative(self, core: Core) -> Floats:
        """From a short step along the isentrope, away from saturation."""
        liquid = core.liquid > 0
        core = self.at(core.p, np.maximum(core.T, self.T_min + _WARMER), liquid)
        c = core.get("c")
        slopes = []
        for sign in (1.0, -1.0):
            dp = sign * 1e-6 * c**2 / core.v
            moved = self.at(core.p + dp, core.T + core.T_p_isentropic * dp, liquid)
            slopes.append((moved.get("c") - c) / dp)
        return 1 + c / core.v * np.where(np.isnan(slopes[0]), slopes[1], slopes[0])

    def phase_imbalance(self, p: Floats, T: Floats) -> tuple[Floats, Floats, Floats]:
        """IF97 states its saturation curve; equal fugacity holds there only approximately."""
        step = np.where(T < self.T_triple, 1e-5, -1e-5)  # Away from the curve's nearer end.
        saturated, beside = (self.estimate_vapor_pressure(t) for t in (T, T + step))
        return np.log(p / saturated), np.ones(p.size), np.log(saturated / beside) / step

    def transport(self, name: str, core: Core) -> Floats:
        held = self._on_branch(core.p, core.T, core.liquid > 0)
        return np.asarray(self._read(held, core.T, core.liquid > 0, name)[0])

    def jump_warning(self, core: Core) -> str | None:
        regions = np.unique(self._region(core))
        if regions.size < 2:
            return None
        return (
            f"the range crosses IF97's regions {', '.join(map(str, regions))}, and IF97 "
            'jumps at their borders; eos = "iapws95" does not'
        )

    @staticmethod
    def _region(core: Core) -> Floats:
        """Return each state's IF97 region; equation B23 parts regions 2 and 3."""
        p23 = 1e6 * (348.05185628969 - 1.1671859879975 * core.T + 1.0192970039326e-3 * core.T**2)
        cold = core.T <= 623.15
        return np.select(
            [core.T > 1073.15, cold & (core.liquid > 0), ~cold & (core.p > p23)], [5, 1, 3], 2
        )
