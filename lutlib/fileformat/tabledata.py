"""A table's arrays and constants, as docs/file-format.md specifies them, and their limits."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntFlag
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from lutlib.fileformat.layers import Layers
from lutlib.numerics.arrays import Floats
from lutlib.numerics.curves import Curves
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
PATCH_QUANTITIES = 3  # The entropy; and the tilt and the squared contrast, which give the quality.

# Each group is in the order of its fields in ``rgl_data_1``.
INTEGERS = ("log_rows", "surface_mask", "band_status", "cut_status")
CONSTANTS = (
    "gas_constant", "T_critical", "p_critical", "rho_critical",
    "T_min", "T_max", "p_min", "p_max", "edge_slack", "T_enhancement",
)  # fmt: skip
ARRAYS = (
    "x", "y", "potential", "range_knots", "range", "band_knots", "band", "surfaces", "cell_flags",
)  # fmt: skip
# And these in the order of ``rgl_envelope_2``.
ENVELOPE_ARRAYS = ("lobe_knots", "lobe", "patch_knots", "patches", "patch_status")


class Sizes(NamedTuple):
    """The size fields of ``rgl_data_1``, and then those of ``rgl_envelope_2``."""

    x_nodes: int
    y_nodes: int
    liquid_rows: int
    range_segments: int
    band_segments: int
    lobe_segments: int
    patch_count: int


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


def side_values(curves: Curves, name: str, p: Floats) -> Floats:
    """Return one of `BAND_QUANTITIES` from a band's or a lobe's curves, as [side, point]."""
    return curves(p)[:, BAND_QUANTITIES.index(name)]


def _no_items(kind: str, *shape: int) -> Callable[[], NDArray[Any]]:
    """Return what makes an array of no items of this shape."""
    return lambda: np.empty((0, *shape), kind)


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
    # The inside of a mixture's envelope. Without a seam, the table does not hold one.
    seam: float = 0.0
    lobe_knots: Floats = field(default_factory=_no_items("f8"))
    lobe: Floats = field(default_factory=_no_items("f8", 2, len(BAND_QUANTITIES), CURVE_TERMS))
    patch_knots: Floats = field(default_factory=_no_items("f8"))
    patches: Floats = field(
        default_factory=_no_items("f8", PATCH_QUANTITIES, CURVE_TERMS, CURVE_TERMS)
    )
    patch_status: NDArray[np.int8] = field(default_factory=_no_items("i1"))
    # With composition variables, the fields above are the table at their lowest values.
    layers: Layers | None = None

    @property
    def variable_limits(self) -> dict[str, tuple[float, float]]:
        return self.layers.variables.limits if self.layers else {}

    @property
    def holds_envelope(self) -> bool:
        return self.seam > 0

    @property
    def band_and_lobe(self) -> tuple[Curves, Curves]:
        """The curves of their sides. One that the table lacks has no knots."""
        return Curves(self.band_knots, self.band), Curves(self.lobe_knots, self.lobe)

    @property
    def has_dome(self) -> bool:
        """Whether its band is a pure fluid's, across which T does not change."""
        return bool(self.band.size) and not self.band_status and not self.holds_envelope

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
        units = {name: f" {PROPERTIES[name].unit}" for name in self.limits}
        return " and ".join(
            f"{name} from {low:.8g} to {high:.8g}{units.get(name, '')}"
            for name, (low, high) in (self.limits | self.variable_limits).items()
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
    def sizes(self) -> Sizes:
        pieces = map(len, (self.range, self.band, self.lobe, self.patches))
        return Sizes(len(self.x), len(self.y), self.liquid_rows, *pieces)


def array_layout(method: str, sizes: Sizes) -> dict[str, tuple[tuple[int, ...], str]]:
    """Return the shape and type of each array of a table."""
    x_nodes, y_nodes, liquid_rows, range_segments, band_segments, lobe_segments, patches = sizes
    cells, terms = (x_nodes - 1 + liquid_rows, y_nodes - 1), DEGREES[method] + 1
    sides = (2, len(BAND_QUANTITIES), CURVE_TERMS)
    return {
        "x": ((x_nodes,), "f8"),
        "y": ((y_nodes,), "f8"),
        "potential": ((*cells, terms, terms), "f8"),
        "range_knots": ((range_segments + 1,), "f8"),
        "range": ((range_segments, 2, CURVE_TERMS), "f8"),
        "band_knots": ((band_segments and band_segments + 1,), "f8"),
        "band": ((band_segments, *sides), "f8"),
        "surfaces": ((*cells, SURFACE_COUNT, 4, 4), "f4"),
        "cell_flags": ((x_nodes - 1, y_nodes - 1), "i1"),
        "lobe_knots": ((lobe_segments and lobe_segments + 1,), "f8"),
        "lobe": ((lobe_segments, *sides), "f8"),
        "patch_knots": ((patches and patches + 1,), "f8"),
        "patches": ((patches, PATCH_QUANTITIES, CURVE_TERMS, CURVE_TERMS), "f8"),
        "patch_status": ((patches,), "i1"),
    }
