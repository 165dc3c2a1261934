"""One fluid's reference equation, evaluated here on whole arrays, from CoolProp's coefficients.

A table needs most of a million states, and CoolProp takes each by a call from Python. This gives
the same numbers several times as fast. It serves only after it has matched CoolProp's own.
"""

from typing import NamedTuple

import numpy as np

from lutgen.models.coolprop_backend import published_record
from lutgen.models.core import Core
from lutgen.models.helmholtz import HelmholtzModel, PressureOnIsotherms
from lutgen.models.jet import Jet
from lutgen.models.multiparameter import ResidualTerms, UnknownTerm
from lutgen.models.multiparameter_ideal import IdealTerms
from lutgen.models.water_transport import water_transport
from lutlib.numerics.arrays import Floats, Integers
from lutlib.quantities.properties import TRANSPORT

# Where it is compared, in shares of the reducing state: gas, liquid and the critical region.
_PROBE_RHO = (1e-3, 0.1, 0.5, 0.9, 1.05, 1.3, 1.8, 2.4, 3.0)
_PROBE_T = (0.6, 0.8, 0.95, 1.005, 1.03, 1.2, 1.45, 2.0)
# The largest difference there: 1e-4 of a table's default tolerance. The energies agree to 1e-11,
# and water's conductivity to 1e-10.
_AGREEMENT = 1e-9


class Reducing(NamedTuple):
    """The density in kg/m3 and the temperature in K by which an equation is reduced."""

    rho: float
    T: float


class ArrayEquation:
    """In SI units per kilogram. `matching` makes one.

    Attributes:
        has_transport: whether `transports` answers.
    """

    def __init__(self, fluid: str, reducing: Reducing, gas_constant: float) -> None:
        record = published_record(fluid)["EOS"][0]
        self._residual = ResidualTerms(record["alphar"])
        self._ideal = IdealTerms(record["alpha0"], reducing.T)
        self._reducing, self._gas_constant = reducing, gas_constant
        self._h_shift = self._s_shift = 0.0
        self.has_transport = False

    @classmethod
    @np.errstate(all="ignore")
    def matching(
        cls, exact: HelmholtzModel, fluid: str, reducing: Reducing
    ) -> "ArrayEquation | None":
        """Return the equation with the zero of `exact`, or None unless it gives the same numbers.

        So a newer CoolProp, with other terms or another correlation, is only slower.
        """
        try:
            equation = cls(fluid, reducing, exact.gas_constant)
        except (UnknownTerm, KeyError):
            return None
        rho, T = Jet.variables(np.array([_PROBE_RHO[0] * reducing.rho]), np.array([reducing.T]), 1)
        lack = exact.helmholtz(rho, T) - equation.helmholtz(rho, T)
        slope = lack.partial(0, 1).item()
        equation.shift_zero(lack.value.item() - reducing.T * slope, -slope)
        grid = np.meshgrid(np.multiply(_PROBE_RHO, reducing.rho), np.multiply(_PROBE_T, reducing.T))
        densities, temperatures = (each.ravel() for each in grid)
        if not equation._has_energy_of(exact, densities, temperatures):
            return None
        if fluid == "Water":
            stable = exact.at_density(densities, temperatures)[temperatures > reducing.T]
            equation.has_transport = equation._has_transport_of(exact, stable)
        return equation

    def _has_energy_of(self, exact: HelmholtzModel, rho: Floats, T: Floats) -> bool:
        """Compare the series to the third order, and the pressure that a search sees."""
        variables, RT = Jet.variables(rho, T, 3), self._gas_constant * T
        expected, found = exact.helmholtz(*variables), self.helmholtz(*variables)
        pairs = [
            (c * rho**i * T**j, found.terms[i, j] * rho**i * T**j)
            for (i, j), c in expected.terms.items()
        ]
        p, slope = self.isotherms(T)(rho, np.arange(rho.size))
        first, second = rho * expected.partial(1, 0), rho * rho * expected.partial(2, 0)
        pairs += [(first, p / rho), (2 * first + second, slope)]
        return all((np.abs(b - a) <= _AGREEMENT * (RT + np.abs(a))).all() for a, b in pairs)

    def _has_transport_of(self, exact: HelmholtzModel, core: Core) -> bool:
        expected, found = exact.transports(TRANSPORT, core), self.transports(core)
        return all(np.allclose(found[n], expected[n], rtol=_AGREEMENT, atol=0) for n in TRANSPORT)

    def shift_zero(self, h: float, s: float) -> None:
        self._h_shift, self._s_shift = self._h_shift + h, self._s_shift + s

    def isotherms(self, T: Floats) -> PressureOnIsotherms:
        slopes = self._residual.isotherms(self._reducing.T / T)

        def pressure(rho: Floats, index: Integers) -> tuple[Floats, Floats]:
            first, second = slopes(rho / self._reducing.rho, index)
            RT = self._gas_constant * T[index]
            return rho * RT * (1 + first), RT * (1 + 2 * first + second)

        return pressure

    def helmholtz(self, rho: Jet, T: Jet) -> Jet:
        """Return the Helmholtz energy, in the variables (rho, T)."""
        delta, tau = rho.value / self._reducing.rho, self._reducing.T / T.value
        relative = self._residual.series(delta, tau, T.order)
        per_rho, per_T = ([(1 / x.value) ** k for k in range(T.order + 1)] for x in (rho, T))
        terms = {(i, j): c * per_rho[i] * per_T[j] for (i, j), c in relative.terms.items()}
        alpha = Jet(terms, T.order) + self._ideal(T) + rho.log()
        return T * (alpha * self._gas_constant - self._s_shift) + self._h_shift

    def transports(self, core: Core) -> dict[str, Floats]:
        """Return the viscosity and the conductivity."""

        def stiffness(rho: Floats, T: float) -> Floats:
            return self.isotherms(np.array([T]))(rho, np.zeros(rho.size, dtype=int))[1]

        return water_transport(core, stiffness)
