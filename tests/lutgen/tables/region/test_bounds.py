"""Ranges that meet the solid, the triple point, or a poor estimate of transport."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from support import box_states, build, config, engine
from table_checks import assert_records_hold, status

import lutgen
from lutlib import Status


def test_liquid_oxygen(tmp_path):
    settings = config("coolprop", {"oxygen": 1}, "pT", p=(11e6, 13e6), T=(150, 160))
    table = build(settings, tmp_path / "t.nc")
    p, T = box_states(table, 200)
    assert table.report.passed and not table.notes
    assert table.state(p=p, T=T).rho == pytest.approx(PropsSI("D", "P", p, "T", T, "O2"), rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("inputs", ["pT", "ph", "rhoe"])
def test_a_range_that_reaches_into_the_solid(tmp_path, inputs):
    table = build(config("pr", {"N2": 1}, inputs, p=(5e6, 2e7), T=(60, 90)), tmp_path / "t.nc")
    assert table.report.passed and "reaches into the solid" in table.notes[0]
    assert status(table, p=15e6, T=[59.0, 64.0, 66.3, 66.4, 91.0]).tolist() == [3, 9, 9, 0, 3]
    assert table.to_xarray().attrs["format_version"] == 2


def test_a_range_of_density_and_energy_that_reaches_into_the_solid(tmp_path):
    liquid = engine("pr", {"N2": 1}, phase="liquid").state(p=15e6, T=[64.0, 80.0])
    settings = config("pr", {"N2": 1}, "rhoe", rho=(995, 1005), e=tuple(liquid.e))
    table = build(settings, tmp_path / "t.nc")
    assert table.report.passed
    assert status(table, rho=liquid.rho[0], e=liquid.e).tolist() == [Status.SOLID, Status.OK]


def test_a_range_ends_where_all_of_it_is_solid(tmp_path):
    table = build(config("pr", {"N2": 1}, "pT", p=(5e6, 2e8), T=(60, 70)), tmp_path / "t.nc")
    assert table.limits["p"][1] == pytest.approx(32.4e6, rel=0.01)  # It melts there at 70 K.
    assert table.report.passed and "holds a fluid only from" in table.notes[0]
    with pytest.raises(lutgen.ConfigError, match="the whole range would be solid"):
        build(config("pr", {"CO2": 1}, "pT", p=(1e6, 4e6), T=(100, 200)), tmp_path / "t.nc")


def test_a_range_below_a_triple_point_builds_without_data_on_the_solid(tmp_path):
    settings = config("pr", {"R134a": 1}, "ph", p=(10, 1e5), T=(150, 300))
    table = build(settings, tmp_path / "t.nc")
    assert table.report.passed and "below the model's coldest fluid" in table.notes[0]
    assert status(table, p=[20.0, 5e4], T=160.0).tolist() == [Status.OK, Status.OUT_OF_RANGE]


@pytest.mark.slow
def test_co2_across_its_triple_point_keeps_the_record_of_every_pair(tmp_path):
    settings = config("coolprop", {"CO2": 1}, "ph", p=(1e5, 2e6), T=(200, 260))
    table, source = build(settings, tmp_path / "t.nc"), lutgen.load_engine(settings)
    assert table.report.passed
    assert table.state(p=1e5, T=200.0).rho == pytest.approx(2.698, abs=1e-3)
    assert status(table, p=[4e5, 1e6], T=205.0).tolist() == [Status.SOLID] * 2
    # A liquid's p from its density is worst in the corner between melting and boiling.
    random, (p, T) = np.random.default_rng(2), box_states(table, 1500)
    p = np.concatenate([p, [0.554e6], random.uniform(0.52e6, 0.65e6, 3000)])
    T = np.concatenate([T, [218.15], random.uniform(216.6, 220, 3000)])
    fluid = status(source, p=p, T=T) == Status.OK
    assert_records_hold(table, source.state(p=p[fluid], T=T[fluid]))


@pytest.mark.slow
def test_a_range_whose_corner_is_the_triple_point(tmp_path):
    """There, rounding alone decides whether (p, T) names the liquid or the vapour."""
    source = engine("pr", {"N2": 1})
    for T in (63.151, 63.2, 64.0):
        corner = source.saturation(T=T).p
        settings = config("pr", {"N2": 1}, "ph", p=(corner, 2 * corner), T=(T, 80))
        assert build(settings, tmp_path / "t.nc").report.passed


@pytest.mark.parametrize("eos", ["iapws95", "iapws-if97"])
def test_water_from_zero_celsius(tmp_path, eos):
    settings = config(eos, {"water": 1}, "pT", p=(1e5, 1e6), T=("0 degC", "80 degC"))
    table = build(settings, tmp_path / "t.nc")
    assert table.report.passed and not table.notes
    assert table.state(p=101325.0, T=273.15).rho == pytest.approx(999.843, abs=0.01)


@pytest.mark.parametrize(
    ("name", "T", "words"),
    [
        ("water", (280, 320), "in a liquid"),
        ("water", (500, 600), "polar gas"),
        ("N2", (300, 400), None),
    ],
)
def test_a_build_says_where_transport_is_a_poor_estimate(tmp_path, name, T, words):
    notes = build(config("pr", {name: 1}, "pT", p=(1e5, 1e6), T=T), tmp_path / "t.nc").notes
    assert [words in note and "only estimated" in note for note in notes] == [True] * bool(words)
