"""An open table."""

import copy
import os
from dataclasses import replace
from functools import lru_cache, partial, wraps
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from lutlib.fileformat.fixed_composition import fixed_data
from lutlib.fileformat.layers import KERNEL_ARRAYS, KERNEL_SIZES, LAYER_ARRAYS, layer_shapes
from lutlib.fileformat.reader import read_table
from lutlib.fileformat.report import ErrorReport
from lutlib.fileformat.tabledata import (
    ARRAYS,
    CONSTANTS,
    DEGREES,
    ENVELOPE_ARRAYS,
    TableData,
    aligned_zeros,
    array_layout,
)
from lutlib.fileformat.variables import attributes, variables
from lutlib.lookup._kernel import Kernel
from lutlib.lookup.threads import run_shared
from lutlib.quantities.properties import INPUT_PAIRS, LONG_NAMES, PROPERTIES, SURFACES, TRANSPORT_IN
from lutlib.quantities.status import TableFileError
from lutlib.quantities.variables import variable_outputs
from lutlib.query.destination import Block
from lutlib.query.request import Columns, Inputs, Query
from lutlib.query.source import Source
from lutlib.query.state import State

_FIRST_VARIABLE_CODE = 64  # RGL_GAS_CONSTANT
_CLAMP = 1
_NO_WARM_START = np.empty(0)


@lru_cache(maxsize=256)
def _codes_of(names: tuple[str, ...], variables: tuple[str, ...]) -> NDArray[np.intc]:
    codes = {name: code for code, name in enumerate(PROPERTIES)}
    codes |= {n: code for code, n in enumerate(variable_outputs(variables), _FIRST_VARIABLE_CODE)}
    return np.array([codes[name] for name in names], dtype=np.intc)


def _for_kernel(owner: Any, layout: dict[str, tuple[tuple[int, ...], str]]) -> Any:
    """Check the shapes of a dataclass's arrays. Return it with each aligned, and of its type."""
    arrays = {}
    for name, (shape, kind) in layout.items():
        array = getattr(owner, name)
        if array.shape != shape:
            raise ValueError(f"{name} has the shape {array.shape}, not {shape}")
        if array.ctypes.data % 128 or array.dtype != kind or not array.flags.c_contiguous:
            arrays[name] = aligned_zeros(shape, kind)
            arrays[name][...] = array
    return replace(owner, **arrays)


def _with_checked_layers(data: TableData) -> TableData:
    assert data.layers is not None
    fluid, names = data.config["fluid"], data.layers.variables.names
    lengths = data.layers.lengths | {"species": len(fluid["composition"])}
    shapes = layer_shapes(lengths, data.cell_flags.shape, DEGREES[data.method] + 1)
    if names != tuple(fluid["variables"]) or variable_outputs(names).keys() & PROPERTIES:
        raise ValueError("its variables are not those of its config")
    layout = {name: (shapes[name], array.kind) for name, array in LAYER_ARRAYS.items()}
    return replace(data, layers=_for_kernel(data.layers, layout))


class Table(Source):
    """Made by `open_table`. It is immutable, and safe to share between threads.

    A pickle passes it to another process of the same version. To keep a table, keep its file.

    Attributes:
        inputs: the mesh kind, "pT", "ph" or "rhoe".
        method: "bicubic" or "biquintic".
        gas_constant: the specific one, in J/(kg K); with `variables`, at their lowest values.
        molar_mass: in kg/mol; likewise.
        notes: what the build assumed or flagged.
        checksum: of the file's content.
    """

    _owner = "this table"
    _options = 0  # Bits of ``rgl_option``; tests narrow the instruction set with it.

    def __init__(self, data: TableData) -> None:
        data = _for_kernel(data, array_layout(data.method, data.sizes))
        self._data = data = _with_checked_layers(data) if data.layers else data
        self.inputs, self.method, self.checksum = data.inputs, data.method, data.checksum
        self.gas_constant, self.molar_mass = data.gas_constant, data.molar_mass
        self.notes = tuple(data.notes)
        absent = {name for k, name in enumerate(SURFACES) if not data.surface_mask >> k & 1}
        absent |= {name for name, parts in TRANSPORT_IN.items() if absent.intersection(parts)}
        self.variables = data.variable_limits
        names, layers = tuple(self.variables), data.layers
        self.outputs = tuple(n for n in (*PROPERTIES, *variable_outputs(names)) if n not in absent)
        codes = dict(zip(self.outputs, _codes_of(self.outputs, names).tolist(), strict=True))
        self._kernel = Kernel(
            data.kernel_integers,
            data.sizes,
            tuple(getattr(data, name) for name in (*CONSTANTS, "seam")),
            tuple(getattr(data, name) for name in (*ARRAYS, *ENVELOPE_ARRAYS))
            + tuple(getattr(layers, name) for name in KERNEL_ARRAYS if layers),
            tuple(layers.lengths[name] if layers else 0 for name in KERNEL_SIZES),
            State,
            self.outputs,
            codes | {long: codes[short] for long, short in LONG_NAMES.items()},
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
        """The lowest and highest value of each property that the config bounds, in SI units."""
        return self._data.limits

    def at(self, **variables: float) -> "Table":
        """Return the table of one composition, such as ``far=0.02``. It has no variables.

        It gives the same values, faster, and serves wherever an ordinary table does.

        Raises:
            ValueError: a variable is missing, unknown or out of its range.
        """
        values = self._one_composition(variables)
        if not self.variables:
            return self
        fixed = fixed_data(self._data, values)
        fixed = replace(fixed, nodes=values_at_nodes(Table(fixed), tuple(self._data.nodes)))
        return Table(replace(fixed, checksum=attributes(fixed)["checksum"]))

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
        return f"the table holds {self._data.limits_text}" + ", in one phase" * bool(self.variables)

    def _evaluate(self, query: Query, inputs: Inputs) -> Columns:
        size = inputs.first.size
        values, status = np.empty((len(query.outputs), size)), np.empty(size, dtype=np.int8)
        self._evaluate_into(query, inputs, Block(query.outputs, values, status))
        return dict(zip(query.outputs, values, strict=True)) | {"status": status}

    def _evaluate_into(self, query: Query, inputs: Inputs, block: Block) -> None:
        arguments = (
            INPUT_PAIRS.index(query.pair),
            self._options | _CLAMP * (query.out_of_range == "clamp"),
            _codes_of(block.names, query.variables),
            *inputs,
            block.values,
            block.status,
            _NO_WARM_START if query.warm_start is None else query.warm_start,
        )
        run_shared(partial(self._kernel.batch, *arguments), inputs.first.size, query.threads)


def values_at_nodes(table: Table, names: tuple[str, ...]) -> dict[str, Any]:
    """Look properties up at the nodes of a (p, T) mesh, as [p, T]; NaN where there is no state."""
    data = data_of(table)
    state = table.state(p=data.x[:, None], T=data.y, outputs=names, out_of_range="nan")
    return {name: getattr(state, name) for name in names}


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
