import numpy as np
import pytest
from CoolProp.CoolProp import AbstractState, PropsSI, iP, iT
from support import SINGLE_PHASE_PAIRS, box_states, build, config, error

import lutgen
from lutlib import OutOfRangeError, Phase, Status

PURE = ["co2-transcritical", "co2-transcritical-pr", "steam", "orc-mm"]


def subcritical_pressures(built, count=150):
    low = max(built.table.limits["p"][0], built.engine.saturation(T=built.table.limits["T"][0]).p)
    return np.geomspace(low * 1.001, 0.96 * built.engine.critical.p, count)


@pytest.mark.parametrize("name", PURE)
def test_the_phase_is_right_up_to_the_curve_and_states_are_continuous(shipped, name):
    table, engine = shipped(name).table, shipped(name).engine
    p = subcritical_pressures(shipped(name))
    true, own = engine.saturation(p=p), table.saturation(p=p)
    assert own.T == pytest.approx(true.T, rel=1e-5)
    assert table.saturation(T=true.T).p == pytest.approx(p, rel=1e-9)
    for side, sign, phase in ((true.liquid, -1, Phase.LIQUID), (true.vapor, 1, Phase.GAS)):
        outside, inside = (table.state(p=p, h=side.h + k * 1e-3) for k in (sign, -sign))
        assert (outside.phase == phase).all() and (inside.phase == Phase.TWO_PHASE).all()
        assert (table.state(p=p, T=true.T * (1 + sign * 1e-9)).phase == phase).all()
    for side, sign in ((own.liquid, 1), (own.vapor, -1)):
        inside = table.state(p=p, h=side.h + sign * 1e-8)
        assert (inside.T, inside.rho, inside.s) == (
            pytest.approx(side.T, rel=1e-11),
            pytest.approx(side.rho, rel=1e-8),
            pytest.approx(side.s, abs=1e-7),
        )


@pytest.mark.parametrize("name", PURE)
def test_states_in_the_dome(shipped, name):
    table, engine = shipped(name).table, shipped(name).engine
    p = subcritical_pressures(shipped(name))
    quality = np.resize([0.0, 1.0, 1e-3, 0.3, 0.7, 0.999], p.size)
    state, expected = table.state(p=p, quality=quality), engine.state(p=p, quality=quality)
    assert table.state(p=p, h=state.h).quality == pytest.approx(quality, abs=1e-12)
    assert (np.isnan(state.cp) == ((quality > 0) & (quality < 1))).all()
    for key, bound in {
        "T": 1e-5,
        "rho": 1e-5,
        "s": 1e-5,
        "c": 1e-3,
        "dpdrho_e": 1e-3,
        "dpde_rho": 2e-3,
        "drhodp_h": 2e-3,
        "drhodh_p": 2e-3,
    }.items():
        assert error(key, state, expected, table.gas_constant).max() < bound, key
    for pair in [*SINGLE_PHASE_PAIRS[1:], ("T", "quality")]:
        found = table.state(**{key: getattr(state, key)[2::6] for key in pair})
        assert found.p == pytest.approx(p[2::6], rel=1e-4), pair
        assert found.quality == pytest.approx(quality[2::6], abs=1e-5), pair


@pytest.mark.parametrize("name", PURE)
def test_near_the_critical_point_answers_are_stable_and_flagged(shipped, name):
    table, engine = shipped(name).table, shipped(name).engine
    (Tc, pc, rho), random = engine.critical, np.random.default_rng(4)
    hc = engine.state(rho=rho, T=Tc * (1 + 1e-6)).h
    closeness = 10 ** random.uniform(-4, 0, 100_000)
    p = pc * (1 + 0.08 * closeness * random.uniform(-1, 1, closeness.size))
    state = table.state(
        p=p, h=hc + table.gas_constant * Tc * np.sqrt(closeness) * random.uniform(-1, 1, p.size)
    )
    flagged, single = state.status == Status.REDUCED_ACCURACY, state.phase != Phase.TWO_PHASE
    assert flagged.any() and (state.c > 0).all() and (state.cv > 0).all()
    assert all(
        (getattr(state, key)[single] > 0).all() for key in ("cp", "viscosity", "conductivity")
    )
    assert (
        np.abs(p[flagged] / pc - 1).max() <= 0.03
        and np.abs(state.T[flagged] / Tc - 1).max() <= 0.01
    )
    assert table.state(p=pc, T=Tc).rho == pytest.approx(
        rho, rel=1.5 * table.report.reduced_max_error["rho"]
    )
    assert table.report.reduced_cells and "rho" in table.report.reduced_max_error
    some = {"p": p[:1500], "h": state.h[:1500]}
    expected = engine.state(**some)
    for found in (table.state(**some), table.state(**some, fallback=engine)):
        assert error("rho", found, expected, 0)[found.status == Status.OK].max() < 1e-5
    assert (found.status == Status.OK).all()


def test_states_that_other_tables_get_wrong(shipped, tmp_path):
    assert shipped("sco2").table.state(p=8.6e6, T=310.0).rho == pytest.approx(546.197, rel=1e-5)
    for kind in ("ph", "pT"):
        ammonia = build(
            config("coolprop", {"Ammonia": 1}, kind, p=(5e5, 3e6), T=(260, 380)),
            tmp_path / "ammonia.nc",
        )
        state = ammonia.state(p=1_350_770.0, T=308.0)
        assert (state.phase, state.rho) == (Phase.LIQUID, pytest.approx(587.830, rel=1e-5))


