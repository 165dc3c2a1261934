"""Queries with xarray inputs. Imported only when the caller already uses xarray."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import xarray as xr

from lutlib.quantities.properties import ENGINE_ONLY_PROPERTIES, PROPERTIES
from lutlib.quantities.units import require_si
from lutlib.quantities.variables import variable_outputs
from lutlib.query.request import Columns, Query, as_floats, dtype_of


def labelled_columns(
    evaluate: Callable[[Query, Sequence[Any]], Columns], query: Query, given: Sequence[Any]
) -> dict[str, xr.DataArray]:
    """Evaluate on DataArrays, keeping their coordinates; dask-backed ones stay lazy."""
    if query.warm_start is not None:
        raise ValueError("warm_start needs plain arrays as inputs, not DataArrays")
    widest = max((each for each in given if isinstance(each, xr.DataArray)), key=np.ndim)
    inputs = zip((*query.pair, *query.variables), given, strict=True)
    operands = [_operand(name, values, widest) for name, values in inputs]
    names = (*query.outputs, "status")

    def on_arrays(*arrays: Any) -> Any:
        columns = evaluate(query, arrays)
        return tuple(columns[name] for name in names) if query.outputs else columns["status"]

    results = xr.apply_ufunc(
        on_arrays,
        *operands,
        output_core_dims=[[] for _ in names],
        output_dtypes=[dtype_of(name) for name in names],
        dask="parallelized",
        dask_gufunc_kwargs={"allow_rechunk": True},  # The inputs need not be chunked alike.
        keep_attrs=True,
    )
    catalogue = PROPERTIES | ENGINE_ONLY_PROPERTIES | variable_outputs(query.variables)
    labelled = {}
    for name, result in zip(names, results if query.outputs else [results], strict=True):
        labelled[name] = result.rename(name)
        known = catalogue.get(name)
        labelled[name].attrs = {"units": known.unit, "long_name": known.long_name} if known else {}
    return labelled


def _operand(name: str, values: Any, other: Any) -> Any:
    """Check one input. A plain array lines up with the last dimensions of `other`."""
    if isinstance(values, xr.DataArray | xr.Variable):
        require_si(name, values)
        return values
    array = values if hasattr(values, "dask") else as_floats(name, values)
    if array.ndim == 0:
        return array
    try:
        return xr.Variable(other.dims, np.broadcast_to(array, other.shape))
    except ValueError:
        raise ValueError(
            f"{name} of shape {array.shape} does not broadcast to the DataArray's "
            f"{dict(other.sizes)}; to add a dimension, make {name} a DataArray too"
        ) from None
