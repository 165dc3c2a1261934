"""state(out=...) fills an earlier State with what a new one would hold, or changes nothing."""

import copy
import pickle
import tracemalloc

import numpy as np
import pytest
import xarray as xr

import lutlib
from lutlib import State

NAMES = ("p", "T", "phase", "rho", "h")
OLD = {"p": np.linspace(1e5, 2e6, 6), "T": np.linspace(300, 800, 6)}
NEW = {"p": np.linspace(4e6, 3e5, 6), "T": np.linspace(900, 350, 6)}
PARTLY_OUTSIDE = {"p": np.array([1e6, 2e7, np.nan, 1e6, 2e6, 3e6]), "T": NEW["T"]}


@pytest.fixture(scope="module")
def air(shipped):
    return shipped("air")


@pytest.fixture(scope="module", params=["table", "engine"])
def source(request, air):
    return getattr(air, request.param)


@pytest.fixture(params=["block", "separate arrays"])
def out(request, air):
    """A State that has been filled once, so that its arrays count as checked."""
    state = air.table.state(**OLD, outputs=NAMES)
    return air.table.state(**OLD, out=state if request.param == "block" else copy.deepcopy(state))


def assert_equal(found, expected):
    assert vars(found).keys() == vars(expected).keys()
    for name, values in vars(expected).items():
        np.testing.assert_array_equal(getattr(found, name), values, err_msg=name, strict=True)


def test_the_same_arrays_of_the_same_state_are_filled(source, out):
    arrays = dict(vars(out))
    for inputs in (NEW, OLD):
        assert source.state(**inputs, out=out) is out
        assert_equal(out, source.state(**inputs, outputs=NAMES))
        assert all(getattr(out, name) is array for name, array in arrays.items())


@pytest.mark.parametrize("shape", [(), (1,), (0, 3), (2, 1, 3)])
@pytest.mark.parametrize("outputs", [None, (), "phase"])
def test_any_shape_serves(source, shape, outputs):
    out = source.state(p=1e5, T=np.full(shape, 300.0), outputs=outputs)
    inputs = {"p": 4e6, "T": np.random.default_rng(0).uniform(400, 900, shape)}
    assert source.state(**inputs, out=out) is out
    assert_equal(out, source.state(**inputs, outputs=outputs))


def test_scalar_inputs_replace_numbers_or_fill_arrays_without_dimensions(source):
    expected = source.state(p=4e6, T=500.0, outputs="rho")
    numbers, rho = source.state(p=1e5, T=300.0), np.zeros(())
    assert vars(source.state(p=4e6, T=500.0, outputs="rho", out=numbers)) == vars(expected)
    source.state(p=4e6, T=500.0, out=State(rho=rho))
    assert rho == pytest.approx(expected.rho, rel=1e-13)


@pytest.mark.parametrize("outputs", [None, NAMES[::-1], ("rho", "phase"), ("h",)])
def test_a_table_allocates_no_result(air, outputs):
    inputs = {"p": np.full(100_000, 1e6), "T": np.linspace(300, 900, 100_000)}
    out = air.table.state(**inputs, outputs=NAMES)
    inputs["p"] *= 4
    tracemalloc.start()
    try:
        air.table.state(**inputs, outputs=outputs, out=out)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < out.status.nbytes
    assert_equal(out, air.table.state(**inputs, outputs=outputs or NAMES))


@pytest.mark.parametrize("subset", [("rho", "h"), ("h", "p"), ("T", "rho"), ("phase",)])
def test_outputs_not_asked_for_leave_the_state_until_they_are(source, out, subset):
    arrays, before = dict(vars(out)), copy.deepcopy(out)
    source.state(**NEW, outputs=subset, out=out)
    assert_equal(out, source.state(**NEW, outputs=subset))
    assert all((arrays[name] == getattr(before, name)).all() for name in set(NAMES) - set(subset))
    source.state(**NEW, outputs=NAMES, out=out)
    assert_equal(out, source.state(**NEW, outputs=NAMES))
    assert all(getattr(out, name) is array for name, array in arrays.items())