@pytest.mark.parametrize(
    ("eos", "fluid", "p_max", "T_max"),
    [
        ("coolprop", "R134a", 1e5, 280),
        ("coolprop", "ParaHydrogen", 4e5, 40),
        ("iapws-if97", "Water", 1e5, 420),
    ],
)
def test_the_lowest_temperature_and_low_pressure_liquids(tmp_path, eos, fluid, p_max, T_max):
    T_min = PropsSI("Ttriple", fluid) + 5 * (eos != "coolprop")
    p_min = 1.05 * PropsSI("P", "T", T_min, "Q", 0, fluid)
    table = build(
        config(eos, {fluid: 1}, "ph", p=(p_min, p_max), T=(T_min, T_max)), tmp_path / "cold.nc"
    )
    assert table.report.passed
    assert any("iapws95" in note for note in table.notes) == (eos == "iapws-if97")
    p = np.geomspace(p_min, p_max, 20)
    T = np.full(p.size, T_min)
    if fluid == "ParaHydrogen":  # At the higher pressures, its triple temperature is in the solid.
        assert table.state(p=p_max, T=T_min, out_of_range="nan").status == Status.SOLID
        melting = AbstractState("HEOS", fluid).melting_line
        T = np.maximum(T, [melting(iT, iP, each) for each in p])
    state, backend = table.state(p=p, T=T), "HEOS" if eos == "coolprop" else "IF97"
    expected = [
        PropsSI(key, "P|liquid" if eos == "coolprop" else "P", p, "T", T, f"{backend}::{fluid}")
        for key in "DA"
    ]
    assert (state.rho, state.c) == (
        pytest.approx(expected[0], rel=1e-5),
        pytest.approx(expected[1], rel=1e-3),
    )


def test_cells_with_rough_transport_say_so_only_when_it_is_asked_for(tmp_path):
    """CoolProp's viscosity of helium jumps by 2 % at 100 K."""
    table = build(
        config("coolprop", {"Helium": 1}, "pT", p=(1e5, 1e6), T=(50, 200)), tmp_path / "helium.nc"
    )
    assert table.report.passed and table.report.reduced_max_error["viscosity"] > 1e-3
    assert table.state(p=2e5, T=[100.0, 180.0]).status.tolist() == [
        Status.REDUCED_ACCURACY,
        Status.OK,
    ]
    assert table.state(p=2e5, T=100.0, outputs=("rho", "c")).status == Status.OK


def test_a_pT_mesh_through_the_critical_point_stops_and_recommends_ph(cli, tmp_path):
    text = '[fluid]\neos="pr"\ncomposition={CO2=1}\n'
    text += "[mesh]\np={min=6e6,max=9e6}\nT={min=290,max=330}\nmax_nodes=20000"
    (tmp_path / "c.toml").write_text(text)
    done = cli("build", "c.toml")
    assert done.status == 1 and "20,000" in done.err and 'inputs = "ph"' in done.err
    assert [path.name for path in tmp_path.iterdir()] == ["c.toml"]


def test_a_rhoe_mesh_refuses_two_phases(tmp_path):
    with pytest.raises(lutgen.ConfigError, match="holds one phase"):
        lutgen.build(
            config("pr", {"CO2": 1}, "rhoe", p=(1e6, 2e7), T=(230, 600)), tmp_path / "t.nc"
        )


def test_a_range_of_enthalpy_may_end_inside_the_dome(tmp_path):
    settings = config("pr", {"water": 1}, "ph", p=(1e4, 1e6), h=(0.0, 1.3e6))
    table, engine = build(settings, tmp_path / "t.nc"), lutgen.load_engine(settings)
    found, expected = (source.state(p=1e5, h=[0.0, 3e5, 1.3e6]) for source in (table, engine))
    assert (found.rho, found.quality) == (
        pytest.approx(expected.rho, rel=1e-5),
        pytest.approx(expected.quality, abs=1e-6),
    )
    with pytest.raises(OutOfRangeError):
        table.saturation(p=1e5)


def test_metastable_vapour(shipped):
    table = shipped("wet-steam").table
    assert table.state(p=1e5, T=350.0).rho == pytest.approx(
        PropsSI("D", "P|gas", 1e5, "T", 350, "Water"), rel=1e-5
    )
    assert table.state(p=5e5, T=300.0, out_of_range="nan").status == Status.UNSTABLE


@pytest.mark.parametrize("kind", ["pT", "ph"])
def test_a_mixtures_table_flags_its_envelope_and_says_so(tmp_path, kind):
    settings = config("pr", {"pentane": 0.5, "octane": 0.5}, kind, p=(1e5, 1e6), T=(300, 600))
    with pytest.warns(UserWarning, match="phase envelope"):
        table = lutgen.build(settings, tmp_path / "t.nc")
    expected = lutgen.load_engine(settings).state(
        **dict(zip("pT", box_states(table, 3000), strict=True))
    )
    for pair in (("p", "T"), ("p", "h")):
        found = table.state(**{key: getattr(expected, key) for key in pair}, out_of_range="nan")
        assert (
            (found.status == Status.INSIDE_PHASE_ENVELOPE) == (expected.phase == Phase.TWO_PHASE)
        ).all()
        assert np.nanmax(np.abs(found.rho / expected.rho - 1)) < 1e-5


def test_a_wet_gas_table_flags_states_below_the_dew_point(shipped):
    table, engine = shipped("exhaust").table, shipped("exhaust").engine
    p, T = box_states(table, 20000)
    status = table.state(p=p, T=T, out_of_range="nan").status
    assert (status == engine.state(p=p, T=T, outputs=(), out_of_range="nan").status).all()
    assert (status == Status.BELOW_DEW_POINT).any() and "dew point" in table.notes[0]
