"""Cold water has two states with one (p, rho), and up to three with one (T, s)."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from support import config

from lutlib import Phase, Status

T_DENSEST = 277.13  # K, at 1 atm: Tanaka et al. (2001).


def water(inputs, **axes):
    return config("iapws95", {"Water": 1}, inputs, **axes)


@pytest.fixture(scope="module")
def cold(built_once):
    return built_once("cold-water", water("pT", p=(1e5, 4e7), T=(273.2, 300)))


@pytest.fixture(params=["table", "engine"])
def source(request, cold):
    return getattr(cold, request.param)


def test_of_two_with_one_p_and_rho_the_warmer_comes(source):
    T = np.array([273.5, 275.0, 276.0])
    rho = source.state(p=101325.0, T=T).rho
    found = source.state(p=101325.0, rho=rho)
    assert found.T == pytest.approx(2 * T_DENSEST - T, abs=0.2)
    assert PropsSI("D", "P", 101325.0, "T", found.T, "Water") == pytest.approx(rho, rel=1e-6)
    assert source.state(p=101325.0, rho=1000.1, out_of_range="nan").status in (3, 9)


def test_of_two_liquids_with_one_t_and_s_that_of_the_lower_pressure_comes(source):
    low = source.state(p=np.array([1e5, 1e6, 5e6]), T=274.0)
    assert source.state(T=low.T, s=low.s).p == pytest.approx(low.p, rel=1e-4)
    high = source.state(p=np.array([2.5e7, 3.8e7]), T=274.0)
    found = source.state(T=high.T, s=high.s)
    assert found.p[0] < 1e7 and found.expansivity[0] < 0 < high.expansivity[0]
    assert found.p[1] == pytest.approx(high.p[1], rel=1e-6)  # Its s is below every twin's.
    assert PropsSI("S", "P", found.p, "T", 274.0, "Water") == pytest.approx(high.s, abs=5e-3)


def test_a_liquid_comes_before_a_trace_of_vapour(cold):
    wet = cold.engine.state(T=274.0, quality=np.array([1e-5, 1e-3]))
    found = cold.engine.state(T=274.0, s=wet.s)
    assert found.phase.tolist() == [Phase.LIQUID, Phase.TWO_PHASE]
    assert cold.table.state(T=274.0, s=wet.s[0]).p == pytest.approx(found.p[0], rel=0.03)


def test_t_and_s_find_a_liquid_below_the_triple_point(cold):
    state = cold.engine.state(p=[5.7e7, 7.1e7], T=[269.0, 268.0])
    assert cold.engine.state(T=state.T, s=state.s).p == pytest.approx(state.p, rel=1e-6)


@pytest.mark.parametrize("pair", [("p", "rho"), ("T", "s")], ids=",".join)
def test_every_way_chooses_as_the_engine_does(cold, pair):
    table, random = cold.table, np.random.default_rng(0)
    place = np.column_stack([random.uniform(1e5, 4e7, 150), random.uniform(273.2, 279, 150)])
    own, true = (each.state(p=place[:, 0], T=place[:, 1]) for each in (table, cold.engine))
    inputs, true_inputs = ({name: getattr(each, name) for name in pair} for each in (own, true))
    found, expected = table.state(**inputs), cold.engine.state(**true_inputs)
    assert ((np.abs(found.p - own.p) > 1e6) | (np.abs(found.T - own.T) > 0.5)).sum() > 5
    assert found.p == pytest.approx(expected.p, abs=1e6)
    assert found.T == pytest.approx(expected.T, abs=0.1)
    warm = table.state(**inputs, warm_start=place.copy())  # Each starts on its own twin.
    assert warm.p == pytest.approx(found.p, rel=1e-9)
    assert warm.T == pytest.approx(found.T, rel=1e-9)
    for k in range(len(place)):
        one = table.state(**{name: float(values[k]) for name, values in inputs.items()})
        assert (one.p, one.T) == pytest.approx((found.p[k], found.T[k]), rel=1e-6)
    assert (table.state(**true_inputs).status == Status.OK).all()


def test_a_table_that_lacks_the_warmer_twin_gives_the_colder(built_once):
    table = built_once("colder-water", water("pT", p=(1e5, 1e6), T=(273.2, 279))).table
    state = table.state(p=2e5, T=[273.5, 276.0])
    assert table.state(p=2e5, rho=state.rho).T == pytest.approx([273.5, 278.2], abs=0.05)
