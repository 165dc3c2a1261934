"""The "pT" mesh: the Gibbs energy g(p, T)."""

from typing import NamedTuple

import numpy as np

from lutgen.config import schema
from lutgen.internal_engine import Core, InternalEngine
from lutgen.tables.meshes.branches import on_liquid_branch
from lutgen.tables.meshes.kind import MeshKind, NodePlaces, Potential
from lutgen.tables.region.bounds import Bounds
from lutgen.tables.region.box import Box
from lutgen.tables.region.isobars import TemperatureBounds
from lutlib.numerics.arrays import Floats, Mask
from lutlib.query.messages import place_text


class _Requests(NamedTuple):
    p: Floats
    T: Floats
    liquid: Floats | Mask


class PressureTemperature(MeshKind):
    """Its nodes need no search. But g is singular at the critical point."""

    name = "pT"

    def _bounds(self, box: Box, tolerance: float) -> Bounds:
        return TemperatureBounds(self.engine, box, margin=0.0)

    def node_requests(self, places: NodePlaces) -> _Requests:
        return _Requests(places.x, places.y, on_liquid_branch(self.engine, self.region, places))

    @staticmethod
    def reach(engine: InternalEngine, requests: Floats) -> Core:
        nodes = _Requests(*requests)
        return engine.expand(nodes.p, nodes.T, nodes.liquid > 0)

    @staticmethod
    def potential(core: Core) -> Potential:
        cp = 1 / core.T_h
        return Potential(
            F=core.get("g"),
            F_y=-core.s,
            F_yy=-cp / core.T,
            F_x=core.v,
            F_xy=core.v_h * cp,
            F_xx=core.v_p - core.v_h * core.T_p * cp,
        )

    @staticmethod
    def logarithm_weight(y: Floats) -> tuple[Floats | float, float]:
        return y, 1.0

    def singularity(self, tolerances: schema.Interpolation) -> str | None:
        engine, box, critical = self.engine, self.region.box, self.engine.critical
        # A mixture's own critical point lies inside its envelope, where states are flagged.
        if critical is None or engine.has_envelope:
            return None
        T_low, T_high = engine.limits.held_temperatures(np.array([critical.p]), *box.T)
        held = box.p[0] <= critical.p <= box.p[1] and T_low[0] <= critical.T <= T_high[0]
        if not held or tolerances.derivative_tolerance >= 1:  # Any cp is within 100 % of infinity.
            return None
        return (
            f"the range holds the critical point, at {place_text(critical.p, critical.T)}, "
            'where cp is infinite and a "pT" mesh is singular; use inputs = "ph", which also '
            "answers from (p, T)"
        )
