"""Two published corresponding-states fits of the vapour pressure."""

import numpy as np
from numpy.typing import ArrayLike

from lutlib.numerics.arrays import Floats

# Lima and Woiski's eq. 12a and 12b: ln(pr) = f0(Tr) + acentric * f1(Tr), from Tr**6 down.
# Three signs of 12b are misprinted in the paper, and corrected here.
_COLD = (
    (-279.317936, 1254.437017, -2352.620771, 2381.469001, -1397.498918, 470.032214, -76.510885),
    (-288.430735, 1358.02738, -2702.96246, 2949.232448, -1895.177848, 699.430958, -120.134988),
)
_HOT = (
    (16568.705307, -93006.47766, 217547.712342, -271393.368496, 190430.818981, -71246.168407,
     11098.777935),
    (700541.840273, -3968329.771123, 9364624.636528, -11783936.678735, 8339306.10556,
     -3146896.451088, 494690.320166),
)  # fmt: skip


def reduced_vapor_pressure(Tr: ArrayLike, acentric: float, fit: str = "lee-kesler") -> Floats:
    """Return p_sat / pc at the reduced temperature T / Tc.

    Args:
        Tr: up to 1 for the fit "lee-kesler"; from 0.3 to 0.99 for "pytermo".
        acentric: Pitzer's acentric factor.
        fit: "lee-kesler" (Lee and Kesler 1975), or "pytermo" (Lima and Woiski's polynomials
            through the Lee-Kesler equation's own saturation, which change over at Tr = 0.9).
    """
    t = np.asarray(Tr, dtype=float)
    if fit not in ("lee-kesler", "pytermo"):
        raise ValueError(f'fit is "lee-kesler" or "pytermo", not {fit!r}')
    low, high = (0.3, 0.99) if fit == "pytermo" else (1e-9, 1.0)
    if not ((t >= low) & (t <= high)).all():
        raise ValueError(f"the {fit} fit holds for T/Tc from {low:.2f} to {high}")
    if fit == "pytermo":
        cold, hot = (np.polyval(f0, t) + acentric * np.polyval(f1, t) for f0, f1 in (_COLD, _HOT))
        return np.exp(np.where(t <= 0.9, cold, hot))
    simple = 5.92714 - 6.09648 / t - 1.28862 * np.log(t) + 0.169347 * t**6
    deviation = 15.2518 - 15.6875 / t - 13.4721 * np.log(t) + 0.43577 * t**6
    return np.asarray(np.exp(simple + acentric * deviation))
