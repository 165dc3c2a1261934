"""An open table."""

import copy
import os
from dataclasses import replace
from functools import lru_cache, partial, wraps
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from lutlib.fileformat.reader import read_table
from lutlib.fileformat.report import ErrorReport
from lutlib.fileformat.tabledata import (
    ARRAYS,
    CONSTANTS,
    ENVELOPE_ARRAYS,
    TableData,
    aligned_zeros,
    array_layout,
)
from lutlib.fileformat.variables import attributes, variables
from lutlib.lookup._kernel import Kernel
from lutlib.lookup.threads import run_shared
from lutlib.numerics.arrays import Floats
from lutlib.quantities.properties import INPUT_PAIRS, PROPERTIES, SURFACES
from lutlib.quantities.status import TableFileError
from lutlib.query.destination import Block
from lutlib.query.request import Columns, Query
from lutlib.query.source import Source
from lutlib.query.state import State

_CODES = {name: code for code, name in enumerate(PROPERTIES)}
_CLAMP = 1
_NO_WARM_START = np.empty(0)


@lru_cache(maxsize=256)
def _codes_of(names: tuple[str, ...]) -> NDArray[np.intc]:
    return np.array([_CODES[name] for name in names], dtype=np.intc)


class Table(Source):
    """Made by `open_table`. It is immutable, and safe to share between threads.

    A pickle passes it to another process of the same version. To keep a table, keep its file.

    Attributes:
        inputs: the mesh kind, "pT", "ph" or "rhoe".
        method: "bicubic" or "biquintic".
        gas_constant: the specific one, in J/(kg K).
        molar_mass: in kg/mol.
        notes: what the build assumed or flagged.
        checksum: of the file's content.
    """

    _options = 0  # Bits of ``rgl_option``; tests narrow the instruction set with it.

    def __init__(self, data: TableData) -> None:
        arrays = {}
        for name, (shape, kind) in array_layout(data.method, data.sizes).items():
            arrays[name] = array = getattr(data, name)
            if array.shape != shape:
                raise ValueError(f"{name} has the shape {array.shape}, not {shape}")
            if array.ctypes.data % 128 or array.dtype != kind or not array.flags.c_contiguous:
                arrays[name] = aligned_zeros(shape, kind)
                arrays[name][...] = array
        self._data = data = replace(data, **arrays)
        self.inputs, self.method, self.checksum = data.inputs, data.method, data.checksum
        self.gas_constant, self.molar_mass = data.gas_constant, data.molar_mass
        self.notes = tuple(data.notes)
        absent = [name for k, name in enumerate(SURFACES) if not data.surface_mask >> k & 1]
        self.outputs = tuple(name for name in PROPERTIES if name not in absent)
        self._kernel = Kernel(
            data.kernel_integers,
            data.sizes,
            tuple(getattr(data, name) for name in (*CONSTANTS, "seam")),
            tuple(arrays[name] for name in (*ARRAYS, *ENVELOPE_ARRAYS)),
            State,
            {name: _CODES[name] for name in self.outputs},
        )
        self._scalar = self._kernel.scalar

    if not TYPE_CHECKING:  # Type checkers and help() see the general signature.

        @wraps(Source.state)
        def state(self, **request):
            return self._scalar(request) or Source.state(self, **request)

    @property
    def config(self) -> dict[str, Any]:
        """The resolved config; `lutgen.load_engine` and `lutgen.build` take it as it is."""
        return copy.deepcopy(self._data.config)

    @property
    def report(self) -> ErrorReport:
        """The errors that the build measured."""
        return ErrorReport.from_dict(self._data.error_report)

    @property
    def limits(self) -> dict[str, tuple[float, float]]:
        """The lowest and highest value of each variable that the config bounds, in SI units."""
        return self._data.limits

    def to_xarray(self) -> Any:
        """Return the file's content as a Dataset. Saved as netCDF-4, it is a table again."""
        import xarray as xr

        content = {name: tuple(item) for name, item in variables(self._data).items()}
        return xr.Dataset(content, attrs=attributes(self._data)).copy(deep=True)

    def __reduce__(self) -> tuple[Any, ...]:
        return Table, (self._data,)

    def __dask_tokenize__(self) -> str | int:
        return self.checksum or id(self)

    def __repr__(self) -> str:
        data, fluid = self._data, self._data.config["fluid"]
        return (
            f"<Table of {', '.join(fluid['composition'])} ({fluid['eos']}): {data.method} on "
            f"{len(data.x)} x {len(data.y)} {data.inputs} nodes; {self._range_text()}>"
        )

    def _range_text(self) -> str:
        return f"the table holds {self._data.limits_text}"

    def _evaluate(self, query: Query, first: Floats, second: Floats) -> Columns:
        size = first.size
        values, status = np.empty((len(query.outputs), size)), np.empty(size, dtype=np.int8)
        self._evaluate_into(query, first, second, Block(query.outputs, values, status))
        return dict(zip(query.outputs, values, strict=True)) | {"status": status}

    def _evaluate_into(self, query: Query, first: Floats, second: Floats, block: Block) -> None:
        arguments = (
            INPUT_PAIRS.index(query.pair),
            self._options | _CLAMP * (query.out_of_range == "clamp"),
            _codes_of(block.names),
            first,
            second,
            block.values,
            block.status,
            _NO_WARM_START if query.warm_start is None else query.warm_start,
        )
        run_shared(partial(self._kernel.batch, *arguments), first.size, query.threads)


def data_of(table: Table) -> TableData:
    """Return a table's arrays and constants, for the survey, the builder and the exports.

    It is a function, because an attribute of `Table` would be public, and its layout a promise.
    """
    return table._data  # noqa: SLF001


def open_table(path: str | os.PathLike[str]) -> Table:
    """Read a table into memory, and verify its checksum.

    It is safe beside threads that use xarray or netCDF4: in a program with several threads, a
    child process reads the file.

    Raises:
        OSError: the file cannot be read.
        TableFileError: it is damaged, foreign, too large, half written, or of a newer format.
    """
    data = read_table(path)
    try:
        table = Table(data)
        repr(table)  # The config must describe a fluid and a mesh.
    except (ValueError, KeyError, TypeError) as error:
        raise TableFileError(f"{path} is damaged: {error}") from None
    return table
