"""`lutgen.plot` with each kind of source, and with bad arguments."""

import sys

import matplotlib
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from support import ROOT, config, engine

import lutgen
import lutlib
from lutgen.config.load import load_config
from lutgen.diagrams.ranges import default_range

DATA = ROOT / "tests" / "data"
IDEAL = {"fluid": {"eos": "ideal", "composition": {"N2": 1}}}


def test_a_mixture_has_coolprops_envelope_and_its_own_critical_point(plotted):
    """CoolProp's Peng-Robinson has nearly our constants."""
    fluid = "PR::methane[0.6]&propane[0.4]"
    picture = plotted(engine("pr", {"methane": 0.6, "propane": 0.4}), "pT", p=(1e6, 15e6))
    T, p = picture.line("dome")
    is_dew = T > 230
    for quality, side in enumerate([~is_dew & (p < 4), is_dew & (p < 4)]):
        assert side.sum() > 15
        assert T[side] == pytest.approx(
            PropsSI("T", "P", p[side] * 1e6, "Q", quality, fluid), abs=0.5
        )
    # All lines of quality end there, far above the pseudocritical pressure of about 4.5 MPa.
    critical = picture.line("critical point")
    assert critical[1] > 8
    for line in picture.isolines("quality").values():
        assert np.abs(line / critical - 1).max(axis=0).min() < 0.02


def test_a_pseudo_pure_fluid_has_its_glide(plotted):
    T, p = plotted("R407C", "pT", p=(5e5, 2e6), T=(260, 340)).line("dome")
    bubble, dew = (PropsSI("T", "P", p * 1e6, "Q", quality, "R407C") for quality in (0, 1))
    on_lines = np.isclose([bubble, dew], T, atol=0.05)
    assert on_lines.any(axis=0).all()
    assert on_lines.any(axis=1).all()


def test_a_table_that_only_flags_its_envelope_is_blank_inside(plotted):
    picture = plotted(DATA / "format-1-mixture.nc", "ph", "rho")
    ends = lutgen.load_engine(DATA / "format-1-mixture.toml").saturation(p=3e5)
    bubble, dew = ends.liquid.h / 1e3, ends.vapor.h / 1e3
    assert picture.bands(bubble + 2, 300) == picture.bands(dew - 2, 300) == []
    assert picture.shows(bubble - 2, 300, ends.liquid.rho, slack=3)
    assert picture.shows(dew + 2, 300, ends.vapor.rho, slack=0.1)
    assert picture.line("dome").size


@pytest.mark.parametrize(
    ("name", "variables"),
    [
        ("format-1", {}),
        ("format-2", {}),
        ("format-2-envelope", {}),
        ("format-2-variables", {"far": 0.02, "steam": 0.03}),
    ],
)
def test_a_table_is_coloured_where_it_holds_a_state_and_nowhere_else(plotted, name, variables):
    picture = plotted(DATA / f"{name}.nc", "ph", "c", units={"p": "Pa", "h": "J/kg"}, **variables)
    table, random = lutlib.open_table(DATA / f"{name}.nc"), np.random.default_rng(1)
    assert picture.axes.get_ylim() == pytest.approx(table.limits["p"])
    h, p = (random.uniform(*ends, 60) for ends in (picture.axes.get_xlim(), table.limits["p"]))
    c = table.state(p=p, h=h, outputs="c", out_of_range="nan", **variables).c
    for x, y, value in zip(h, p, c, strict=True):
        assert picture.bands(x, y) == [] if np.isnan(value) else picture.shows(x, y, value, 0.1)


def test_a_mesh_of_rho_and_e_is_drawn_as_its_table_holds_it(built_once, plotted):
    settings = config("ideal", {"Ar": 1}, "rhoe", rho=(1, 10), e=(1e5, 2e5))
    built = built_once("argon-rho-e", settings)
    assert plotted(built.table, "pv").axes.get_xlim() == pytest.approx((0.1, 1), rel=0.05)
    # A monatomic gas has cv = 1.5 R, and p = rho R T.
    (p, T), R = default_range(built.engine, load_config(settings)), 208.13
    assert T[1] - T[0] == pytest.approx(1e5 / (1.5 * R), rel=1e-3)
    assert p == pytest.approx((R * T[0], 10 * R * T[1]), rel=1e-3)


