"""A table as C source, to compile in with the kernel."""

import math
from collections.abc import Iterable, Mapping
from typing import TextIO

from lutgen._errors import ConfigError
from lutgen.export.request import Exported, Request
from lutlib.fileformat.layers import KERNEL_ARRAYS, KERNEL_SIZES, Layers
from lutlib.fileformat.tabledata import (
    ARRAYS,
    CONSTANTS,
    ENVELOPE_ARRAYS,
    INTEGERS,
    Sizes,
    TableData,
)

_TYPES = {"float64": "double", "float32": "float", "int8": "signed char"}
_BASE_SIZES = Sizes._fields.index("lobe_segments")  # How many of them ``rgl_data_1`` has.
_LAYER_COUNTS = ("variable", "group", "polynomial", "root", "surface_layer")
_HEAD = """\
/* {title}
 * Written by lutgen from the table {checksum}. Link it with the kernel (lutgen sdk). */
#include <math.h>

#include "realgas_lut.h"

#ifdef __GNUC__
#define ALIGNED __attribute__((aligned(128)))
#else
#define ALIGNED
#endif
"""


def _literal(value: float) -> str:
    """Hexadecimal, so that no bit is lost."""
    if isinstance(value, int) or value == 0:
        return str(int(value))
    return value.hex().replace("0000000p", "p") if math.isfinite(value) else "NAN"


def _fields(
    data: TableData | Layers, numbers: Mapping[str, float], arrays: Iterable[str], file: TextIO
) -> list[str]:
    """Write the arrays that have any values, and return the initialisers of a struct."""
    fields = [f".{name} = {_literal(value)}" for name, value in numbers.items()]
    for name in (name for name in arrays if getattr(data, name).size):
        array = getattr(data, name).ravel()
        file.write(f"\nstatic const {_TYPES[array.dtype.name]} {name}_values[] ALIGNED = {{\n")
        for start in range(0, array.size, 8):
            file.write(",".join(map(_literal, array[start : start + 8].tolist())) + ",\n")
        file.write("};\n")
        fields.append(f".{name} = {name}_values")
    return fields


def _layer_fields(layers: Layers, file: TextIO) -> list[str]:
    names = [f"{name}_count" for name in _LAYER_COUNTS] + [f"boundary_steps[{k}]" for k in range(3)]
    sizes = (layers.lengths[dimension] for dimension in KERNEL_SIZES)
    return _fields(layers, dict(zip(names, sizes, strict=True)), KERNEL_ARRAYS, file)


def _struct(declaration: str, fields: list[str]) -> str:
    lines = "".join(f"        {field},\n" for field in fields)
    return f"    static const {declaration} = {{\n{lines}    }};\n"


def write(request: Request, file: TextIO) -> Exported:
    if request.p or request.T:
        raise ConfigError("the C source holds the whole table, and takes neither --p nor --T")
    data, function = request.data, f"{request.identifier(50)}_table_open"
    file.write(_HEAD.format(title=request.title, checksum=data.checksum))
    sizes = list(data.sizes._asdict().items())
    base = dict(zip(("mesh", "degree", *INTEGERS), data.kernel_integers, strict=True))
    base |= dict(sizes[:_BASE_SIZES]) | {name: getattr(data, name) for name in CONSTANTS}
    version, fields = 1, _fields(data, base, ARRAYS, file)
    if data.holds_envelope:  # All other tables keep compiling with a kit of format 1.
        envelope = dict(sizes[_BASE_SIZES:]) | {"seam": data.seam}
        version, fields = 2, [f".base{field}" for field in fields]
        fields += [f".envelope{field}" for field in _fields(data, envelope, ENVELOPE_ARRAYS, file)]
    body, call = _struct(f"rgl_data_{version} data", fields), f"rgl_create_{version}(&data, table)"
    if data.layers:
        body += _struct("rgl_layers_2 layers", _layer_fields(data.layers, file))
        call = "rgl_create_layered_2(&data, &layers, table)"
    prototype = f"int {function}(rgl_table **table)"
    file.write(f"\n{prototype};\n\n{prototype} {{\n{body}    return {call};\n}}\n")
    settings = [
        f"Compile {request.file_name} with the rgl_*.c files of `lutgen sdk`, and link -lm.",
        f"Declare `{prototype};` and call it in place of rgl_open.",
    ]
    return Exported(
        f"{data.x.size} x {data.y.size} nodes",
        "the kernel, which gives the table's own values",
        {},
        settings,
    )
