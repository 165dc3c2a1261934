"""What all formats share in measuring a solver's inversions.

An inversion finds a state from a pair of properties that are not the file's axes. It can go wrong
in two ways. The file's interpolation errors move the answer: `inverted` gives that error, and the
grid is refined for it. Or the solver's iteration does not reach the answer at all: each format
runs a model of that iteration on `trial_states`, and `narrowed` leaves out the states it loses.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from lutgen._errors import ConfigError
from lutgen.export.envelope import Extent
from lutgen.export.request import Request, Values
from lutgen.tables.region.box import Interval
from lutlib.accuracy.comparison import scaled_error
from lutlib.numerics.arrays import Floats, Mask
from lutlib.query.messages import place_text

#: What `inverted` needs of the true states.
STATE_OUTPUTS = ("p", "T", "rho", "e", "h", "s", "cp", "cv", "drhodp_T", "drhodT_p")

# Trial states inside the range, and on each of its edges. A model of a solver takes about a second
# for them, and may overlook a fault that touches fewer than one state in some thousands.
_INSIDE, _ON_AN_EDGE = 7600, 100
_PLASTIC = 1.324717957244746  # x^3 = x + 1. Steps of 1/x and 1/x^2 fill a square evenly.
_MOST_ATTEMPTS = 6  # A narrower file has other starting points, and must be tried anew.
_LEAST_SHARE = 0.25  # Of the trial states. Less than this is not the range that was asked for.
# A fault reaches past the last trial state that shows it. So a limit moves twice as far as it
# must, but at most by this further share of the range of ln p or ln T.
_RESERVE = 0.01
_Result = TypeVar("_Result")


def parts_of(inversion: str) -> tuple[str, str, str]:
    """Split a name such as "T(p,h)" into what is found, and the two properties that are given."""
    found, first, second = inversion.rstrip(")").replace("(", ",").split(",")
    return found, first, second


def newton_step(a_slopes: Any, b_slopes: Any, a_miss: Floats, b_miss: Floats) -> Floats:
    """Return the step in two variables that changes a by `a_miss` and b by `b_miss`.

    The slopes of a and of b are pairs, one for each variable. The result is [variable, state].
    """
    (a_x, a_y), (b_x, b_y) = a_slopes, b_slopes
    step = np.array([b_y * a_miss - a_y * b_miss, a_x * b_miss - b_x * a_miss])
    return np.asarray(step / (a_x * b_y - a_y * b_x))


def _gradients(state: Values) -> dict[str, tuple[Floats | float, Floats | float]]:
    """The slopes in p and in T of each first-order property, by Maxwell's relations."""
    p, T, rho, cp = (state[name] for name in ("p", "T", "rho", "cp"))
    v_p, v_T = -state["drhodp_T"] / rho**2, -state["drhodT_p"] / rho**2
    return {
        "p": (1.0, 0.0),
        "T": (0.0, 1.0),
        "rho": (state["drhodp_T"], state["drhodT_p"]),
        "h": (1 / rho - T * v_T, cp),
        "e": (-T * v_T - p * v_p, cp - p * v_T),
        "s": (-v_T, cp / T),
    }


def inverted(inversions: Iterable[str], found: Values, true: Values) -> Values:
    """Return what each inversion would give if it converged, to first order in the file's errors.

    `found` is what the solver interpolates at the `true` states. A property that it lacks is one
    of the file's axes, and so exact.
    """
    gradients, answers = _gradients(true), {}
    errors = {name: found.get(name, true[name]) - true[name] for name in gradients}
    for inversion in inversions:
        name, a, b = parts_of(inversion)
        p_moves, T_moves = newton_step(gradients[a], gradients[b], -errors[a], -errors[b])
        slope_p, slope_T = gradients[name]
        answers[inversion] = true[name] + errors[name] + slope_p * p_moves + slope_T * T_moves
    return answers


def trial_shares() -> Floats:
    """Return points that cover the unit square and its edges evenly, as [axis, point]."""
    inside = np.outer([1 / _PLASTIC, 1 / _PLASTIC**2], np.arange(1, _INSIDE + 1)) % 1
    along = np.linspace(0, 1, _ON_AN_EDGE)
    edges = np.array([np.tile(along, 2), np.repeat([0.0, 1.0], _ON_AN_EDGE)])
    return np.hstack([edges, edges[::-1], inside])


