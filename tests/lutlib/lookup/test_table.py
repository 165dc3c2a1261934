"""The kernel's code paths agree, and any query gets a state or a status."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays
from support import AIR, SINGLE_PHASE_PAIRS, box_states, build, config
from table_checks import assert_same

import lutlib
from lutlib import Status
from lutlib.lookup import _kernel
from lutlib.quantities.properties import INPUT_PAIRS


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
    assert [_kernel.lanes(options) for options in (2, 4)] == [min(widest, 4), min(widest, 2)]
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


def test_tables_and_engines_pickle(shipped):
    for source in (shipped("sco2").table, shipped("sco2").engine):
        assert vars(
            pickle.loads(pickle.dumps(source)).state(p=9e6, T=320.0, outputs=("c",))
        ) == vars(source.state(p=9e6, T=320.0, outputs=("c",)))
        assert "CarbonDioxide" in repr(source)


def test_t_and_quality_find_a_mixture_on_the_first_and_the_last_isobar(small_mixture):
    table = small_mixture.table
    state = table.state(p=np.array(table.limits["p"])[:, None], quality=np.linspace(0, 1, 41))
    assert table.state(T=state.T, quality=state.quality).p == pytest.approx(state.p, rel=1e-9)
