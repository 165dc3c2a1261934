"""A table as C source, to compile in with the kernel."""

import math
from typing import TextIO

from lutgen._errors import ConfigError
from lutgen.export.request import Exported, Request
from lutlib.fileformat.tabledata import ARRAYS, CONSTANTS, INTEGERS

_TYPES = {"float64": "double", "float32": "float", "int8": "signed char"}
_SIZES = ("x_nodes", "y_nodes", "liquid_rows", "range_segments", "band_segments")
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


def write(request: Request, file: TextIO) -> Exported:
    if request.p or request.T:
        raise ConfigError("the C source holds the whole table, and takes neither --p nor --T")
    data, function = request.data, f"{request.identifier(50)}_table_open"
    file.write(_HEAD.format(title=request.title, checksum=data.checksum))
    fields = dict(
        zip(
            ("mesh", "degree", *INTEGERS, *_SIZES),
            map(str, (*data.kernel_integers, *data.kernel_sizes)),
            strict=True,
        )
    )
    fields |= {name: _literal(getattr(data, name)) for name in CONSTANTS}
    for name in (name for name in ARRAYS if getattr(data, name).size):
        array, fields[name] = getattr(data, name).ravel(), f"{name}_values"
        file.write(f"\nstatic const {_TYPES[array.dtype.name]} {name}_values[] ALIGNED = {{\n")
        for start in range(0, array.size, 8):
            file.write(",".join(map(_literal, array[start : start + 8].tolist())) + ",\n")
        file.write("};\n")
    prototype = f"int {function}(rgl_table **table)"
    file.write(f"\n{prototype};\n\n{prototype} {{\n    static const rgl_data_1 data = {{\n")
    file.writelines(f"        .{name} = {value},\n" for name, value in fields.items())
    file.write("    };\n    return rgl_create_1(&data, table);\n}\n")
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
