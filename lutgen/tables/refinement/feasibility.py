"""Refuse, before the first node, a refinement that cannot reach its tolerances."""

from lutgen._errors import ToleranceError
from lutgen.config.schema import Interpolation
from lutgen.tables.meshes.kind import MeshKind

_SINGLE_PRECISION = 6e-8  # Transport is stored as float32.
_ROUNDING = 1e-15  # A few units in the last place of a double.


def check_feasible(kind: MeshKind, bounds: Interpolation, max_nodes: int) -> None:
    """Raise the `ToleranceError` that refinement would end in."""
    if cause := kind.singularity(bounds) or _below_rounding(kind, bounds):
        raise ToleranceError(
            f"no mesh can meet the tolerances, within mesh.max_nodes = {max_nodes:,} or beyond, "
            f"and no table was written: {cause}"
        )


def _below_rounding(kind: MeshKind, bounds: Interpolation) -> str | None:
    if bounds.tolerance < _ROUNDING:
        return f"interpolation.tolerance is below {_ROUNDING:g}, the rounding of a double"
    if "viscosity" in kind.engine.outputs and bounds.derivative_tolerance < _SINGLE_PRECISION:
        return (
            f"interpolation.derivative_tolerance is below {_SINGLE_PRECISION:g}, the rounding "
            "with which viscosity and conductivity are stored"
        )
    return None
