"""Which states the mesh of an SU2 table covers.

SU2 starts its iterations anywhere in the mesh's bounding box in (rho, e), and takes its gas
constant from the box's centre. A range in p and T fills little of that box. So a *margin*
surrounds the range::

    e ^ +--------------------------+
      | |  \\       \\               |     The margin's states are the table's where it has them,
      | |   \\ range `-.   margin   |     and otherwise those of the model that it was built from.
      | |    `-.       `--.__      |
      | |       `------------`--   |     The cold edge: the lowest T, or the dew line.
      | +--------------------------+     Below a dew line, the margin is supercooled vapour.
      +------------------------------> rho
"""

from typing import Any

import numpy as np

from lutgen._errors import ConfigError
from lutgen.export.inversions import STATE_OUTPUTS, trial_shares, trial_states
from lutgen.export.request import Request, Values
from lutgen.export.su2_states import Fluid, is_on_a_limit
from lutlib import Table
from lutlib.numerics.arrays import Floats, Mask
from lutlib.numerics.roots import find_border

_CRITICAL_CLEARANCE = 0.02  # Of T. Nearer to the critical point, no mesh follows the derivatives.
_CLEARANCE_FADING = 8  # As a power of p/pc, so that it is gone by half the critical pressure.
_CLEARANCE = 1e-5  # Of T. It keeps the chords between an edge's points on the right side of it.
_EDGE_POINTS = 4001  # Their chords stray by a hundredth of that.

_DEPTH = 0.05  # Of T. The margin reaches this far below the cold edge, if the fluid does.
_SHARE_TO_LIMIT = 0.8  # Or else this share of the way to its end: at a spinodal, cp diverges.
_ISOCHORES, _MARCH_STEPS, _HALVINGS = 129, 8, 20  # Of the search for that end.
# Away from such a place, the depth plus this share of T grows by this factor with each isochore.
_LEAST_DEPTH, _DEEPENING = 0.003, 1.2
_RETREAT = (0.7, 0.7, 0.5, 0.0, 0.0)  # Shares of the depth to keep where a node still has no state.
# The margin reaches one of these multiples of the highest T. With a Z below `_GAS_LIKE` at the
# box's centre, older releases start a thin gas so dense that their first step passes rho = 0.
_CEILINGS, _GAS_LIKE = (1.08, 1.2, 1.4, 1.7), 0.6
# And these shares of the range of ln rho past each end: the last that the fluid has. Where it has
# none, the mesh stops a little short, since its last isochore would be a point.
_OVERHANGS = (-1e-4, 0.001, 0.005, 0.02)
# Where p changes so many times faster than rho, as in a liquid, the mesh's rows follow the lowest
# isobar. Rows along isotherms would cross the whole range of p within one cell.
_STIFF = 30


def has_own_axes(request: Request) -> bool:
    """Say whether the range is the whole of a table that is bounded in rho."""
    return "rho" in request.table.limits and not (request.p or request.T)


def cold_edge(request: Request, p: Floats) -> Floats:
    """The range's lowest T. It follows the dew line, and bends clear of the critical point."""
    floor = request.coldest_gas(p)
    closeness = np.minimum(p / request.data.p_critical, 1.0) if request.data.band.size else 0
    clearance = _CLEARANCE + _CRITICAL_CLEARANCE * closeness**_CLEARANCE_FADING
    return np.where(floor > request.box[1][0], floor * (1 + clearance), floor)


def _on_own_axes(table: Table, along: Floats, up: Floats) -> Values:
    """Return the states at these shares of a range in rho and in e or T."""
    name = "e" if "e" in table.limits else "T"
    inputs: dict[str, Any] = {
        "rho": np.exp(np.interp(along, (0, 1), np.log(table.limits["rho"]))),
        name: np.interp(up, (0, 1), table.limits[name]),
    }
    state = table.state(**inputs, outputs=STATE_OUTPUTS, out_of_range="clamp")
    return {name: getattr(state, name) for name in STATE_OUTPUTS}


def _lower_edge(request: Request) -> tuple[Floats, Floats, float]:
    """Return rho and T along the range's lower edge, and the rho from which it is the cold edge."""
    if has_own_axes(request):
        own = _on_own_axes(request.table, np.linspace(0, 1, _EDGE_POINTS), np.zeros(1))
        return own["rho"], own["T"], own["rho"][0]
    p, T_high = np.geomspace(*request.box[0], _EDGE_POINTS), request.box[1][1]
    if p[0] >= p[-1] or request.box[1][0] >= T_high:
        raise ConfigError("this format needs a range, MIN:MAX, of both p and T")
    if ((cold := cold_edge(request, p)) >= T_high).any():
        raise ConfigError("SU2's table holds the gas side, and the highest p has none; lower --p")
    # First it runs down the lowest isobar.
    T = np.append(np.geomspace(T_high, cold[0], _EDGE_POINTS)[:-1], cold)
    p = np.append(np.full(_EDGE_POINTS - 1, p[0]), p)
    edge = request.table.state(p=p, T=T, outputs=("rho", "T"), out_of_range="clamp")
    return edge.rho, edge.T, edge.rho[_EDGE_POINTS - 1]


