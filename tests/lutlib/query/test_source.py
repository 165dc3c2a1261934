"""The state() call of tables and engines: its arguments, and bad input."""

import numpy as np
import pytest

import lutlib


@pytest.fixture(scope="module", params=["table", "engine"])
def source(request, shipped):
    return getattr(shipped("air"), request.param)


def test_scalars_broadcasting_and_outputs(source):
    scalar = source.state(p=1e6, T=600.0)
    assert (type(scalar.rho), type(scalar.phase), scalar.status) == (float, int, 0)
    grid = source.state(T=[500, 600, 700], p=np.array([[1e6], [2e6]]), outputs=["rho"])
    assert grid.rho.shape == grid.status.shape == (2, 3) and grid.rho[0, 1] == pytest.approx(
        scalar.rho, rel=1e-13
    )
    with pytest.raises(AttributeError, match="outputs"):
        _ = grid.cp
    assert source.state(p=np.empty((0, 3)), T=600).rho.shape == (0, 3)


def test_out_of_range_modes(source):
    inputs = {"p": [1e6, 1e6, np.nan, 1e6], "T": [600, 1e4, 600, np.inf]}
    with pytest.raises(lutlib.OutOfRangeError, match=r"T = 10000 K is out of range.*3 of 4"):
        source.state(**inputs)
    blank, clamped = (source.state(**inputs, out_of_range=mode) for mode in ("nan", "clamp"))
    assert (blank.status.tolist(), clamped.status.tolist()) == ([0, 3, 4, 4], [0, 2, 4, 4])
    assert np.isnan(blank.rho[1:]).all() and np.isnan(clamped.rho[2:]).all()
    assert (
        clamped.T[1] in (1770, 2500)
        and clamped.rho[1] == source.state(p=[1e6], T=clamped.T[1]).rho[0]
    )


def test_a_fallback_answers_what_the_table_cannot(shipped):
    air = shipped("air")
    state = air.table.state(p=[1e6, 2e7], T=600.0, fallback=air.engine)
    assert state.status.tolist() == [0, 0] and state.rho[1] == air.engine.state(p=2e7, T=600.0).rho
    with pytest.raises(lutlib.OutOfRangeError):
        air.table.state(p=1e6, T=1e4, fallback=air.engine)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"p": 1e6}, "not an input pair"),
        ({"p": 1e6, "t": 300.0}, "not an input pair"),
        ({"p": 1e6, "T": 300.0, "outputs": ("rhoo",)}, "did you mean 'rho'"),
        ({"p": 1e6, "T": 300.0, "out_of_range": "clip"}, "clamp"),
        ({"p": 1e6, "T": 300.0, "threads": 0}, "threads"),
        ({"p": "1 bar", "T": 300.0}, "real numbers"),
        ({"p": 1e6j, "T": 300.0}, "real numbers"),
        ({"p": [1e6, 2e6], "T": [300.0] * 3}, "do not broadcast"),
        ({"p": np.ma.masked_all(1), "T": 300.0}, "not a finite"),
    ],
)
def test_bad_arguments(source, arguments, message):
    with pytest.raises(ValueError, match=message):
        source.state(**arguments)


@pytest.mark.parametrize("kind", ["f4", "i4", "u8", ">f8"])
def test_any_real_array_serves(source, kind):
    T = np.arange(300, 900, 10).astype(kind)[::-3]
    T.flags.writeable = False
    assert (source.state(p=1_000_000, T=T).rho == source.state(p=1e6, T=T.astype(float)).rho).all()
