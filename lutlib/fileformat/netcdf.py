"""All calls of the netCDF4 package. Get a `NetcdfFile` from `netcdf_process.py`.

libnetcdf never sees a file's name: it would take some names for URLs, and change others. A file is
read from memory, where no lock applies either, and written through its descriptor.
"""

import mmap
import os
from contextlib import ExitStack
from typing import Any, NamedTuple

from numpy.typing import NDArray


class Header(NamedTuple):
    attributes: dict[str, Any]
    dimensions: dict[str, int]
    shapes: dict[str, tuple[int, ...]]  # Of the variables.


class NetcdfFile:
    """One file at a time. Arguments and results are plain data, which can go to another process."""

    def __init__(self) -> None:
        import netCDF4

        self._open_dataset = netCDF4.Dataset
        self._dataset: Any = None
        self._opened = ExitStack()

    def open(self, source: bytes | str) -> Header:
        """`source` is the file's content, or the path of a file to map."""
        content: Any = source
        if isinstance(source, str):
            with open(source, "rb") as file:
                content = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        dataset = self._dataset = self._opened.enter_context(
            self._open_dataset("table", memory=content)
        )
        dataset.set_auto_maskandscale(False)
        return Header(
            dataset.__dict__,
            {name: len(dimension) for name, dimension in dataset.dimensions.items()},
            {name: variable.shape for name, variable in dataset.variables.items()},
        )

    def read(self, name: str, slab: Any) -> Any:
        return self._dataset.variables[name][slab]

    def create(self, path: str, attributes: dict[str, Any]) -> None:
        """Overwrite the file at an absolute path."""
        descriptor = os.open(path, os.O_RDWR)
        self._opened.callback(os.close, descriptor)
        alias = f"/proc/self/fd/{descriptor}"  # Only Linux has it.
        dataset = self._open_dataset(alias if os.path.exists(alias) else path, "w")
        self._dataset = self._opened.enter_context(dataset)
        dataset.setncatts(attributes)

    def define(
        self,
        name: str,
        kind: Any,
        dimensions: dict[str, int],
        attributes: dict[str, Any],
        options: dict[str, Any],
    ) -> None:
        """Add a variable, and those of its dimensions that are new."""
        for dimension, length in dimensions.items():
            if dimension not in self._dataset.dimensions:
                self._dataset.createDimension(dimension, length)
        variable = self._dataset.createVariable(name, kind, tuple(dimensions), **options)
        variable.setncatts(attributes)

    def write(self, name: str, slab: Any, values: NDArray[Any]) -> None:
        self._dataset.variables[name][slab] = values

    def close(self) -> None:
        self._dataset = None
        self._opened.close()
