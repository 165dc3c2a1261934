"""How SU2's data-driven fluid looks a state up in a table, and how it inverts that.

This is a model of the solver, by which an export is measured. It follows the behaviour of
``CDataDrivenFluid`` and ``CLookUpTable``; docs/solver-formats.md says against which releases it
was checked. All quantities are in SI units.
"""

from enum import Enum
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from lutgen.export.inversions import newton_step
from lutgen.export.request import Values
from lutgen.export.su2_mesh import COLUMNS
from lutlib.numerics.arrays import Floats, Mask

#: Runs start from (p,T) or (p,rho); inlets add (h,s), turbomachines (p,s), and MUSCL (p,rho).
INVERSIONS = ("rho(p,T)", "T(p,rho)", "p(rho,T)", "rho(p,s)", "rho(h,s)")

_STEPS = 50  # Then SU2 returns the state that it has, without a warning.
_SEEDS_A_SIDE = 5
_ON_THE_HULL = 1e-10  # A state that is outside by this share of a cell counts as inside.


class Releases(Enum):
    """The releases of SU2 whose iterations are alike."""

    #: All start from an ideal gas with the R, e/T and h/T of the bounding box's centre.
    OLD = "8.0 and 8.1"
    #: The same with the true cv; but those from s start at the state that was last looked up.
    MIDDLE = "8.2 and 8.3"
    #: The others start at the nearest of 5 x 5 seeds, and a step stops short of the box's edge.
    NEW = "8.4 and later"


def derived(rho: Floats, e: Floats, columns: Floats) -> Values:
    """Return the state that SU2 derives from the six columns of s and its derivatives.

    Besides properties, "p_rho" is the slope of p in rho at constant e, and so on.
    """
    s, s_e, s_rho, s_ee, s_e_rho, s_rho_rho = columns
    T = 1 / s_e
    weight = -rho * rho * T
    p, T_e, T_rho = weight * s_rho, -T * T * s_ee, -T * T * s_e_rho
    p_e = p * T_e * s_e + weight * s_e_rho
    p_rho = p * (2 / rho + T_rho * s_e) + weight * s_rho_rho
    return {
        "rho": rho, "e": e, "p": p, "T": T, "s": s, "h": e + p / rho,
        "p_rho": p_rho, "T_rho": T_rho, "s_rho": s_rho, "h_rho": (p_rho - p / rho) / rho,
        "p_e": p_e, "T_e": T_e, "s_e": s_e, "h_e": 1 + p_e / rho,
    }  # fmt: skip


def taken(state: Values) -> Values:
    """Return all that SU2's flow solver takes from a `derived` state, under our names."""
    p_rho, p_e, T_rho, T_e = (state[name] for name in ("p_rho", "p_e", "T_rho", "T_e"))
    return {name: state[name] for name in ("p", "T", "s")} | {
        "c": np.sqrt(p_rho + state["p"] * p_e / state["rho"] ** 2),
        "cp": (state["h_e"] * p_rho - state["h_rho"] * p_e) / (T_e * p_rho - T_rho * p_e),
        "cv": 1 / T_e,
        "dpdrho_e": p_rho,
        "dpde_rho": p_e,
    }


def _step_towards(given: Values, state: Values) -> Floats:
    """Return the full step in rho and e towards the two `given` properties."""
    a, b = sorted(given, key=lambda name: name == "rho")
    a_miss, b_miss = given[a] - state[a], given[b] - state[b]
    if b == "rho":
        return np.array([0 * a_miss, a_miss / state[f"{a}_e"]])
    a_slopes, b_slopes = ((state[f"{name}_rho"], state[f"{name}_e"]) for name in (a, b))
    return newton_step(a_slopes, b_slopes, a_miss, b_miss)


