"""The state() call of tables and engines: its arguments, and bad input."""

import re

import numpy as np
import pytest
import xarray as xr

import lutlib
from lutlib.quantities.properties import LONG_NAMES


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
        ({"p": 1e6, "T": 300.0, "outputs": ("densty",)}, "did you mean 'density'"),
        ({"p": 1e6, "pressure": 1e6}, "not an input pair"),
        ({"rho": 1.0, "v": 1.0}, "not an input pair"),
        ({"p": 1e6, "T": 300.0, "temperature": 300.0}, "not an input pair"),
        ({"v": 0.0, "T": 300.0}, "v = 0 m3 kg-1, T = 300 K is out of range"),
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


def test_an_unknown_output_lists_the_known_ones(source):
    with pytest.raises(ValueError, match="unknown output 'qqq'") as refusal:
        source.state(p=1e6, T=600.0, outputs=("T", "qqq"))
    assert {*source.outputs, *LONG_NAMES} <= set(re.findall(r"\w+", str(refusal.value)))


@pytest.mark.parametrize("T", [600.0, np.array([600.0, 700.0])], ids=["scalar", "array"])
def test_long_names_are_the_short_ones(source, T):
    short = source.state(p=1e6, T=T, outputs=tuple(LONG_NAMES.values()))
    long = source.state(temperature=T, pressure=1e6, outputs=(*LONG_NAMES, "T"))
    assert list(vars(long)) == [*LONG_NAMES.values(), "status"]
    for name, short_name in LONG_NAMES.items():
        assert getattr(short, name) is getattr(short, short_name)
        assert np.array_equal(getattr(long, name), getattr(short, name))
    with pytest.raises(AttributeError, match="density is not in this state"):
        _ = source.state(p=1e6, T=T, outputs=("c",)).density


def test_long_names_serve_in_out(source):
    first, second = np.zeros(2), np.zeros(2)
    out = lutlib.State(temperature=first)
    source.state(p=1e6, T=[600.0, 700.0], out=out)
    out.temperature = second
    source.state(p=1e6, T=[800.0, 900.0], outputs="temperature", out=out)
    assert (first.tolist(), second.tolist()) == ([600, 700], [800, 900]) and out.T is second
    with pytest.raises(ValueError, match="one property"):
        lutlib.State(temperature=first, T=second)


@pytest.mark.parametrize("other", ["p", "T", "e", "h", "s"])
def test_v_stands_for_rho_and_comes_back_as_it_came(source, other):
    state = source.state(p=1e6, T=np.linspace(400, 900, 40))
    v = np.nextafter(state.v, 1)
    assert (1 / (1 / v) != v).any()
    given, outputs = getattr(state, other), ("v", "T", "rho")
    found = source.state(v=v, **{other: given}, outputs=outputs)
    assert (found.v == v).all() and found.T == pytest.approx(state.T, rel=1e-9)
    k = np.argmax(1 / (1 / v) != v)
    one = source.state(v=float(v[k]), **{other: float(given[k])}, outputs=outputs)
    assert (one.v, one.rho) == (v[k], 1 / v[k]) and one.T == pytest.approx(state.T[k], rel=1e-9)
    source.state(v=found.v, **{other: given}, out=found)  # The input is overwritten meanwhile.
    assert (found.v == v).all() and found.T == pytest.approx(state.T, rel=1e-9)


def test_a_v_that_is_no_volume_gets_a_status(source):
    found = source.state(v=[0.2, 0.0, -1.0, np.inf, np.nan], T=600.0, out_of_range="nan")
    assert found.status.tolist() == [0, 3, 3, 4, 4] and np.isnan(found.v[1:]).all()


def test_v_reaches_a_fallback_a_clamp_and_labelled_arrays(shipped):
    table, engine = shipped("air").table, shipped("air").engine
    v = xr.DataArray([0.2, 0.01], dims="cell", attrs={"units": "m3 kg-1"})
    found = table.state(v=v, temperature=600.0, outputs=("v", "pressure"), fallback=engine)
    assert (found.v == v).all() and found.pressure[1] == engine.state(rho=100.0, T=600.0).p
    clamped = table.state(v=-1.0, T=600.0, out_of_range="clamp")
    assert clamped.p == pytest.approx(table.limits["p"][1]) and clamped.v == 1 / clamped.rho
    with pytest.raises(ValueError, match="v must be in SI units"):
        table.state(v=v.assign_attrs(units="kg m-3"), T=600.0)


@pytest.mark.parametrize("kind", ["f4", "i4", "u8", ">f8"])
def test_any_real_array_serves(source, kind):
    T = np.arange(300, 900, 10).astype(kind)[::-3]
    T.flags.writeable = False
    assert (source.state(p=1_000_000, T=T).rho == source.state(p=1e6, T=T.astype(float)).rho).all()
