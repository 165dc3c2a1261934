"""A safeguarded Newton iteration, and a bisection, on whole arrays."""

from collections.abc import Callable
from enum import IntEnum
from typing import Any

import numpy as np

from lutlib.numerics.arrays import Floats, Integers, Mask

Residual = Callable[[Floats, Integers], tuple[Floats, Any]]


class Outcome(IntEnum):
    FOUND = 0
    BEYOND_BOUND = 1  # The root lies past a bound, which is returned.
    BRANCH_ENDS = 2  # The function ends before its root; its last point is returned.
    FAILED = 3  # The function jumps over zero, is NaN, or took too many steps.


def find_root(
    residual: Residual,
    low: Floats | float,
    high: Floats | float,
    guess: Floats,
    *,
    scale: float = 0.0,
    probe_bounds: bool = True,
    end_tolerance: float = 1e-9,
    noise: float = 1e-9,
    last_step: float = 1e-6,
) -> tuple[Floats, Integers]:
    """Find where each of many rising functions is zero; return the roots and their outcomes.

    Args:
        residual: ``residual(x, index)`` gives the dimensionless values of the functions `index`
            at x, and their slopes. A NaN slope asks for a secant. An infinite value says that the
            function does not exist there, and its sign on which side of the root that is.
        low, high, guess: the bounds and the start.
        scale: added to abs(x) in relative steps; 1 for a logarithmic x.
        probe_bounds: try a bound when a step passes it; otherwise go half way.
        end_tolerance: how closely the end of a function is located.
        noise: the value that counts as zero once x can be narrowed no further.
        last_step: the longest relative step that is taken without evaluating where it leads.
    """
    count = guess.size
    root, outcome = np.empty(count), np.full(count, Outcome.FAILED, dtype=np.int8)
    index = np.arange(count)
    x = np.clip(guess, low, high)
    low, high = np.full(count, low), np.full(count, high)
    # NaN stands for "not evaluated yet" at a bound, and "no Newton step" in the history.
    at_low = at_high = last_x = last_value = last_size = older_size = np.full(count, np.nan)
    for _ in range(200):
        if not index.size:
            break
        value, slope = residual(x, index)
        with np.errstate(all="ignore"):
            if np.isnan(slope).any():
                slope = np.where(np.isnan(slope), (value - last_value) / (x - last_x), slope)
            above, below = value > 0, value < 0
            high, at_high = np.where(above, x, high), np.where(above, value, at_high)
            low, at_low = np.where(below, x, low), np.where(below, value, at_low)
            step = np.where((slope > 0) & (slope < np.inf), -value / slope, np.nan)
            reach = np.abs(x) + scale
            size, miss = np.abs(step) / reach, np.abs(value)
            # While convergence is quadratic, the error after a step is size**3 / last_size**2.
            settled = (size < 1e-13) | (
                (size < last_step) & (size * size * size < 1e-16 * last_size**2)
            )
            settled &= miss < 1e-5
            width = (high - low) / reach
            ends = np.isinf(at_low) | np.isinf(at_high)
            stuck = ~(width > np.where(ends, end_tolerance, 4e-15)) | np.isnan(value)
            done = settled | stuck | (miss < 1e-15)
            trial = x + step
            bracketed = ~(np.isnan(at_low) | np.isnan(at_high))
            newton = (trial > low) & (trial < high) & ~(bracketed & (size > 0.5 * older_size))
            following = np.where(newton, trial, 0.5 * (low + high))
        if probe_bounds:
            following = np.where((trial >= high) & np.isnan(at_high), high, following)
            following = np.where((trial <= low) & np.isnan(at_low), low, following)
        if done.any():
            last_point = np.where(np.isinf(value), np.where(above, low, high), x)
            miss = np.where(np.isinf(value), np.abs(np.where(above, at_low, at_high)), miss)
            root[index[done]] = np.where(settled, np.clip(trial, low, high), last_point)[done]
            outcome[index[done]] = np.select(
                [settled | (miss < noise), ends, bracketed | np.isnan(value)],
                [Outcome.FOUND, Outcome.BRANCH_ENDS, Outcome.FAILED],
                Outcome.BEYOND_BOUND,
            )[done]
        history = (following, x, value, np.where(newton, size, np.nan), last_size)
        state = (index, low, high, at_low, at_high, *history)
        if done.any():
            state = tuple(array[~done] for array in state)
        index, low, high, at_low, at_high, x, last_x, last_value, last_size, older_size = state
    root[index] = x
    return root, outcome


def find_border(
    holds: Callable[[Floats], Mask], inside: Floats, outside: Floats, steps: int
) -> Floats:
    """Halve `steps` times, and return the points nearest to `outside` at which `holds` is true."""
    for _ in range(steps):
        middle = 0.5 * (inside + outside)
        good = holds(middle)
        inside, outside = np.where(good, middle, inside), np.where(good, outside, middle)
    return inside
