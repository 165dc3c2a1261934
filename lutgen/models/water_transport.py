"""Water's viscosity and conductivity on whole arrays, with their critical enhancements.

Viscosity is that of Huber et al. (2009), J. Phys. Chem. Ref. Data 38, 101, and conductivity that
of Huber et al. (2012), the same journal, 41, 033102. IAPWS recommends both up to 1173 K. They are
CoolProp's correlations for water, which cost it five evaluations of the equation of state.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial.polynomial import polyval

from lutgen.models.core import Core
from lutlib.numerics.arrays import Floats

_T_CRITICAL, _RHO_CRITICAL, _P_CRITICAL = 647.096, 322.0, 22.064e6  # K, kg/m3 and Pa.
_GAS_CONSTANT = 461.51805  # J/(kg K)
_VISCOSITY_UNIT, _CONDUCTIVITY_UNIT = 1e-6, 1e-3  # Pa s and W/(m K).

# The dilute gas, in powers of Tc / T.
_DILUTE_VISCOSITY = (1.67752, 2.20462, 0.6366564, -0.241605)
_DILUTE_CONDUCTIVITY = (2.443221e-3, 1.323095e-2, 6.770357e-3, -3.454586e-3, 4.096266e-4)
# The dense fluid: a row for each power of Tc / T - 1, and a column for each of rho / rho_c - 1.
_DENSE_VISCOSITY = (
    (0.520094, 0.222531, -0.281378, 0.161913, -0.0325372),
    (0.0850895, 0.999115, -0.906851, 0.257399),
    (-1.08374, 1.88797, -0.772479),
    (-0.289555, 1.26613, -0.489837, 0.0, 0.0698452, 0.0, -0.00435673),
    (0.0, 0.0, -0.257040, 0.0, 0.0, 0.00872102),
    (0.0, 0.120573, 0.0, 0.0, 0.0, 0.0, -0.000593264),
)
_DENSE_CONDUCTIVITY = (
    (1.60397357, -0.646013523, 0.111443906, 0.102997357, -0.0504123634, 0.00609859258),
    (2.33771842, -2.78843778, 1.53616167, -0.463045512, 0.0832827019, -0.00719201245),
    (2.19650529, -4.54580785, 3.55777244, -1.40944978, 0.275418278, -0.0205938816),
    (-1.21051378, 1.60812989, -0.621178141, 0.0716373224),
    (-2.7203370, 4.57586331, -3.18369245, 1.1168348, -0.19268305, 0.012913842),
)

# The critical region. Lengths are in nm.
_T_BACKGROUND = 1.5 * _T_CRITICAL  # The compressibility there counts as having no critical part.
_LENGTH_AMPLITUDE, _SUSCEPTIBILITY_AMPLITUDE, _LENGTH_EXPONENT = 0.13, 0.06, 0.630 / 1.239
_VISCOSITY_EXPONENT, _VISCOUS_LENGTH_C, _VISCOUS_LENGTH_D = 0.068, 1.9, 1.1
_SERIES_LENGTH = 0.3817016416  # Below it, the viscosity's crossover function is a series.
_CONDUCTIVITY_AMPLITUDE, _THERMAL_LENGTH = 177.8514, 0.40
_LEAST_THERMAL_RATIO = 1.2e-7  # Below it, the conductivity's crossover function is taken as 0.


def water_transport(core: Core, stiffness: Callable[[Floats, float], Floats]) -> dict[str, Floats]:
    """Return the viscosity in Pa s and the conductivity in W/(m K) of states in one phase.

    `stiffness(rho, T)` is IAPWS-95's dp/drho at constant T, in SI units.
    """
    rho, T = 1 / (core.v * _RHO_CRITICAL), core.T / _T_CRITICAL
    viscosity = 100 * _background(rho, T, _DILUTE_VISCOSITY, _DENSE_VISCOSITY)
    conductivity = _background(rho, T, _DILUTE_CONDUCTIVITY, _DENSE_CONDUCTIVITY)
    excess = core.get("drhodp_T") - _T_BACKGROUND / core.T / stiffness(1 / core.v, _T_BACKGROUND)
    susceptibility = rho * excess * (_P_CRITICAL / _RHO_CRITICAL)
    near = np.flatnonzero(susceptibility > 0)
    share = susceptibility[near] / _SUSCEPTIBILITY_AMPLITUDE
    length = _LENGTH_AMPLITUDE * share**_LENGTH_EXPONENT
    viscosity[near] *= np.exp(_VISCOSITY_EXPONENT * _viscous_crossover(length))
    cp, cv = core.get("cp")[near], core.get("cv")[near]
    amplitude = _CONDUCTIVITY_AMPLITUDE * (rho * T / viscosity)[near] * cp / _GAS_CONSTANT
    conductivity[near] += amplitude * _thermal_crossover(length, rho[near], cv / cp)
    return {
        "viscosity": viscosity * _VISCOSITY_UNIT,
        "conductivity": conductivity * _CONDUCTIVITY_UNIT,
    }


def _background(
    rho: Floats, T: Floats, dilute: tuple[float, ...], dense: tuple[tuple[float, ...], ...]
) -> Floats:
    """The part without enhancement, at a reduced density and temperature."""
    exponent, coldness, compression = np.zeros(rho.size), 1 / T - 1, rho - 1
    for row in reversed(dense):
        exponent = exponent * coldness + polyval(compression, row)
    return np.asarray(np.sqrt(T) / polyval(1 / T, dilute) * np.exp(rho * exponent))


def _viscous_crossover(length: Floats) -> Floats:
    """The paper's Y, of the correlation length."""
    c, d = length / _VISCOUS_LENGTH_C, length / _VISCOUS_LENGTH_D
    crossover = c * d * (d * d) ** 2 / 5 * (1 - c + c * c - 765 / 504 * d * d)
    long = length > _SERIES_LENGTH
    c, psi = c[long], np.arctan(d[long])
    w = np.sqrt(np.abs((c - 1) / (c + 1))) * np.tan(psi / 2)
    angle = 2 * np.where(c > 1, np.arctanh(w), np.arctan(w))
    crossover[long] = (
        np.sin(3 * psi) / 12
        - np.sin(2 * psi) / (4 * c)
        + (1 - 1.25 * c * c) * np.sin(psi) / (c * c)
        - ((1 - 1.5 * c * c) * psi - np.abs(c * c - 1) ** 1.5 * angle) / c**3
    )
    return crossover


def _thermal_crossover(length: Floats, rho: Floats, cv_over_cp: Floats) -> Floats:
    """The paper's Z, of the correlation length and the reduced density."""
    y = length / _THERMAL_LENGTH
    whole = (1 - cv_over_cp) * np.arctan(y) + cv_over_cp * y
    background = -np.expm1(-1 / (1 / y + y * y / (3 * rho * rho)))
    return np.where(y < _LEAST_THERMAL_RATIO, 0.0, 2 / (np.pi * y) * (whole - background))