def test_a_replaced_array_is_filled_and_the_former_one_is_not(source, out):
    former, kept = out.rho, out.rho.copy()
    out.rho = own = np.zeros(6)
    source.state(**NEW, out=out)
    assert out.rho is own and (former == kept).all()
    assert_equal(out, source.state(**NEW, outputs=NAMES))


def test_an_added_array_is_filled_and_a_foreign_attribute_stays(source, out):
    out.c = np.zeros(6)
    assert_equal(source.state(**NEW, out=out), source.state(**NEW, outputs=(*NAMES, "c")))
    out.label = "inlet"
    assert source.state(**OLD, outputs=NAMES, out=out).label == "inlet"
    with pytest.raises(ValueError, match=r"all that out holds.*'label'"):
        source.state(**OLD, out=out)


@pytest.mark.parametrize(
    "rows",
    [
        lambda memory: memory.reshape(4, 2, 3)[1:3],
        lambda memory: memory.reshape(4, 2, 3)[2:0:-1],
        lambda memory: memory.reshape(4, 2, 3)[::2],
        lambda memory: memory.reshape(3, 2, 4).T[:2],
        lambda memory: memory.view("i1")[1:97].view(float).reshape(2, 2, 3),
    ],
    ids=["adjacent", "reversed", "with a gap", "interleaved", "unaligned"],
)
@pytest.mark.parametrize("others", [(), ("phase",)])
def test_own_arrays_are_filled_and_nothing_around_them(source, rows, others):
    inputs = {name: values.reshape(2, 3) for name, values in NEW.items()}
    expected = source.state(**inputs, outputs=("rho", "h", *others))
    memory, expected_memory = np.zeros((2, 24))
    rows(expected_memory)[:] = expected.rho, expected.h
    rho, h = rows(memory)
    out = State(rho=rho, h=h, **{name: np.zeros((2, 3), np.int8) for name in others})
    assert_equal(source.state(**inputs, out=out), expected)
    assert memory.any() and memory.tobytes() == expected_memory.tobytes()


@pytest.mark.parametrize(
    "inputs_of",
    [
        lambda state: {"p": state.p, "h": state.h},
        lambda state: {"p": state.p[::-1], "h": state.h},
        lambda state: {"p": state.p[:1], "T": state.T},
    ],
)
def test_inputs_may_be_arrays_of_out(source, out, inputs_of):
    expected = source.state(**inputs_of(copy.deepcopy(out)), outputs=NAMES)
    assert_equal(source.state(**inputs_of(out), out=out), expected)


def test_inputs_may_straddle_the_rows_of_out(air):
    memory = np.linspace(300, 900, 3000)
    T, out = memory[500:1500], State(rho=memory[1000:2000], c=memory[2000:])
    expected = air.table.state(p=1e6, T=T.copy(), outputs=("rho", "c"))
    assert_equal(air.table.state(p=1e6, T=T, out=out), expected)


@pytest.mark.parametrize("mode", ["nan", "clamp"])
@pytest.mark.parametrize("with_fallback", [False, True])
def test_states_outside_the_table(air, out, mode, with_fallback):
    options = {"out_of_range": mode, "fallback": air.engine if with_fallback else None}
    air.table.state(**PARTLY_OUTSIDE, **options, out=out)
    assert_equal(out, air.table.state(**PARTLY_OUTSIDE, **options, outputs=NAMES))
    assert out.phase[2] == lutlib.Phase.UNKNOWN and (out.status[1] == 0) == with_fallback
    assert not air.table.state(**NEW, out=out).status.any()


