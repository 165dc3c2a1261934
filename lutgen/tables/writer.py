"""Write netCDF-4 files: a table's, and a study's."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from lutgen._files import check_output, replacing
from lutlib.fileformat.netcdf import NetcdfFile
from lutlib.fileformat.netcdf_process import netcdf_file
from lutlib.fileformat.tabledata import TableData
from lutlib.fileformat.variables import Variable, attributes, seal, slabs, variables

if TYPE_CHECKING:
    import xarray as xr

_COMPRESSED_BYTES = 10**8  # Beyond it, deflating would take longer than the build.


def write_table(data: TableData, path: Path) -> str:
    """Write atomically, and return the checksum."""
    content, texts = variables(data), attributes(data)
    size = sum(variable.values.nbytes for variable in content.values())
    check_output(path, size=size if size > _COMPRESSED_BYTES else 0)
    with replacing(path) as temporary:
        with _creating(temporary, texts, reported_as=path) as netcdf:
            for name, variable in content.items():
                options: dict[str, Any] = {"fill_value": np.nan if name in data.nodes else False}
                if variable.values.size > 1000 and size <= _COMPRESSED_BYTES:
                    options |= {"zlib": True, "complevel": 1, "shuffle": True}
                _add(netcdf, name, variable, options)
        with temporary.open("rb+") as file:
            trailer = seal(file, temporary.stat().st_size)
            file.write(trailer)
    return str(texts["checksum"])


def write_dataset(dataset: "xr.Dataset", path: Path) -> None:
    """Write numbers and texts atomically. Unlike `to_netcdf` it takes any name, in any thread."""
    with (
        replacing(path) as temporary,
        _creating(temporary, dataset.attrs, reported_as=path) as netcdf,
    ):
        for name, column in dataset.variables.items():
            variable = Variable(tuple(map(str, column.dims)), column.values, column.attrs)
            options = {"fill_value": np.nan} if column.dtype.kind == "f" else {}
            _add(netcdf, str(name), variable, options)


@contextmanager
def _creating(path: Path, texts: dict[str, Any], reported_as: Path) -> Iterator[NetcdfFile]:
    path.touch()  # Here, so that it has this process's owner and umask.
    try:
        with netcdf_file(keep_child=False) as netcdf:  # A build leaves no process behind.
            netcdf.create(str(path), texts)
            yield netcdf
    except RuntimeError as error:
        message = f"writing failed ({error}); is the disk full?"
        raise OSError(errno.EIO, message, str(reported_as)) from None


def _add(netcdf: NetcdfFile, name: str, variable: Variable, options: dict[str, Any]) -> None:
    values = variable.values
    lengths = dict(zip(variable.dimensions, values.shape, strict=True))
    netcdf.define(name, values.dtype, lengths, variable.attributes, options)
    for slab in slabs(values.shape):
        netcdf.write(name, slab, values[slab])
