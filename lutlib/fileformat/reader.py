"""Read a table's file without trusting it."""

import errno
import io
import json
import math
import os
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from lutlib.fileformat.layers import LAYER_ARRAYS, Layers, layer_shapes
from lutlib.fileformat.netcdf import Header, NetcdfFile
from lutlib.fileformat.netcdf_process import netcdf_file
from lutlib.fileformat.report import ErrorReport
from lutlib.fileformat.tabledata import (
    CONSTANTS,
    DEGREES,
    INTEGERS,
    MAX_SEGMENTS,
    Sizes,
    TableData,
    aligned_zeros,
    array_layout,
    size_fault,
)
from lutlib.fileformat.variables import (
    CHECKED_ATTRIBUTES,
    FORMAT_NAME,
    FORMAT_VERSION,
    SEAL_MARK,
    SEAL_SIZE,
    checksum,
    seal,
    slabs,
)
from lutlib.quantities.properties import MESH_AXES, PROPERTIES
from lutlib.quantities.status import TableFileError

_HDF5_MARK = b"\x89HDF\r\n\x1a\n"
_HEAD_SIZE = 64  # Holds the part of an HDF5 superblock that is read here.
_BEST_COMPRESSION = 1100  # Deflate reaches 1032 to 1 at most.
# A copy is safe from a program that cuts the file short meanwhile. A larger file is mapped, so that
# opening it does not need its size in memory twice. kernel/rgl_bytes.c has the same limit.
_LARGEST_COPY = 128 * 2**20


def read_table(path: str | os.PathLike[str]) -> TableData:
    path = Path(path)
    if path.is_fifo():  # Opening it would wait for a writer.
        raise OSError(errno.ESPIPE, "this is a pipe, not a file", str(path))
    with path.open("rb") as file:
        size = os.fstat(file.fileno()).st_size
        content = file.read(size) if size <= _LARGEST_COPY else None
        stream = file if content is None else io.BytesIO(content)
        head = stream.read(_HEAD_SIZE)
        fault = _container_fault(stream, head, size if content is None else len(content))
    if not fault:
        try:
            with netcdf_file() as netcdf:
                return _read(netcdf, netcdf.open(content or str(path.resolve())), size)
        except (ChildProcessError, FileNotFoundError):
            raise  # Neither says anything of the content.
        except TableFileError as error:
            fault = str(error)
        except KeyError as error:
            fault = f"is damaged: it lacks {error}"
        except (OSError, RuntimeError, ValueError, TypeError, AttributeError, IndexError) as error:
            cause = getattr(error, "strerror", None) or error
            fault = f"is damaged, and fails its integrity check: {cause}"
    if _is_open_for_writing(head):
        fault = "is not a whole table: a program has it open for writing, or never closed it"
    raise TableFileError(f"{path} {fault}")


def _container_fault(file: BinaryIO, head: bytes, size: int) -> str | None:
    """What the bytes alone show to be wrong, before any library parses them."""
    if head.startswith(b"CDF"):
        return "is a classic netCDF file, but not a realgas-lut table, which is netCDF-4"
    if not head.startswith(_HDF5_MARK):
        return "is truncated" if _HDF5_MARK.startswith(head) else "is not a netCDF file"
    if size < (declared := _declared_size(head)):
        return f"is truncated: {size:,} of {declared:,} bytes are there"
    if _is_open_for_writing(head):  # That mark breaks the seal; the checksum still decides.
        return None
    if 0 < size - declared < SEAL_SIZE:
        return "is truncated: its last bytes are missing"
    file.seek(size - SEAL_SIZE)
    tail = file.read()
    sealed = size - declared == SEAL_SIZE or tail.startswith(SEAL_MARK)
    if sealed and tail != seal(file, size - SEAL_SIZE):
        return "is damaged: its bytes do not match their checksum"
    return None


def _is_open_for_writing(head: bytes) -> bool:
    """HDF5 marks that in a superblock of version 2 or 3: with 1, or with 5 if it allows readers."""
    is_whole = head.startswith(_HDF5_MARK) and len(head) == _HEAD_SIZE
    return is_whole and head[8] >= 2 and head[11] in (1, 5)


def _declared_size(head: bytes) -> int:
    """The end-of-file address in an HDF5 superblock with 8-byte offsets, or 0."""
    if len(head) < _HEAD_SIZE:
        return _HEAD_SIZE
    offset_size, start = (head[9], 28) if head[8] >= 2 else (head[13], 40 + 4 * head[8])
    return int.from_bytes(head[start : start + 8], "little") if offset_size == 8 else 0