def test_after_an_error_out_holds_the_answer_with_nan(air, out):
    out.p[:] = PARTLY_OUTSIDE["p"]
    with pytest.raises(lutlib.OutOfRangeError, match="p = 20000000 Pa"):
        air.table.state(p=out.p, T=PARTLY_OUTSIDE["T"], out=out)
    assert_equal(out, air.table.state(**PARTLY_OUTSIDE, outputs=NAMES, out_of_range="nan"))


def test_threads_and_warm_start(air):
    table, T = air.table, np.linspace(300, 900, 40_000)
    out = table.state(p=1e6, T=T, outputs=NAMES)
    inputs, (warm, expected_warm) = {"p": 2e6, "h": out.h.copy()}, np.zeros((2, T.size, 2))
    table.state(**inputs, threads=2, warm_start=warm, out=out)
    assert_equal(out, table.state(**inputs, warm_start=expected_warm, outputs=NAMES))
    assert warm.any() and (warm == expected_warm).all()
    with pytest.raises(ValueError, match="warm_start shares memory"):
        table.state(**inputs, warm_start=warm, out=State(T=warm[:, 0]))


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda state: pickle.loads(pickle.dumps(state))])
def test_a_copy_of_a_filled_state_is_independent(air, out, clone):
    assert_equal(air.table.state(**NEW, out=clone(out)), air.table.state(**NEW, outputs=NAMES))
    assert_equal(out, air.table.state(**OLD, outputs=NAMES))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda s: setattr(s, "h", np.zeros(5)), r"out.h has the shape \(5,\), but .* \(6,\)"),
        (lambda s: setattr(s, "h", np.zeros(6, "f4")), "out.h has the dtype float32, not float64"),
        (lambda s: setattr(s, "h", np.zeros(6, ">f8")), "out.h has the dtype >f8"),
        (lambda s: setattr(s, "status", np.zeros(6)), "out.status has the dtype float64, not int8"),
        (lambda s: s.h.setflags(write=False), "out.h is read-only"),
        (lambda s: setattr(s, "h", np.broadcast_to(1.0, 6)), "out.h is a broadcast view"),
        (lambda s: setattr(s, "h", s.rho[::-1]), "out.rho and out.h share memory"),
        (lambda s: delattr(s, "h"), "no array for h"),
        (lambda s: setattr(s, "h", 1.0), "out.h is a single number"),
        (lambda s: setattr(s, "h", [0.0] * 6), "out.h is a list"),
        (lambda s: setattr(s, "h", np.ma.zeros(6)), "out.h is a MaskedArray"),
        (lambda s: setattr(s, "h", xr.DataArray(np.zeros(6))), "out.h is a DataArray"),
    ],
)
def test_an_unfit_array_is_named_and_nothing_changes(air, out, spoil, message):
    spoil(out)
    before = copy.deepcopy(out)
    for outputs in (NAMES, NAMES[1:]):
        with pytest.raises(ValueError, match=message):
            air.table.state(**NEW, outputs=outputs, out=out)
        assert_equal(out, before)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"p": 1e6, "T": 300.0}, r"shape \(6,\), but the inputs have \(\)"),
        (NEW | {"T": xr.DataArray(NEW["T"])}, "not DataArrays"),
        (NEW | {"outputs": "T", "warm_start": np.zeros(6)}, "warm_start must be"),
        (NEW | {"out": (np.zeros(6),)}, "out must be a State, not tuple"),
    ],
)
def test_an_unfit_call_changes_nothing(source, out, arguments, message):
    before = copy.deepcopy(out)
    with pytest.raises(ValueError, match=message):
        source.state(**{"out": out} | arguments)
    assert_equal(out, before)


def test_calls_with_two_answers_refuse_out(air, out):
    before = copy.deepcopy(out)
    with pytest.raises(ValueError, match="saturation takes no out"):
        air.table.saturation(p=NEW["p"], out=out)
    with pytest.raises(ValueError, match=r"\(p, T, out\) is not an input pair"):
        air.engine.compositions(**NEW, out=out)
    assert_equal(out, before)
