"""Round values for isolines, ticks and the bands of a colour scale."""

import math
from itertools import pairwise

import numpy as np
from matplotlib.ticker import MaxNLocator

from lutlib.numerics.arrays import Floats

# The leading digits in each decade, from the fewest to the most.
_SERIES = ((1,), (1, 3), (1, 2, 5))
_LEAST_LOG_RATIO = 8  # Over a smaller ratio, even steps read better than those of 1, 2 and 5.
_FEWEST_LOG_LEVELS = 4
# Levels that only shared out the area would be spent on a nearly ideal gas, where little changes.
_WEIGHT_OF_AREA = 0.6
_QUANTILES = 200
_DIGITS = 12  # Significant ones. The rest are rounding errors.


def spans_decades(low: float, high: float) -> bool:
    return low > 0 and high / low >= _LEAST_LOG_RATIO


def even_levels(low: float, high: float, most: int) -> Floats:
    """Return the multiples of a round step that lie between the limits."""
    levels = _clean(np.array(MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high)))
    return levels[(levels >= low) & (levels <= high)]


def log_levels(low: float, high: float, most: int) -> Floats:
    """Return values such as 1, 2, 5, 10 between positive limits; even ones if those are close."""
    decades = 10.0 ** np.arange(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    choices = [_clean(np.outer(decades, series).ravel()) for series in _SERIES]
    choices = [each[(each >= low) & (each <= high)] for each in choices]
    fitting = [each for each in choices if each.size <= most]
    if choices[-1].size < _FEWEST_LOG_LEVELS:
        return even_levels(low, high, most)
    return fitting[-1] if fitting else choices[0][:: math.ceil(choices[0].size / most)]


def quantiles(values: Floats, areas: Floats, shares: Floats) -> Floats:
    """Return the values below which these shares of the whole area lie."""
    order = np.argsort(values)
    passed = np.cumsum(areas[order])
    return np.interp(shares * passed[-1], passed, values[order])


def levels_by_area(values: Floats, areas: Floats, count: int, tail: float) -> Floats:
    """Return up to `count` round values, which are closer where more of the area has such values.

    The share `tail` of the area is ignored at each end, and with it any singular values.
    """
    ranked = quantiles(values, areas, np.linspace(tail, 1 - tail, _QUANTILES))
    height = np.log(ranked / ranked[0]) if ranked[0] > 0 else ranked - ranked[0]
    progress = _WEIGHT_OF_AREA * np.linspace(0, 1, _QUANTILES)
    progress += (1 - _WEIGHT_OF_AREA) * height / (height[-1] or 1)
    bounds = np.interp(np.linspace(0, 1, count + 1), progress, ranked)
    return np.unique([roundest(low, high) for low, high in pairwise(bounds)])


def roundest(low: float, high: float) -> float:
    """Return the number with the fewest digits between two, and of those the most central."""
    if low <= 0 <= high:
        return 0.0
    middle, largest = (low + high) / 2, math.floor(math.log10(max(abs(low), abs(high))))
    for power in range(largest, largest - _DIGITS, -1):
        if power == largest and low <= (whole := math.copysign(10.0**power, low)) <= high:
            return whole
        for step in (5 * 10.0**power, 2 * 10.0**power, 10.0**power):
            if low <= (candidate := round(middle / step) * step) <= high:
                return float(_clean(np.array([candidate]))[0])
    return float(_clean(np.array([middle]))[0])


def _clean(levels: Floats) -> Floats:
    """Turn 0.30000000000000004 into 0.3, and what is left of a zero into 0."""
    levels = np.where(np.abs(levels) < 1e-15 * np.ptp(levels), 0.0, levels)
    return np.array([float(f"{level:.{_DIGITS}g}") for level in levels])