@pytest.mark.parametrize("fluid", ["water", "R134a", "helium", "D6", "R410A"])
def test_the_default_range_surrounds_the_dome_within_the_model(fluid):
    p, T = default_range(lutgen.load_engine(fluid))
    T_critical, p_critical = PropsSI("Tcrit", fluid), PropsSI("pcrit", fluid)
    assert PropsSI("ptriple", fluid) <= p[0] < p_critical / 5 < 2 * p_critical < p[1]
    assert T[0] <= PropsSI("T", "P", p[0], "Q", 0, fluid) < T_critical < T[1]
    assert T[1] <= PropsSI("Tmax", fluid)


def test_an_ideal_gas_has_no_dome_and_one_colour_of_Z(plotted):
    picture = plotted(IDEAL, "P-T", "Z", p=("1 bar", "5 bar"), T=(300, 400), units={"T": "degC"})
    assert picture.line("dome").size == 0
    assert picture.axes.get_xlim() == pytest.approx((26.85, 126.85))
    assert picture.axes.get_xlabel() == "temperature, T [°C]"
    assert [label.get_text() for label in picture.figure.axes[1].get_yticklabels()] == ["1"]


def test_phases_have_a_colour_each(plotted):
    picture = plotted(DATA / "format-1.nc", "ph", "phase")
    assert [len(picture.bands(h, 2.5)) for h in (140, 300, 470)] == [1, 1, 1]
    assert len({tuple(fill.get_facecolor()[0]) for fill in picture.fills("color")}) == 3


def test_names_are_not_mathtext_and_matplotlib_is_left_as_it_was(plotted):
    name, settings = r"$\bad{$", repr(matplotlib.rcParams)
    had_pyplot = "matplotlib.pyplot" in sys.modules
    species = {name: {"molar_mass": 0.028, "cp_over_R": 3.5}}
    picture = plotted(engine("ideal", {name: 1}, species=species))
    picture.pixels()  # Parsing would fail here.
    assert picture.axes.get_title("left") == f"{name} (ideal)"
    assert repr(matplotlib.rcParams) == settings
    assert ("matplotlib.pyplot" in sys.modules) == had_pyplot


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (IDEAL, {"diagram": "pq"}, "unknown diagram 'pq'; choose one of ph, Ts, hs, pv, pT"),
        (IDEAL, {"color": "gama_pv"}, "did you mean 'gamma_pv'.* p, T, rho"),
        (IDEAL, {"p": 1e5}, r"p=100000.0: give \(min, max\)"),
        (IDEAL, {"T": (400, 300)}, "positive and rising"),
        (IDEAL, {"units": "bar"}, "give them as in"),
        (IDEAL, {"units": {"T": "bar"}}, "'bar' is not a unit of temperature"),
        (IDEAL, {"units": {"p": "pc"}}, "needs a model with a critical point"),
        (IDEAL, {"colour": "cp"}, "'colour'"),
        (DATA / "format-1.nc", {"color": "h_departure"}, "does not give h_departure"),
        (DATA / "format-1.nc", {"p": (5e6, 6e6)}, "the table holds 1.5 to 3.5 MPa"),
        (
            DATA / "format-1-mixture.nc",
            {"p": (29e4, 3e5), "T": (390, 391)},
            "nothing to draw.*envelope",
        ),
        (DATA / "format-2-variables.nc", {"far": 0.02}, "needs a value of steam"),
    ],
)
def test_a_bad_argument_gets_one_line(source, options, message):
    with pytest.raises(ValueError, match=message) as caught:
        lutgen.plot(source, **options)
    assert "\n" not in str(caught.value)
