"""The "ph" mesh: the entropy s(p, h)."""

from typing import NamedTuple

import numpy as np

from lutgen.internal_engine import BranchSearch, Core, InternalEngine
from lutgen.tables import splines
from lutgen.tables.critical import nodes_near_critical_point
from lutgen.tables.mesh import Mesh
from lutgen.tables.meshes.branches import on_liquid_branch
from lutgen.tables.meshes.kind import EntropySlopes, MeshKind, NodePlaces, Potential
from lutgen.tables.region.band import Band
from lutgen.tables.region.bounds import Bounds, margin_for
from lutgen.tables.region.box import Box
from lutgen.tables.region.isobars import EnthalpyBounds, EnthalpyFromTemperatureBounds
from lutgen.tables.region.region import Span
from lutlib.numerics.arrays import Floats, Mask

# A search is safe but slow, so only some nodes, the anchors, are searched for. The others are
# reached by Newton steps, over at most this many nodes and this many R T in h.
_NODES_PER_ANCHOR, _ANCHOR_REACH = 16, 2
_NEAR = 0.1  # Of R T. Newton steps follow, so the search for an anchor may end this far from its h.
_HOTTEST_GUESS = 8  # Times the lowest T. The highest may be the model's own, far beyond the range.
# Above this share of the critical pressure, s(p, h) stays smooth past the spinodal, and the dome is
# so narrow that a cell beside it needs nodes there.
_SMOOTH_SPINODAL_FROM = 0.8
_ENTROPY_ROUNDING = 1e-11  # Of R; a cold liquid's s is a sum of large terms that cancel.
_NARROW_ROW = 0.02  # Of its pressure. In a narrower row, that rounding shows in the liquid's c.
_FIRST_DOME_WIDTH = 0.3  # Of R Tc: the width in h at which the dome's shape shows.
_FAR_TOO_WIDE = 2  # Times that width. The first passes mend anything less by themselves.


class _Requests(NamedTuple):
    """Each node, and the range of T in which its row holds states of its branch."""

    p: Floats
    h: Floats
    T_low: Floats
    T_high: Floats
    T_guess: Floats
    liquid: Floats | Mask


def _sides(band: Band, name: str, places: NodePlaces) -> Floats:
    """Return a quantity as [side, node]; NaN on the rows that pass the band by."""
    p = places.row_x
    return np.where(band.curves.covers(p), band.sides(name, p), np.nan)[:, places.row]


