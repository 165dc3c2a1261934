"""A table's arrays and constants, as docs/file-format.md specifies them, and their limits."""

import math
from dataclasses import dataclass, field
from enum import IntFlag
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from lutlib.numerics.arrays import Floats
from lutlib.quantities.properties import MESH_AXES, PROPERTIES

# The same limits stand in kernel/rgl_internal.h.
MAX_AXIS_NODES = 1_000_000
MAX_NODES = 30_000_000
MAX_SEGMENTS = 20_000

DEGREES = {"bicubic": 3, "biquintic": 5}
CURVE_TERMS = 8
SURFACE_COUNT = 4  # `SURFACES`, then the factor in the critical part of conductivity.
ENHANCEMENT_POWER = 0.63 / 1.239  # That part is (factor * (T_enhancement - T)) to this power.
BAND_QUANTITIES = ("T", "h", "v", "s")

# Each group is in the order of its fields in ``rgl_data_1``.
INTEGERS = ("log_rows", "surface_mask", "band_status", "cut_status")
CONSTANTS = (
    "gas_constant", "T_critical", "p_critical", "rho_critical",
    "T_min", "T_max", "p_min", "p_max", "edge_slack", "T_enhancement",
)  # fmt: skip
ARRAYS = (
    "x", "y", "potential", "range_knots", "range", "band_knots", "band", "surfaces", "cell_flags",
)  # fmt: skip


class CellFlag(IntFlag):
    LIQUID = 1
    CUT = 2
    REDUCED = 4
    ROUGH_TRANSPORT = 8
    UNSOUND = 16  # With REDUCED: the model itself may be unstable, and so may the cell.


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """Allocate on a 128-byte boundary, so that a bicubic cell is one pair of cache lines."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 128, dtype=np.uint8)
    start = -raw.ctypes.data % 128
    return raw[start : start + size].view(dtype).reshape(shape)


def size_fault(x_nodes: int, y_nodes: int, method: str) -> str | None:
    """Say why a mesh is too large, if it is."""
    nodes = x_nodes * y_nodes
    if nodes <= MAX_NODES and max(x_nodes, y_nodes) <= MAX_AXIS_NODES:
        return None
    gigabytes = nodes * (8 * (DEGREES[method] + 1) ** 2 + 390) / 1e9
    return (
        f"{x_nodes:,} x {y_nodes:,} nodes would need {gigabytes:,.1f} GB of memory; "
        f"the limits are {MAX_NODES:,} nodes, and {MAX_AXIS_NODES:,} on an axis"
    )


@dataclass(frozen=True, eq=False)
class TableData:
    inputs: str
    method: str
    x: Floats
    y: Floats
    potential: Floats
    surfaces: NDArray[np.float32]
    cell_flags: NDArray[np.int8]
    range_knots: Floats
    range: Floats
    band_knots: Floats
    band: Floats
    log_rows: int
    surface_mask: int
    band_status: int
    cut_status: int
    gas_constant: float
    molar_mass: float
    T_critical: float
    p_critical: float
    rho_critical: float
    T_min: float
    T_max: float
    p_min: float
    p_max: float
    edge_slack: float
    T_enhancement: float
    config: dict[str, Any]
    notes: list[str] = field(default_factory=list)
    error_report: dict[str, Any] = field(default_factory=dict)
    nodes: dict[str, Floats] = field(default_factory=dict)
    checksum: str = ""

    @property
    def axes(self) -> tuple[str, str]:
        return MESH_AXES[self.inputs]

    @property
    def limits(self) -> dict[str, tuple[float, float]]:
        """The lowest and highest value of each variable that the config bounds, in SI units."""
        limits = {"p": (self.p_min, self.p_max), "T": (self.T_min, self.T_max)}
        for name, axis in zip(self.axes, (self.x, self.y), strict=True):
            limits[name] = (float(axis[0]), float(axis[-1]))
        return {name: pair for name, pair in limits.items() if name in self.config["mesh"]}

    @property
    def limits_text(self) -> str:
        return " and ".join(
            f"{name} from {low:.8g} to {high:.8g} {PROPERTIES[name].unit}"
            for name, (low, high) in self.limits.items()
        )

    @property
    def liquid_rows(self) -> int:
        return len(self.potential) - len(self.cell_flags)

    @property
    def kernel_integers(self) -> tuple[int, ...]:
        """The integer fields of ``rgl_data_1``, in order."""
        kind = (list(MESH_AXES).index(self.inputs), DEGREES[self.method])
        return (*kind, *(getattr(self, name) for name in INTEGERS))

    @property
    def kernel_sizes(self) -> tuple[int, ...]:
        """Its size fields, in order."""
        return len(self.x), len(self.y), self.liquid_rows, len(self.range), len(self.band)


def array_layout(method: str, sizes: tuple[int, ...]) -> dict[str, tuple[tuple[int, ...], str]]:
    """Return the shape and type of each array of a table with these `kernel_sizes`."""
    x_nodes, y_nodes, liquid_rows, range_segments, band_segments = sizes
    cells, terms = (x_nodes - 1 + liquid_rows, y_nodes - 1), DEGREES[method] + 1
    return {
        "x": ((x_nodes,), "f8"),
        "y": ((y_nodes,), "f8"),
        "potential": ((*cells, terms, terms), "f8"),
        "range_knots": ((range_segments + 1,), "f8"),
        "range": ((range_segments, 2, CURVE_TERMS), "f8"),
        "band_knots": ((band_segments and band_segments + 1,), "f8"),
        "band": ((band_segments, 2, len(BAND_QUANTITIES), CURVE_TERMS), "f8"),
        "surfaces": ((*cells, SURFACE_COUNT, 4, 4), "f4"),
        "cell_flags": ((x_nodes - 1, y_nodes - 1), "i1"),
    }