class DataDrivenFluid:
    """A table as SU2 sees it: the `COLUMNS` of its nodes, as [isochore, row], and of its hull."""

    def __init__(self, nodes: Values, hull: Values) -> None:
        self._rho, self._rows = nodes["Density"][:, 0], nodes["Energy"].shape[1]
        self._e = nodes["Energy"].ravel()
        self._columns = np.column_stack([nodes[name].ravel() for name in COLUMNS[2:]])
        e = np.append(self._e, hull["Energy"])
        self._low, self._high = np.array([[self._rho[0], e.min()], [self._rho[-1], e.max()]])
        points = np.column_stack([hull[name] for name in COLUMNS])
        self._hull = KDTree(points[:, :2] / (self._high - self._low))
        self._hull_columns = points[:, 2:]

    def _in_triangles(self, rho: Floats, e: Floats) -> tuple[Floats, Mask]:
        """Return the columns as [state, column], and which states lie in the mesh."""
        i, rows, energy = np.searchsorted(self._rho[1:-1], rho), self._rows, self._e.take
        right = (rho - self._rho[i]) / (self._rho[i + 1] - self._rho[i])
        left, first, count = 1 - right, i * rows, rows - 1
        while count > 1:  # Halve the `count` cells between two isochores that follow node `first`.
            middle = first + count // 2
            above = e >= left * energy(middle) + right * energy(middle + rows)
            first, count = np.where(above, middle, first), count - count // 2
        last = first + rows + 1
        rise = e - (left * energy(first) + right * energy(last))  # Above the cell's diagonal.
        side = np.where(rise < 0, last - 1, first)  # The foot of the triangle's upright side.
        rise /= energy(side + 1) - energy(side)
        corners = self._columns.take([first, last, np.where(rise < 0, side, side + 1)], axis=0)
        weights = np.array([left - np.maximum(rise, 0), right + np.minimum(rise, 0), np.abs(rise)])
        return np.einsum("ns,nsc->sc", weights, corners), weights.min(axis=0) >= -_ON_THE_HULL

    def _from_hull(self, rho: Floats, e: Floats) -> Floats:
        """Outside the mesh, the two nearest hull points are weighted by their closeness."""
        distance, nearest = self._hull.query(
            np.column_stack([rho, e]) / (self._high - self._low), 2
        )
        weights = distance[:, ::-1] / distance.sum(axis=1, keepdims=True)
        return np.asarray(np.einsum("sn,snc->sc", weights, self._hull_columns[nearest]))

    def look_up(self, rho: Floats, e: Floats, releases: Releases) -> Values:
        """A state beyond the bounding box is moved onto it; by the old releases, only in part."""
        boxed = np.clip(rho, self._low[0], self._high[0]), np.clip(e, self._low[1], self._high[1])
        values, inside = self._in_triangles(*boxed)
        if (outside := ~inside & np.isfinite(boxed[0] + boxed[1])).any():
            values[outside] = self._from_hull(boxed[0][outside], boxed[1][outside])
        return derived(*((rho, e) if releases is Releases.OLD else boxed), values.T)

    @cached_property
    def _seeds(self) -> Values:
        rho, e = np.meshgrid(*np.linspace(self._low, self._high, _SEEDS_A_SIDE).T, indexing="ij")
        return self.look_up(rho.ravel(), e.ravel(), Releases.NEW)

    def _start(self, given: Values, before: Values, releases: Releases) -> tuple[Floats, Floats]:
        """Return rho and e at which an iteration starts."""
        if "s" in given and releases is not Releases.OLD:
            return before["rho"], before["e"]
        if releases is Releases.NEW:
            seeds = self._seeds
            apart = [(given[n][:, None] - seeds[n]) / np.ptp(seeds[n]) for n in given]
            nearest = np.hypot(*apart).argmin(axis=1)
            return given.get("rho", seeds["rho"][nearest]), seeds["e"][nearest]
        middle = (self._low + self._high) / 2
        centre = self.look_up(middle[:1], middle[1:], releases)
        R = centre["p"] / (centre["rho"] * centre["T"])
        cv = centre["e"] / centre["T"] if releases is Releases.OLD else 1 / centre["T_e"]
        exponent = 1 + cv / R  # Of T, in p along an isentrope.
        if "h" in given:  # Whatever s is given, the start lies on the centre's isentrope.
            T = centre["T"] * given["h"] / centre["h"]
            return centre["p"] * (T / centre["T"]) ** exponent / (R * T), cv * T
        if "s" in given:
            T = centre["T"] * (given["p"] / centre["p"]) ** (1 / exponent)
        else:
            T = given["T"] if "T" in given else given["p"] / (R * given["rho"])
        e = cv * T if "T" in given or "s" in given else np.clip(cv * T, self._low[1], self._high[1])
        return given["rho"] if "rho" in given else given["p"] / (R * T), e

    def _share_of_step(self, at: Floats, step: Floats, relaxation: float) -> Floats:
        """A step that would leave the box goes at most half way to its edge."""
        room = np.where(step < 0, self._low[:, None], self._high[:, None]) - at
        shares = np.where(np.abs(step) >= np.abs(room), 0.5 * room / step, relaxation)
        return np.asarray(np.fmin.reduce(shares, initial=relaxation))

    @np.errstate(all="ignore")
    def invert(
        self, given: Values, before: Values, releases: Releases, relaxation: float, near: float
    ) -> Values:
        """Return the states at which SU2 ends when it is `given` two properties.

        `before` holds rho and e of the states that it has looked up just before. An iteration is
        followed only until less than the share `near` of rho, T and p is left to go.
        """
        at = np.array(self._start(given, before, releases))
        is_damped = releases is Releases.NEW and "rho" not in given
        going = np.arange(at.shape[1])
        drops_last_step = releases is not Releases.OLD and "rho" not in given
        for _ in range(_STEPS - drops_last_step):
            state = self.look_up(at[0, going], at[1, going], releases)
            step = _step_towards({name: x[going] for name, x in given.items()}, state)
            here = np.array([state["rho"], state["e"]]) if "rho" in given else at[:, going]
            share = self._share_of_step(here, step, relaxation) if is_damped else relaxation
            at[:, going] = here + share * step
            moves = [
                step[0],
                state["T_e"] * step[1],
                state["p_rho"] * step[0] + state["p_e"] * step[1],
            ]
            left = np.abs(np.divide(moves, [state[name] for name in ("rho", "T", "p")])).max(axis=0)
            if not (going := going[left > near]).size:
                break
        return self.look_up(at[0], at[1], releases)
