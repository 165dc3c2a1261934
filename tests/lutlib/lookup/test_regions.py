"""Batches in the dome, beside it, in liquids and beyond the range, which take different stages."""

import numpy as np
import pytest
from damage import DATA, FIXTURE
from support import build, config

import lutlib
from lutlib import Phase, Status

OUTPUTS = ("p", "T", "rho", "h", "s", "e", "c", "phase", "conductivity")


def states_all_over(table, count):
    """Uniform in the axes, so that some lie beyond the range."""
    data, random = table._data, np.random.default_rng(0)
    x, y = (random.uniform(axis[0], axis[-1], count) for axis in (data.x, data.y))
    return table.state(**{"p": x, data.inputs[1]: y}, out_of_range="nan")


@pytest.mark.parametrize("pair", [("p", "h"), ("rho", "e"), ("h", "s")])
def test_a_state_does_not_depend_on_its_neighbours(pair):
    table = lutlib.open_table(FIXTURE)
    states = states_all_over(table, 3000)
    first, second = (getattr(states, name) for name in pair)
    second[::7] *= 1.5

    def look_up(order):
        inputs = dict(zip(pair, (first[order], second[order]), strict=True))
        return table.state(**inputs, outputs=OUTPUTS, out_of_range="clamp")

    mixed = look_up(slice(None))
    assert {Status.OK, Status.CLAMPED, Status.INVALID_INPUT} <= set(mixed.status)
    assert {Phase.GAS, Phase.LIQUID, Phase.TWO_PHASE} <= set(mixed.phase)
    by_kind = np.lexsort((mixed.phase, mixed.status))
    apart = look_up(by_kind)
    assert (apart.status == mixed.status[by_kind]).all()
    for name in OUTPUTS:
        expected = pytest.approx(getattr(mixed, name)[by_kind], rel=1e-7, nan_ok=True)
        assert getattr(apart, name) == expected, name


def test_t_and_s_give_a_liquid_beside_saturation_no_trace_of_vapour():
    table = lutlib.open_table(FIXTURE)
    p = np.linspace(1.6e6, 3.4e6, 200)
    state = table.state(p=p * (1 + 1e-5), T=table.state(p=p, quality=0.5).T)
    found = table.state(T=state.T, s=state.s)
    assert (found.phase == Phase.LIQUID).all() and found.p == pytest.approx(state.p, rel=1e-9)


@pytest.fixture(scope="module")
def on_p_T(tmp_path_factory):
    """A table whose highest isobar passes through the dome."""
    settings = config("pr", {"CO2": 1}, "pT", p=(5e6, 6e6), T=(280, 300))
    return build(settings, tmp_path_factory.mktemp("p-T") / "table.nc")


def test_saturation_parts_the_phases_up_to_the_last_isobar(on_p_T):
    p = np.linspace(5e6, 6e6, 40)
    sides = on_p_T.saturation(p=p)
    for offset, side in ((-1e-7, sides.liquid), (1e-7, sides.vapor)):
        T = sides.T + offset
        assert on_p_T.state(p=p, T=T).rho == pytest.approx(side.rho, rel=1e-6)
        assert on_p_T.state(p=6e6, T=float(T[-1])).rho == pytest.approx(side.rho[-1], rel=1e-6)


@pytest.mark.parametrize("inputs", ["ph", "pT"])
def test_h_and_s_find_a_liquid_beside_an_envelope_that_is_refused(inputs, tmp_path):
    if inputs == "ph":
        table = lutlib.open_table(DATA / "format-1-mixture.nc")
    else:
        settings = config("pr", {"pentane": 0.5, "octane": 0.5}, "pT", p=(2e5, 6e5), T=(330, 420))
        table = build(settings, tmp_path / "table.nc")
    states = states_all_over(table, 20_000)
    is_liquid = states.phase == Phase.LIQUID
    assert is_liquid.sum() > 1000 and (states.status == Status.INSIDE_PHASE_ENVELOPE).any()
    found = table.state(h=states.h[is_liquid], s=states.s[is_liquid])
    assert found.T == pytest.approx(states.T[is_liquid], rel=1e-9)


@pytest.mark.parametrize(
    "name", ["co2-transcritical-pr", pytest.param("r454b", marks=pytest.mark.slow)]
)
@pytest.mark.parametrize(("end", "outwards"), [(0, -1), (1, 1)])
def test_states_just_beyond_a_limit_of_p_are_refused(shipped, name, end, outwards):
    """At constant e, rho rises with p; at constant h, s falls. A search may start within rounding
    of the limit, and so take a step to it that looks like a last one."""
    table, random = shipped(name).table, np.random.default_rng(0)
    T = random.uniform(*table.limits["T"], 20_000)
    on_limit = table.state(p=table.limits["p"][end], T=T, outputs=("rho", "e", "h", "s"))
    change = outwards * 10 ** random.uniform(-3, -1, T.size)
    for inputs in (
        {"rho": on_limit.rho * (1 + change), "e": on_limit.e},
        {"h": on_limit.h, "s": on_limit.s - 400 * change},
    ):
        status = table.state(**inputs, outputs="p", out_of_range="nan").status
        assert (status == Status.OUT_OF_RANGE).all()