def trial_states(request: Request, coldest: Callable[[Floats], Floats] | None = None) -> Values:
    """Return the table's states all over the range, which starts at `coldest` on each isobar.

    Half are even in p, and half in ln p. They crowd at the cold edge and at its corners, where
    iterations go astray.
    """
    ((p_low, p_high), (low, high)), (across, up) = request.box, trial_shares()
    across = np.sin(np.pi / 2 * across) ** 2
    p = p_low * (p_high / p_low) ** across
    p[::2] = p_low + (p_high - p_low) * across[::2]
    p = np.clip(p, p_low, p_high)
    floor = coldest(p) if coldest else low
    T = floor + (high - floor) * up**2
    state = request.table.state(p=p, T=T, outputs=STATE_OUTPUTS, out_of_range="clamp")
    return {name: getattr(state, name) for name in STATE_OUTPUTS}


def is_lost(request: Request, inversion: str, answer: Values, true: Values) -> Mask:
    """Say where an iteration has ended at another state than the `true` one, or at none.

    That is so if it is off by more than twice the tolerance: once for the file's interpolation,
    and once for the iteration. At the critical point, where no grid meets the tolerance, the
    bound is that of the derivatives.
    """
    R, names = request.table.gas_constant, {parts_of(inversion)[0], "T"}
    error = np.max([scaled_error(name, answer[name], true, R) for name in names], axis=0)
    loose = max(request.tolerance, request.derivative_tolerance)
    return np.asarray(
        error > 2 * np.where(request.is_near_critical(true), loose, request.tolerance)
    )


def _limits_with_reserve(values: Floats, kept: Mask) -> Interval:
    """Return the limits of the kept values. One that has moved in goes a little further."""
    limits, whole = (np.array([x.min(), x.max()]) for x in (values[kept], values))
    most = (limits[1] / limits[0]) ** _RESERVE
    low, high = limits * np.clip(limits / whole, 1 / most, most)
    return float(low), float(high)


@dataclass(frozen=True)
class Losses:
    """Which of some states each of a solver's inversions has lost."""

    states: Values
    lost: Mapping[str, Mask]

    @property
    def anywhere(self) -> Mask:
        return np.asarray(np.any(list(self.lost.values()), axis=0))

    @property
    def count(self) -> int:
        return int(self.anywhere.sum())

    def __str__(self) -> str:
        names = ", ".join(name for name, lost in self.lost.items() if lost.any())
        p, T = (self.states[name][self.anywhere] for name in ("p", "T"))
        return (
            f"{names} at {self.count} of {self.anywhere.size} states tried, "
            f"such as {place_text(p[p.size // 2], T[p.size // 2])}"
        )

    def sound_box(self) -> Extent | None:
        """Return a large box in p and T without a lost state, or None if there is only a small one.

        Each step moves in the side that sheds the most lost states for each sound one.
        """
        lost, kept = self.anywhere, np.ones(self.anywhere.size, dtype=bool)
        p, T = self.states["p"], self.states["T"]
        while (kept & lost).any():
            cuts = []
            for place in (p, -p, T, -T):
                edges = np.unique(place[kept & lost])
                shed, spent = (
                    np.searchsorted(np.sort(place[kept & among]), edges, "right")
                    for among in (lost, ~lost)
                )
                gain = shed / (1 + spent)
                cuts.append((gain.max(), place > edges[gain.argmax()]))
            kept &= max(cuts, key=lambda cut: cut[0])[1]
        if kept.mean() < _LEAST_SHARE:
            return None
        return Extent(_limits_with_reserve(p, kept), _limits_with_reserve(T, kept))


def narrowed(
    request: Request, solver: str, attempt: Callable[[Request], tuple[_Result, Losses]]
) -> tuple[Request, _Result, list[str]]:
    """Repeat an `attempt` on ever smaller ranges, until the solver loses no state.

    Returns:
        The request for the range that held, that attempt's result, and a note if it is narrower.
    """
    result, first = attempt(request)
    if not first.count:
        return request, result, []
    losses, cause = first, f"{solver}'s own iteration misses {first}"
    for _ in range(_MOST_ATTEMPTS):
        if not (box := losses.sound_box()):
            break
        request = replace(request, p=box.p, T=box.T)
        result, losses = attempt(request)
        if not losses.count:
            return request, result, [f"{cause}. So the file's range is narrowed, and runs {box}"]
    raise ConfigError(f"{cause}; choose a smaller part with --p and --T, or take --format c")
