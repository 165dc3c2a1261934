"""The state() call: its arguments, the kernel's code paths, and bad input."""

import multiprocessing
import pickle
import sys

import dask.array
import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays
from support import AIR, SINGLE_PHASE_PAIRS, box_states, build, config, run

import lutlib
from lutlib import Status
from lutlib.accuracy.comparison import COMPARED, scaled_error
from lutlib.lookup import _kernel
from lutlib.quantities.properties import INPUT_PAIRS


@pytest.fixture(scope="module", params=["table", "engine"])
def source(request, shipped):
    return getattr(shipped("air"), request.param)


def assert_same(one, other, rel):
    assert (one.status == other.status).all() and (one.phase == other.phase).all()
    for name in COMPARED:
        assert not (scaled_error(name, getattr(other, name), vars(one), 100.0) > rel).any(), name


@pytest.mark.parametrize("name", ["air", "air-rhoe", "sco2", "orc-mm", "quintic"])
def test_all_instruction_sets_and_the_scalar_path_agree(shipped, tmp_path, name):
    if name == "quintic":
        table = build(
            config(
                "pr", AIR, "ph", p=(1e5, 5e6), T=(300, 900), interpolation={"method": "biquintic"}
            ),
            tmp_path / "t.nc",
        )
    else:
        table = lutlib.open_table(shipped(name).path)
    widest = _kernel.lanes(0)
    assert [_kernel.lanes(options) for options in (2, 4)] == [min(widest, 4), 1]
    state = table.state(**dict(zip("pT", box_states(table, 1003), strict=True)))
    for pair in SINGLE_PHASE_PAIRS:
        inputs, results = {key: getattr(state, key) for key in pair}, []
        for table._options in (4, 2, 0):
            results.append(table.state(**inputs))
        assert_same(results[0], results[1], 1e-8)
        assert_same(results[0], results[2], 1e-8)
        scalars = [
            table.state(**{key: float(values[k]) for key, values in inputs.items()})
            for k in range(50)
        ]
        assert [one.c for one in scalars] == pytest.approx(results[0].c[:50], rel=1e-8)


def test_threads_change_no_digit(shipped):
    table = shipped("air-ph").table
    inputs = dict(zip("pT", box_states(table, 100_001), strict=True))
    assert_same(table.state(**inputs), table.state(**inputs, threads=3), 0)


def test_threads_work_in_a_forked_process(shipped):
    table = shipped("air").table
    query = {"p": 1e6, "T": np.linspace(300, 900, 100_000), "outputs": "rho", "threads": 2}
    rho = table.state(**query).rho
    child = multiprocessing.get_context("fork").Process(
        target=lambda: np.testing.assert_array_equal(table.state(**query).rho, rho), daemon=True
    )
    child.start()
    child.join(60)
    assert child.exitcode == 0


def test_a_warm_start_changes_the_speed_only(shipped):
    table = shipped("orc-mm").table
    state = table.state(**dict(zip("pT", box_states(table, 5000), strict=True)))
    warm = np.zeros((5000, 2))
    for start in (
        warm.copy(),
        warm + np.nan,
        np.random.default_rng(0).normal(size=warm.shape) * 1e6,
    ):
        found = table.state(rho=state.rho, e=state.e, warm_start=start)
        assert found.T == pytest.approx(state.T, rel=1e-10)
        assert start[:, 1] == pytest.approx(state.h, abs=1e-3)
    with pytest.raises(ValueError, match=r"numpy.zeros\(\(5000, 2\)\)"):
        table.state(rho=state.rho, e=state.e, warm_start=warm[:10])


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


NUMBERS = st.floats() | st.floats(-1e6, 1e7) | st.floats(0, 700) | st.floats(0, 1)


@pytest.mark.parametrize("name", ["air", "air-rhoe", "orc-mm", "air-cold"])
@given(
    values=arrays.arrays(float, st.tuples(st.just(2), st.integers(0, 70)), elements=NUMBERS),
    pair=st.sampled_from(INPUT_PAIRS),
    mode=st.sampled_from(["nan", "clamp"]),
)
def test_any_query_gives_a_state_or_a_status(shipped, name, values, pair, mode):
    table = shipped(name).table
    state = table.state(**dict(zip(pair, values, strict=True)), out_of_range=mode)
    answered = state.status < Status.OUT_OF_RANGE
    assert (np.isfinite(state.rho + state.T + state.h + state.c) == answered).all()
    again = table.state(
        **{key: getattr(state, key)[answered] for key in table._data.axes}, out_of_range="clamp"
    )
    assert again.T == pytest.approx(state.T[answered], rel=1e-4)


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


def test_tables_and_engines_pickle(shipped):
    for source in (shipped("sco2").table, shipped("sco2").engine):
        assert vars(
            pickle.loads(pickle.dumps(source)).state(p=9e6, T=320.0, outputs=("c",))
        ) == vars(source.state(p=9e6, T=320.0, outputs=("c",)))
        assert "CarbonDioxide" in repr(source)


def test_lutlib_and_help_load_nothing_heavy(shipped):
    heavy = {"numpy", "scipy", "xarray", "dask", "pydantic", "lutgen"}
    loaded = f"print(sorted({heavy} & set(sys.modules)))"
    code = f"import sys, lutlib; lutlib.open_table(sys.argv[1]).state(p=[1e6], T=600); {loaded}"
    assert run(sys.executable, "-c", code, shipped("air").path).strip() == "['numpy']"
    code = f"import sys, atexit; atexit.register(lambda: {loaded})\n"
    code += "from lutgen.cli.main import main; main(['--help'])"
    assert run(sys.executable, "-c", code).splitlines()[-1] == "['lutgen']"
