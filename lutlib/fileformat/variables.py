"""What a table's netCDF file holds, and its checksum. docs/file-format.md is the specification."""

import json
import zlib
from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lutlib._version import __version__
from lutlib.fileformat.layers import LAYER_ARRAYS
from lutlib.fileformat.tabledata import CellFlag, TableData
from lutlib.quantities.properties import PROPERTIES
from lutlib.quantities.status import Status
from lutlib.quantities.variables import variable_outputs

FORMAT_NAME = "realgas-lut"
FORMAT_VERSION = 2  # The newest. Every earlier one is read too.
SEAL_MARK, SEAL_SIZE = b"RGL-SEAL", 16
CHECKED_ATTRIBUTES = ("inputs", "method", "config", "notes", "error_report", "checksum_variables")

_SCALARS = {
    "gas_constant": ("J kg-1 K-1", "specific gas constant"),
    "molar_mass": ("kg mol-1", "molar mass"),
    "T_critical": ("K", "critical temperature of the model, or 0 if it has no liquid"),
    "p_critical": ("Pa", "critical pressure of the model"),
    "rho_critical": ("kg m-3", "critical density of the model"),
    "T_min": ("K", "no state of the table is colder"),
    "T_max": ("K", "no state of the table is hotter"),
    "p_min": ("Pa", "no state of the table has a lower pressure"),
    "p_max": ("Pa", "no state of the table has a higher pressure"),
    "edge_slack": ("1", "relative mismatch up to which an inversion accepts a state on the edge"),
    "T_enhancement": ("K", "temperature below which conductivity has a critical enhancement"),
    "log_rows": ("1", "number of rows whose polynomials leave out the ideal-gas logarithm"),
    "surface_mask": ("1", "bit k is set if surface k holds data"),
    "band_status": ("1", "status of states inside the band: 0 if the table holds them"),
    "cut_status": ("1", "status of states that the range leaves out within the limits of T"),
}
_SEAM = ("J kg-1", "distance from a side of the envelope within which its two sides are joined")
_ARRAYS = {
    "potential": (
        ("row", "column", "x_power", "y_power"),
        "polynomial of the potential in each cell: g in J kg-1 on a pT mesh, else s in J kg-1 K-1",
    ),
    "surfaces": (
        ("row", "column", "surface", "surface_x_power", "surface_y_power"),
        "polynomials of viscosity, background conductivity, the fundamental derivative and the "
        "factor in the critical enhancement of conductivity in each cell (SI)",
    ),
    "cell_flags": (("main_row", "column"), "kind of each cell"),
    "range_knots": (("range_knot",), "ends of the segments of range, on the first axis (SI)"),
    "range": (
        ("range_segment", "side", "curve_power"),
        "polynomials of the lowest and the highest value held on the second axis (SI)",
    ),
    "band_knots": (("band_knot",), "ends of the segments of band, in pressure (Pa)"),
    "band": (
        ("band_segment", "side", "band_quantity", "curve_power"),
        "polynomials of T, h, v and s of the saturated liquid and vapour (SI)",
    ),
    "lobe_knots": (("lobe_knot",), "ends of the segments of lobe, in pressure (Pa)"),
    "lobe": (
        ("lobe_segment", "side", "band_quantity", "curve_power"),
        "polynomials of T, h, v and s on both sides of a colder two-phase stretch of isobars (SI)",
    ),
    "patch_knots": (
        ("patch_knot",),
        "starts of the patches: segment number plus share of its width",
    ),
    "patches": (
        ("patch", "patch_quantity", "patch_p_power", "patch_h_power"),
        "polynomials of s in J kg-1 K-1, and of two parts of the quality, inside the envelope",
    ),
    "patch_status": (("patch",), "status of the states in each patch"),
}
_COMMENT = (
    "The variables on both axes hold properties at the nodes, NaN where the table has no state. "
    "Look-ups use only the cell polynomials of the potential, in coordinates from 0 to 1 across "
    "each cell, and derive every thermodynamic property from them. max_error_NAME is the largest "
    "interpolation error measured against the model in the attribute config: relative, but over "
    "R T for h, e and g, and over R for s. The attribute error_report has the details."
)
_LAYERS_COMMENT = (
    " This table has the composition variables {}. The variables on both axes, potential and "
    "surfaces hold it at their lowest values only; any other composition needs layers."
)


class Variable(NamedTuple):
    dimensions: tuple[str, ...]
    values: NDArray[Any]
    attributes: dict[str, Any]


