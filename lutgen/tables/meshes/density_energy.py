"""The "rhoe" mesh: the entropy s(rho, e)."""

from typing import NamedTuple

import numpy as np

from lutgen.internal_engine import Core, InternalEngine
from lutgen.tables.meshes.kind import EntropySlopes, MeshKind, NodePlaces, Potential
from lutgen.tables.region import isochores
from lutgen.tables.region.bounds import Bounds, margin_for
from lutgen.tables.region.box import Box
from lutlib.numerics.arrays import Floats

_BOUNDS: dict[tuple[str, ...], type[Bounds]] = {
    ("rho", "e"): isochores.DensityEnergyBounds,
    ("rho", "T"): isochores.DensityTemperatureBounds,
    ("p", "T"): isochores.PressureTemperatureBounds,
}
_INSET = 2  # Margins. The range passes the box by one, and only the box is known to have states.


class _Requests(NamedTuple):
    """Each node, and the nearest e on its row at which the fluid surely has a state."""

    rho: Floats
    e: Floats
    e_start: Floats


class DensityEnergy(MeshKind):
    """These are a compressible solver's own variables. It holds one phase."""

    name = "rhoe"

    def _bounds(self, box: Box, tolerance: float) -> Bounds:
        return _BOUNDS[tuple(box.given)](self.engine, box, margin_for(tolerance))

    def node_requests(self, places: NodePlaces) -> _Requests:
        low, high = self.region.range(places.row_x)
        inset, middle = _INSET * self.region.y_margin * self.region.y_scale, 0.5 * (low + high)
        lowest, highest = np.minimum(low + inset, middle), np.maximum(high - inset, middle)
        start = np.clip(places.y, lowest[places.row], highest[places.row])
        return _Requests(places.x, places.y, start)

    @staticmethod
    def reach(engine: InternalEngine, requests: Floats) -> Core:
        nodes = _Requests(*requests)
        start = engine.solve_homogeneous(("rho", "e"), nodes.rho, nodes.e_start)
        start.v[start.two_phase] = np.nan
        return engine.walk(start, {"rho": nodes.rho, "e": nodes.e})

    @staticmethod
    def potential(core: Core) -> Potential:
        slopes = EntropySlopes(
            q=core.p * core.v**2,
            q_x=core.v**2 * (core.get("dpdrho_e") - 2 * core.p * core.v),
            T_x=core.get("dTdrho_e"),
            T_y=core.get("dTde_rho"),
        )
        return slopes.potential(core)

    @staticmethod
    def logarithm_weight(y: Floats) -> tuple[Floats | float, float]:
        return -1.0, 0.0