class PressureEnthalpy(MeshKind):
    """Its potential is smooth through the critical point, and the dome is an area of it."""

    name = "ph"
    default_max_nodes = 600_000  # The dome and the critical point need narrow cells.
    holds_critical_point = True

    def _bounds(self, box: Box, tolerance: float) -> Bounds:
        bounds = EnthalpyBounds if "h" in box.given else EnthalpyFromTemperatureBounds
        return bounds(self.engine, box, margin_for(tolerance))

    def node_requests(self, places: NodePlaces) -> _Requests:
        region, row = self.region, places.row
        liquid = on_liquid_branch(self.engine, region, places)
        low, high = self.engine.limits.held_temperatures(places.row_x, *region.box.T)
        T = Span(low[row], high[row])
        if region.band:
            T = self._beside_band(region.band, T, places)
        elif "T" not in region.box.given:
            T = self._beside_saturation(T, places.x, liquid)
        h = self._enthalpies_of_branch(places)
        share = np.clip(np.nan_to_num((places.y - h.low) / (h.high - h.low)), 0, 1)
        guess = T.low + share * (np.minimum(T.high, _HOTTEST_GUESS * T.low) - T.low)
        return _Requests(places.x, places.y, T.low, T.high, guess, liquid)

    def _enthalpies_of_branch(self, places: NodePlaces) -> Span:
        """Return the range of h that each node's row holds on its own side of the band."""
        low, high = (end[places.row] for end in self.region.range(places.row_x))
        if not (band := self.region.band):
            return Span(low, high)
        liquid, vapor = _sides(band, "h", places)
        return Span(
            np.where(places.liquid, low, np.fmax(low, vapor)),
            np.where(places.liquid, np.fmin(high, liquid), high),
        )

    def _beside_band(self, band: Band, T: Span, places: NodePlaces) -> Span:
        """Keep each node's range of T on its own side of the band."""
        curve = self.engine.saturation_curve
        T_liquid, T_vapor = _sides(band, "T", places)
        coldest_liquid = np.maximum(T.low, curve.T_low if curve else 0.0)
        T_liquid = np.where(places.x < band.p_low, coldest_liquid, T_liquid)
        return Span(
            *(np.where(places.liquid, np.fmin(end, T_liquid), np.fmax(end, T_vapor)) for end in T)
        )

    def _beside_saturation(self, T: Span, p: Floats, liquid: Mask) -> Span:
        """The model's whole range of T spans saturation, even if the box of h keeps clear of it."""
        curve = self.engine.saturation_curve
        if curve is None or self.engine.fluid.phase:
            return T
        saturated = curve.rough_T(np.clip(p, *curve.p_limits))
        subcritical = (p < curve.critical.p) & (p > curve.p_limits[0])
        return Span(
            np.where(subcritical & ~liquid, np.maximum(T.low, saturated), T.low),
            np.where(subcritical & liquid, saturated, T.high),
        )

    @staticmethod
    def reach(engine: InternalEngine, requests: Floats) -> Core:
        """Search for the anchors, and walk from these to their neighbours."""
        nodes = _Requests(*requests)
        p, h = nodes.p, nodes.h
        search = BranchSearch(nodes.T_low, nodes.T_high, nodes.T_guess, nodes.liquid > 0)
        stretch = np.floor(h / (_ANCHOR_REACH * engine.gas_constant * nodes.T_low))
        group = np.arange(p.size) // _NODES_PER_ANCHOR
        changes = np.diff([p, search.liquid, stretch, group], prepend=np.nan)
        anchors = np.asarray(changes.any(axis=0))
        near = engine.approach_on_isobars(p[anchors], h[anchors], search.part(anchors), _NEAR)
        core = engine.walk(near[np.cumsum(anchors) - 1], {"p": p, "h": h})
        if (lost := ~(core.T_h > 0)).any():
            nearest_held = engine.search_isobars(p[lost], h[lost], search.part(lost))
            core[lost] = engine.walk(nearest_held, {"p": p[lost], "h": h[lost]})
        return core

    @staticmethod
    def may_pass_spinodal(engine: InternalEngine, core: Core) -> Mask:
        p_critical = engine.critical.p if engine.critical else np.inf
        return core.p > _SMOOTH_SPINODAL_FROM * p_critical

    @staticmethod
    def potential(core: Core) -> Potential:
        return EntropySlopes(q=core.v, q_x=core.v_p, T_x=core.T_p, T_y=core.T_h).potential(core)

    @staticmethod
    def logarithm_weight(y: Floats) -> tuple[Floats | float, float]:
        return -1.0, 0.0

    def without_rounding(self, x: Floats, nodes: Potential) -> Potential:
        """Rows are narrow near the critical pressure, also where the liquid is cold and stiff."""
        narrow = np.diff(x) < _NARROW_ROW * x[1:]
        rounding = np.where(narrow, _ENTROPY_ROUNDING * self.engine.gas_constant, 0.0)
        return nodes._replace(
            F=splines.denoised(x, nodes.F.T, nodes.F_x.T, nodes.F_xx.T, rounding).T
        )

    @property
    def unsound_from(self) -> float:
        return self.engine.unsound_from

    def near_critical_point(self, mesh: Mesh) -> Mask:
        return nodes_near_critical_point(self.engine, p=mesh.x, h=mesh.y)

    def first_column_factors(self, y: Floats) -> Floats | None:
        """Start with narrow columns across the dome.

        In a range far wider than the dome, the first passes would otherwise blame their errors on
        both axes, and spend the nodes on the wrong one.
        """
        band, critical = self.region.band, self.engine.critical
        if band is None or critical is None:
            return None
        liquid, vapor = self.region.band_y(band.curves.knots)
        in_dome = (y[1:] > liquid.min()) & (y[:-1] < vapor.max())
        too_wide = np.diff(y) / (_FIRST_DOME_WIDTH * (self.engine.gas_constant * critical.T))
        return np.where(in_dome, too_wide, 1.0) if too_wide.max() > _FAR_TOO_WIDE else None
