"""Water's vapour pressure, for humidity and dew points."""

import numpy as np

from lutlib.numerics.arrays import Floats

_TC, _PC = 647.096, 22.064e6
_T_TRIPLE, _P_TRIPLE = 273.16, 611.657
# Wagner and Pruss (1993), as (coefficient, power of 1 - T/Tc).
_OVER_LIQUID = (
    (-7.85951783, 1.0), (1.84408259, 1.5), (-11.7866497, 3.0),
    (22.6807411, 3.5), (-15.9618719, 4.0), (1.80122502, 7.5),
)  # fmt: skip
# IAPWS R14-08(2011), as (coefficient, power of T/T_triple).
_OVER_ICE = ((-21.2144006, 0.00333333333), (27.3203819, 1.20666667), (-6.1059813, 1.70333333))


def water_vapor_pressure(T: Floats | float) -> Floats:
    """Vapour pressure in Pa over liquid water or, below 273.16 K, ice; infinite above Tc."""
    T = np.asarray(T, dtype=float)
    below_critical = np.maximum(1 - T / _TC, 0.0)
    liquid = _PC * np.exp(_TC / T * sum(a * below_critical**n for a, n in _OVER_LIQUID))
    theta = np.minimum(T / _T_TRIPLE, 1.0)
    ice = _P_TRIPLE * np.exp(sum(a * theta**n for a, n in _OVER_ICE) / theta)
    return np.where(T < _T_TRIPLE, ice, np.where(T > _TC, np.inf, liquid))