def format_version(data: TableData) -> int:
    """Return the lowest version that holds a table, so that the most releases read it."""
    return 2 if data.cut_status >= Status.SOLID or data.holds_envelope or data.layers else 1


def variables(data: TableData) -> dict[str, Variable]:
    """Return every variable of the file, by name."""

    def described(dimensions: tuple[str, ...], values: Any, unit: str, text: str) -> Variable:
        return Variable(dimensions, values, {"units": unit, "long_name": text})

    found = {}
    for name, values in zip(data.axes, (data.x, data.y), strict=True):
        found[name] = described((name,), values, *PROPERTIES[name][:2])
    for name, values in data.nodes.items():
        # CF takes pressure for a vertical axis, which must be the last dimension.
        found[name] = described(data.axes[::-1], values.T, *PROPERTIES[name][:2])
    catalogue = PROPERTIES | variable_outputs(list(data.variable_limits))
    later = data.error_report.get("later_outputs", {}).get("max_error", {})
    largest_errors = data.error_report["max_error"] | {n: later[n] for n in later if n in catalogue}
    for name, largest in largest_errors.items():
        text = f"largest measured error of {catalogue[name].long_name}"
        found[f"max_error_{name}"] = described((), np.array(float(largest)), "1", text)
    for name, description in _SCALARS.items():
        value = getattr(data, name)
        found[name] = described(
            (), np.array(value, "i4" if isinstance(value, int) else "f8"), *description
        )
    if data.holds_envelope:
        found["seam"] = described((), np.array(data.seam), *_SEAM)
    for name, (dimensions, text) in _ARRAYS.items():
        if getattr(data, name).size:
            found[name] = Variable(dimensions, getattr(data, name), {"long_name": text})
    for name, (dimensions, _, text) in LAYER_ARRAYS.items():
        if data.layers and getattr(data.layers, name).size:
            found[name] = Variable(dimensions, getattr(data.layers, name), {"long_name": text})
    found["cell_flags"].attributes.update(
        flag_masks=np.array(list(CellFlag), "i1"),
        flag_meanings="liquid_sheet cut_by_a_boundary reduced_accuracy rough_transport "
        "unsound_model",
    )
    return found


def attributes(data: TableData) -> dict[str, Any]:
    """Return the global attributes. None depends on the time or the place of the build."""
    found = variables(data)
    texts = {
        "inputs": data.inputs,
        "method": data.method,
        **{name: json.dumps(getattr(data, name)) for name in ("config", "notes", "error_report")},
        "checksum_variables": " ".join(found),
    }
    fluid, names = data.config["fluid"], " and ".join(data.variable_limits)
    return {
        "Conventions": "CF-1.8",
        "title": f"Real-gas look-up table of {', '.join(fluid['composition'])} ({fluid['eos']})",
        "source": f"realgas-lut {__version__}",
        "history": "Built by lutgen from the attribute config",
        "comment": _COMMENT + (names and _LAYERS_COMMENT.format(names)),
        "format_name": FORMAT_NAME,
        "format_version": np.int32(format_version(data)),
        **texts,
        "checksum": checksum(texts, (variable.values for variable in found.values())),
    }


def slabs(shape: tuple[int, ...]) -> Iterator[Any]:
    """Cut an array along its first axis into pieces of about a million values."""
    if not shape:
        yield ...
        return
    rows = max(1, 2**20 // max(1, int(np.prod(shape[1:]))))
    for start in range(0, shape[0], rows):
        yield slice(start, min(start + rows, shape[0]))


def checksum(texts: dict[str, Any], arrays: Iterable[NDArray[Any]]) -> str:
    """CRC-32 of the checked attributes, then of all values as little-endian doubles."""
    crc = 0
    for name in CHECKED_ATTRIBUTES:
        crc = zlib.crc32(texts[name].encode() + b"\0", crc)
    for array in arrays:
        for slab in slabs(array.shape):
            with np.errstate(invalid="ignore"):
                values = np.array(array[slab], dtype="<f8", ndmin=1, order="C")
            values[np.isnan(values)] = np.nan
            crc = zlib.crc32(values.data, crc)
    return f"crc32:{crc:08x}"


def seal(file: BinaryIO, size: int) -> bytes:
    """The trailer for a file's first `size` bytes. It finds damage before HDF5 crashes on it."""
    crc = 0
    file.seek(0)
    while size > 0 and (piece := file.read(min(size, 2**20))):
        crc, size = zlib.crc32(piece, crc), size - len(piece)
    return SEAL_MARK + b"%08x" % crc