class Outline:
    """The states that the mesh covers: on each isochore, those between two temperatures.

    Attributes:
        densities: the lowest and the highest, in kg/m3.
        corner: the density at which the lowest isobar meets the cold edge.
    """

    def __init__(self, request: Request, fluid: Fluid) -> None:
        self.request, self._fluid = request, fluid
        rho, T, self.corner = _lower_edge(request)
        if not np.isfinite(rho).all():
            raise ConfigError("the table lacks a part of this range; choose one with --p and --T")
        # Where the edge doubles back in rho, an isochore starts at its last crossing.
        rising = np.append(rho[:-1] < np.minimum.accumulate(rho[::-1])[::-1][1:], True)
        self._edge = rho[rising], T[rising] * (1 + _CLEARANCE)
        if rising.sum() < _ISOCHORES:
            raise ConfigError("this range folds over in (rho, e); choose a part with --p and --T")
        corner = fluid.states(self.corner, np.interp([self.corner], *self._edge))
        self._is_liquid = bool(self.corner * corner["dpdrho_e"] > _STIFF * corner["p"])
        self.densities = self._end_isochores()
        self._depths = self._depths_of_margin()
        self._ceiling = self._best_ceiling()

    def _end_isochores(self) -> tuple[float, float]:
        rho, T = (values[[0, -1]] for values in self._edge)
        tried = rho * (rho[1] / rho[0]) ** np.outer(_OVERHANGS, [-1, 1])
        held = np.cumprod(self._fluid.holds(tried[1:], T), axis=0).sum(axis=0)
        return float(tried[held[0], 0]), float(tried[held[1], 1])

    def _depths_of_margin(self) -> tuple[Floats, Floats]:
        """Return some densities, and how far in K the mesh reaches below the range at each."""
        rho = np.union1d(np.geomspace(*self.densities, _ISOCHORES), [self.corner])
        edge = np.interp(rho, *self._edge)
        floor = edge if self._is_liquid else np.interp(np.maximum(rho, self.corner), *self._edge)
        wanted = edge - (1 - _DEPTH) * floor
        # Reference equations turn stable again beyond the spinodal, so march before halving.
        tried = wanted[:, None] * np.arange(1, _MARCH_STEPS + 1) / _MARCH_STEPS
        held = np.cumprod(self._fluid.holds(rho[:, None], edge[:, None] - tried), axis=1)
        depth, short = wanted * held.mean(axis=1), held[:, -1] == 0
        if short.any():
            depth[short] = _SHARE_TO_LIMIT * find_border(
                lambda below: self._fluid.holds(rho[short], edge[short] - below),
                depth[short],
                (depth + wanted / _MARCH_STEPS)[short],
                _HALVINGS // 2,
            )
            # The fluid may end sooner between two isochores, and a march may step over its end.
            apart = np.abs(np.subtract.outer(np.arange(rho.size), np.flatnonzero(short)))
            least = _LEAST_DEPTH * edge[short]
            bounds = (depth[short] + least) * _DEEPENING ** np.maximum(apart - 1, 0) - least
            depth = np.clip(bounds.min(axis=1), 0, depth)
        return rho, depth

    def _best_ceiling(self) -> float:
        """Return the lowest T of `_CEILINGS` that puts the box's centre at a gas in the mesh.

        Failing that, it is the one with the highest Z there, or else the first.
        """
        rho, Z = np.append(self._depths[0], np.mean(self.densities)), []
        ceilings = np.multiply(_CEILINGS, self.trial_states()["T"].max())
        for ceiling in ceilings:
            ends = self._states_up_to(ceiling, rho, np.array([0.0, 1.0]))
            ends_Z = ends["p"][-1] / (rho[-1] * self.request.table.gas_constant * ends["T"][-1])
            centre = (ends["e"].min() + ends["e"].max()) / 2
            Z.append(np.interp(centre, ends["e"][-1], ends_Z, left=0, right=0))
            if Z[-1] >= _GAS_LIKE:
                break
        return float(ceilings[np.argmax(Z)])

    def contains(self, states: Values) -> Mask:
        """Say which of the table's states lie in the range, and not in the margin."""
        inside = ~is_on_a_limit(self.request.table, states)
        if has_own_axes(self.request):
            return inside
        (_, p_high), (_, T_high) = self.request.box
        above = states["T"] * (1 + 2 * _CLEARANCE) >= np.interp(states["rho"], *self._edge)
        above &= states["rho"] >= self._edge[0][0]
        return np.asarray(inside & above & (states["p"] <= p_high) & (states["T"] <= T_high))

    def trial_states(self) -> Values:
        """Return states all over the range, its edges included."""
        if has_own_axes(self.request):
            return _on_own_axes(self.request.table, *trial_shares())
        return trial_states(self.request, lambda p: cold_edge(self.request, p))

    def states(self, rho: Floats, shares: Floats) -> Values:
        """Return the states at these shares of each isochore, as [isochore, share]."""
        return self._states_up_to(self._ceiling, rho, shares)

    def _states_up_to(self, ceiling: float, rho: Floats, shares: Floats) -> Values:
        edge, high = np.interp(rho, *self._edge), np.full(rho.size, ceiling)
        if self._is_liquid:
            high += edge - self._edge[1].min()
        if (short := ~self._fluid.holds(rho, high)).any():
            high[short] = find_border(
                lambda T: self._fluid.holds(rho[short], T), edge[short], high[short], _HALVINGS
            )
        knots, depths = self._depths
        for share_kept in _RETREAT:
            low = edge - np.interp(rho, knots, depths)
            T = low[:, None] + shares * (high - low)[:, None]
            states = self._fluid.states(rho[:, None], T)
            whole = (np.diff(states["e"]) > 0).all(axis=1) & np.isfinite(states["c"]).all(axis=1)
            if whole.all():
                return states | {"rho": np.broadcast_to(rho[:, None], T.shape)}
            after = np.searchsorted(knots[1:-1], rho[~whole]) + 1
            depths[np.union1d(after - 1, after)] *= share_kept
        raise ConfigError(
            f"the table lacks a part of this range, at rho = {rho[~whole][0]:.6g} kg m-3; "
            "choose another with --p and --T"
        )
