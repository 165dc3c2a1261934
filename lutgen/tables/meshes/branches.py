"""On a mesh whose rows are isobars: which branch of the model each node lies on."""

import numpy as np

from lutgen.internal_engine import InternalEngine
from lutgen.tables.meshes.kind import NodePlaces
from lutgen.tables.region.region import Region
from lutlib.numerics.arrays import Floats, Mask


def on_liquid_branch(engine: InternalEngine, region: Region, places: NodePlaces) -> Mask:
    """With a band, the sheet decides. Without one, each row has the phase of its middle.

    Above the top of the saturation curve, a cold state has only the liquid branch.
    """
    curve, p = engine.saturation_curve, places.x
    if region.band:
        return places.liquid | (p > curve.p_limits[1]) if curve else places.liquid
    middle = _middle_temperature(engine, region, places.row_x)
    liquid = engine.is_liquid(places.row_x, middle)[places.row]
    if curve is None or engine.fluid.phase:
        return liquid
    if places.row_x.min() >= curve.critical.p:
        return np.ones(p.size, dtype=bool)
    return liquid | (p > curve.p_limits[1])


def _middle_temperature(engine: InternalEngine, region: Region, p: Floats) -> Floats:
    if "T" in region.box.given:
        return np.full(p.size, np.mean(region.box.T))
    low, high = region.range(p)
    return engine.solve_homogeneous(("p", region.y_name), p, 0.5 * (low + high)).T