def _read(netcdf: NetcdfFile, header: Header, file_size: int) -> TableData:
    texts = header.attributes
    if str(texts.get("format_name")) != FORMAT_NAME:
        raise TableFileError("is a netCDF file, but not a realgas-lut table")
    if (version := int(texts["format_version"])) > FORMAT_VERSION:
        raise TableFileError(
            f"has format version {version}, which is newer than the version {FORMAT_VERSION} "
            "that this release reads; upgrade realgas-lut"
        )
    if version < 1:
        raise ValueError(f"there is no format version {version}")
    inputs, method, names = texts["inputs"], texts["method"], texts["checksum_variables"].split()
    if inputs not in MESH_AXES or method not in DEGREES:
        raise ValueError("its mesh kind or method is unknown")
    axes = MESH_AXES[inputs]
    layout = _layout(header.dimensions, axes, method)
    shapes = {name: layout.get(name, ((), "f8")) for name in names}
    node_names = [name for name in names if name in PROPERTIES and name not in axes]
    shapes |= dict.fromkeys(node_names, (layout[axes[1]][0] + layout[axes[0]][0], "f8"))
    needed = sum(math.prod(shape) * np.dtype(kind).itemsize for shape, kind in shapes.values())
    if needed > _BEST_COMPRESSION * file_size:
        raise TableFileError(
            f"declares arrays that would need {needed / 1e9:,.2f} GB of memory, "
            f"more than its {file_size:,} bytes can hold"
        )
    for name, (shape, _) in shapes.items():
        if header.shapes[name] != shape:
            raise ValueError(f"{name} has the shape {header.shapes[name]}, not {shape}")
    arrays = {name: _array(netcdf, name, *shapes[name]) for name in names}
    if (
        checksum({name: texts[name] for name in CHECKED_ATTRIBUTES}, arrays.values())
        != texts["checksum"]
    ):
        raise TableFileError("is damaged: its content does not match its checksum")

    fields: dict[str, Any] = {"x": arrays[axes[0]], "y": arrays[axes[1]]}
    for name, (shape, kind) in layout.items():
        if name not in axes:
            fields[name] = arrays[name] if math.prod(shape) else np.zeros(shape, kind)
    if layered := {name: fields.pop(name) for name in LAYER_ARRAYS if name in fields}:
        fields["layers"] = Layers(**layered)
    fields |= {name: float(arrays[name]) for name in (*CONSTANTS, "molar_mass")}
    fields["seam"] = float(arrays.get("seam", 0.0))
    fields |= {name: int(np.clip(arrays[name], -1, 2**30)) for name in INTEGERS}
    fields |= {name: json.loads(texts[name]) for name in ("config", "notes", "error_report")}
    ErrorReport.from_dict(fields["error_report"])
    nodes = {name: arrays[name].T for name in node_names}
    return TableData(inputs, method, nodes=nodes, checksum=texts["checksum"], **fields)


def _layout(
    lengths: dict[str, int], axes: tuple[str, str], method: str
) -> dict[str, tuple[tuple[int, ...], str]]:
    """Return the arrays' shapes by their names in the file, once the sizes are within limits."""
    x_nodes, y_nodes = lengths[axes[0]], lengths[axes[1]]
    if fault := size_fault(x_nodes, y_nodes, method):
        raise TableFileError(f"is too large: {fault}")
    liquid_rows = lengths["row"] - (x_nodes - 1)
    optional = (lengths.get(name, 0) for name in ("band_segment", "lobe_segment", "patch"))
    segments = (lengths["range_segment"], *optional)
    if max(segments) > MAX_SEGMENTS:
        raise TableFileError(
            f"is too large: it has {max(segments):,} segments of a curve, or patches; "
            f"the limit is {MAX_SEGMENTS:,}"
        )
    if min(x_nodes, y_nodes) < 2 or not 0 <= liquid_rows < x_nodes:
        raise ValueError("its dimensions do not fit together")
    layout = array_layout(method, Sizes(x_nodes, y_nodes, liquid_rows, *segments))
    if lengths.get("variable"):
        shapes = layer_shapes(lengths, (x_nodes - 1, y_nodes - 1), DEGREES[method] + 1)
        layout |= {name: (shapes[name], array.kind) for name, array in LAYER_ARRAYS.items()}
    return {axes[0]: layout.pop("x"), axes[1]: layout.pop("y"), **layout}


def _array(netcdf: NetcdfFile, name: str, shape: tuple[int, ...], kind: str) -> NDArray[Any]:
    array = aligned_zeros(shape, kind)
    with np.errstate(all="ignore"):
        for slab in slabs(shape):
            array[slab] = netcdf.read(name, slab)
    array.flags.writeable = False
    return array
