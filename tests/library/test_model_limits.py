"""Tables whose range meets a limit of their model: the solid, missing data, or a singularity."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from support import ROOT, SINGLE_PHASE_PAIRS, box_states, build, config, engine, error

import lutgen
import lutlib
from lutlib import Status


def status(source, **inputs):
    return source.state(**inputs, out_of_range="nan").status


def assert_records_hold(table, expected):
    """Every pair answers, and within 1.5 times its record wherever the status is 0."""
    report = table.report
    for pair in SINGLE_PHASE_PAIRS:
        found = table.state(**{name: getattr(expected, name) for name in pair})
        recorded = report.max_error_by_inputs.get(",".join(pair))
        for name in recorded or report.tolerance:
            errors = error(name, found, expected, table.gas_constant)[found.status == Status.OK]
            assert errors.max() <= 1.5 * (recorded or report.max_error)[name] + 1e-13, (pair, name)


def test_liquid_oxygen(tmp_path):
    settings = config("coolprop", {"oxygen": 1}, "pT", p=(11e6, 13e6), T=(150, 160))
    table = build(settings, tmp_path / "t.nc")
    p, T = box_states(table, 200)
    assert table.report.passed and not table.notes
    assert table.state(p=p, T=T).rho == pytest.approx(PropsSI("D", "P", p, "T", T, "O2"), rel=1e-5)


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


def test_the_table_of_format_2_still_opens_whole():
    table = lutlib.open_table(ROOT / "tests" / "data" / "format-2.nc")
    assert status(table, p=15e6, T=[64.0, 70.0]).tolist() == [Status.SOLID, Status.OK]
    assert table.state(p=15e6, T=70.0).rho == pytest.approx(
        PropsSI("D", "P", 15e6, "T", 70, "N2"), rel=1.5 * table.report.max_error["rho"]
    )
    assert table.to_xarray().attrs["checksum"] == table.checksum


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


def test_a_range_whose_corner_is_the_triple_point(tmp_path):
    """There, rounding alone decides whether (p, T) names the liquid or the vapour."""
    source = engine("pr", {"N2": 1})
    for T in (63.151, 63.2, 64.0):
        corner = source.saturation(T=T).p
        settings = config("pr", {"N2": 1}, "ph", p=(corner, 2 * corner), T=(T, 80))
        assert build(settings, tmp_path / "t.nc").report.passed


def test_narrow_rows_keep_a_cold_liquids_speed_of_sound(tmp_path):
    """Such rows arise near pc. Rounding in s must not become compressibility."""
    mesh = {"p": (4.0e6, 4.4e6, 300), "T": (90, 110, 40), "interpolation": {"method": "biquintic"}}
    table = build(config("coolprop", {"propane": 1}, "ph", **mesh), tmp_path / "t.nc")
    p, T = box_states(table, 200)
    assert table.state(p=p, T=T).c == pytest.approx(
        PropsSI("A", "P", p, "T", T, "Propane"), rel=1e-3
    )


@pytest.mark.parametrize("eos", ["iapws95", "iapws-if97"])
def test_water_from_zero_celsius(tmp_path, eos):
    settings = config(eos, {"water": 1}, "pT", p=(1e5, 1e6), T=("0 degC", "80 degC"))
    table = build(settings, tmp_path / "t.nc")
    assert table.report.passed and not table.notes
    assert table.state(p=101325.0, T=273.15).rho == pytest.approx(999.843, abs=0.01)


def test_a_table_does_not_vouch_for_transport_that_coolprop_lacks(tmp_path):
    settings = config("coolprop", {"R141b": 1}, "pT", p=(1e5, 1.5e5), T=(325, 380))
    table = build(settings, tmp_path / "t.nc")
    assert table.report.passed and "no sound viscosity" in table.notes[0]
    p, T = box_states(table, 300)
    state, true = table.state(p=p, T=T), PropsSI("V", "P", p, "T", T, "R141b")
    vouched, lacking = state.status == Status.OK, np.isinf(true)
    assert lacking.sum() > 100 and vouched.sum() > 0.7 * (~lacking).sum()
    assert state.viscosity[vouched] == pytest.approx(true[vouched], rel=1e-3)
    assert (table.state(p=p, T=T, outputs="rho").status == Status.OK).all()


def test_a_table_does_not_vouch_for_a_hole_in_its_model(tmp_path):
    def residual(rho, T):
        return 1e-5 * rho + np.where(abs(T.value - 352) < 0.8, np.nan, 0.0)

    settings = config("custom", {"N2": 1}, "pT", p=(1e5, 1e6, 6), T=(300, 400, 21))
    table = build(settings, tmp_path / "t.nc", residual=residual)
    assert status(lutgen.load_engine(settings, residual=residual), p=5e5, T=352.0) >= 3
    assert status(table, p=5e5, T=[310.0, 352.0]).tolist() == [0, Status.REDUCED_ACCURACY]
    assert "the model has no state in part of the range" in table.notes[-1]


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


def test_lee_kesler_through_its_dome(tmp_path):
    settings = config("lk", {"propane": 1}, "ph", p=(1e5, 85e5), T=(222, 518))
    table, source = build(settings, tmp_path / "t.nc"), engine("lk", {"propane": 1})
    assert table.report.passed and "unsound beside saturation" in table.notes[-1]
    (Tc, pc, _), random = source.critical, np.random.default_rng(3)
    p, T = box_states(table, 3000)
    p = np.append(p, pc * random.uniform(0.75, 1.05, 12000))
    T = np.append(T, Tc * random.uniform(0.95, 1.01, 12000))
    expected, found = source.state(p=p, T=T), table.state(p=p, T=T)
    unsound, flagged = expected.status != Status.OK, found.status != Status.OK
    assert unsound.any() and flagged[unsound].all()
    assert flagged[:3000].mean() < 0.01 and T[flagged].min() > 0.95 * Tc
    assert_records_hold(table, expected)


@pytest.mark.parametrize(
    ("mesh", "interpolation", "words"),
    [
        (
            {"p": (5e6, 1e7), "T": (280, 350)},
            {},
            r"critical point, at p = 7\.3773e\+06 Pa and T = 304",
        ),
        ({"p": (1e5, 1e6), "T": (300, 350)}, {"derivative_tolerance": 1e-9}, "are stored"),
    ],
)
def test_what_cannot_succeed_is_said_before_the_first_node(
    tmp_path, monkeypatch, mesh, interpolation, words
):
    monkeypatch.setattr("lutgen.tables.refinement.trial.evaluate_nodes", None)
    with pytest.raises(lutgen.ToleranceError, match=words):
        build(
            config("pr", {"CO2": 1}, "pT", interpolation=interpolation, **mesh), tmp_path / "t.nc"
        )


def test_refinement_that_gives_up_names_the_place_and_the_property(tmp_path):
    settings = config("pr", {"CO2": 1}, "pT", p=(7.5e6, 1e7), T=(280, 350))
    settings["mesh"]["max_nodes"] = 5000
    place = r"(error in|value of) \w+ .*at p = 7\.\d+e\+06 Pa and T = 30\d\.\d+ K"
    with pytest.raises(lutgen.ToleranceError, match=place):
        build(settings, tmp_path / "t.nc")
