"""Queries with xarray's and dask's arrays."""

import dask.array
import numpy as np
import pytest
import xarray as xr

import lutlib


def test_dataarrays_keep_their_coordinates_and_stay_lazy(shipped):
    table = shipped("air").table
    p = xr.DataArray([1e5, 1e6], dims="level", coords={"level": ("level", [1, 2], {"units": "1"})})
    T = xr.DataArray(dask.array.from_array(np.array([300.0, 400.0, 1e4]), 2), dims="x")
    state = table.state(
        p=p, T=T, outputs=("rho", "phase")
    )  # Nothing is evaluated, so nothing raises.
    assert (
        state.rho.chunks
        and state.rho.dims == ("level", "x")
        and state.rho.attrs["units"] == "kg m-3"
    )
    assert state.rho.level.identical(p.level)
    assert float(state.rho[1, 1]) == pytest.approx(table.state(p=1e6, T=400.0).rho)
    with pytest.raises(lutlib.OutOfRangeError):
        state.rho.compute()
