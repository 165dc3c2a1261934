"""The calculator: ranges, point lists, units and bases."""

import csv
from pathlib import Path

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from support import AIR_CONFIG, ROOT
from thermo import PRMIX


def columns(done):
    assert done.status == 0, done.err
    rows = list(csv.DictReader(done.out.splitlines()))
    return {
        key: np.array([row[key] for row in rows], dtype=str if key == "phase" else float)
        for key in rows[0]
    }


def test_props_on_ranges_points_and_bases(cli, shipped):
    engine = shipped("air").engine
    found = columns(
        cli(
            "props", shipped("air").path, "--p", "1bar,2bar", "--T", "-23.15:126.85:50degC", "--csv"
        )
    )
    assert found["T [K]"] == pytest.approx([250, 300, 350, 400] * 2)
    expected = engine.state(p=found["p [Pa]"], T=found["T [K]"])
    assert found["rho [kg m-3]"] == pytest.approx(expected.rho, rel=1e-5)
    Path("points.csv").write_text("p [bar];h [kJ/kg]\n1,5;400\n")
    state, points = (
        engine.state(p=1.5e5, h=4e5),
        ("props", AIR_CONFIG, "--points", "points.csv", "--csv"),
    )
    molar = columns(cli(*points, "--basis", "molar", "--outputs", "T[degC],cp,rho"))
    assert [
        molar[key][0] for key in ("T [degC]", "cp [J mol-1 K-1]", "rho [mol m-3]")
    ] == pytest.approx([state.T - 273.15, state.cp * 0.02896432, state.rho / 0.02896432])
    reduced = columns(
        cli(
            "props",
            ROOT / "configs" / "methane-lk.toml",
            "--T",
            "0.9e2,171.5076",
            "--quality",
            "0.5",
            "--basis",
            "reduced",
            "--csv",
        )
    )
    assert (
        reduced["T [Tc]"][1] == pytest.approx(0.9, rel=1e-5)
        and (reduced["phase"] == "two_phase").all()
    )
    assert "rho [kg m-3]" in cli("props", AIR_CONFIG, "--p", "1bar", "--T", "300").out


def test_props_says_that_bare_inputs_are_si_and_takes_reduced_and_molar_ones(cli):
    Path("co2.toml").write_text('[fluid]\neos = "coolprop"\ncomposition = { CO2 = 1 }\n')

    def props(basis, *inputs):
        return cli("props", "co2.toml", "--csv", "--basis", basis, *inputs)

    assert "are SI: p in Pa and T in K" in props("reduced", "--p", "1", "--T", "1.2").err
    assert "are SI: h in J kg-1." in props("molar", "--p", "1e6", "--h", "5e5").err
    p, T = PropsSI("pcrit", "CO2"), 1.2 * PropsSI("Tcrit", "CO2")
    h, rho = (PropsSI(key, "P", p, "T", T, "CO2") for key in ("Hmolar", "Dmolar"))
    for inputs in (
        ("--p", "1pc", "--T", "1.2 Tc"),
        ("--p", p, "--h", f"{h / 1000}kJ/mol"),
        ("--p", p, "--rho", f"{rho / 1000} mol/L"),
    ):
        done = props("molar", *inputs)
        assert columns(done)["T [K]"] == pytest.approx([T]) and not done.err
    for basis in ("molar", "reduced"):  # The output, fed back
        Path("out.csv").write_text(props(basis, "--p", p, "--h", f"{h}J/mol", "--outputs", "c").out)
        again = props("mass", "--points", "out.csv")
        assert columns(again)["T [K]"] == pytest.approx([T])


def test_a_temperature_difference_is_a_step_only(cli):
    steps = cli("props", AIR_CONFIG, "--p", "1bar", "--T", "300 deg K:320K:18delta_degF", "--csv")
    assert columns(steps)["T [K]"] == pytest.approx([300, 310, 320])
    assert "difference" in cli("props", AIR_CONFIG, "--p", "1bar", "--T", "300delta_degC").err


def test_props_gives_the_compositions_of_both_phases(cli, small_mixture):
    Path("m.toml").write_text('[fluid]\neos = "pr"\ncomposition = { C5H12 = 0.5, C8H18 = 0.5 }\n')
    command = ("props", "m.toml", "--p", "3bar", "--T")
    assert "vapor C8H18" in cli(*command, "395").out
    assert "vapor C8H18" not in cli(*command, "500").out + cli(*command, "395", "--csv").out
    found = columns(cli(*command, "395", "--outputs", "compositions", "--csv"))
    species = small_mixture.table.config["fluid"]["species"]
    constants = [[each[key] for each in species.values()] for key in ("Tc", "pc", "acentric")]
    liquid, vapor = (
        PRMIX(
            *constants, [found[f"{phase} {name} [mol mol-1]"][0] for name in species], T=395, P=3e5
        )
        for phase in ("liquid", "vapor")
    )
    assert liquid.fugacities_l == pytest.approx(vapor.fugacities_g, rel=1e-5)
    done = cli("props", small_mixture.path, "--p", "3bar", "--T", 395, "--outputs", "compositions")
    assert done.status == 2 and "give its config" in done.err


def test_props_on_a_fluid_with_both_qualities_and_long_names(cli):
    inputs = ("--temperature", "-10degC", "--quality", "0,1")
    found = columns(cli("props", "R134a", *inputs, "--outputs", "density,pressure[bar]", "--csv"))
    for heading, key, unit in (("density [kg m-3]", "D", 1), ("pressure [bar]", "P", 1e5)):
        expected = PropsSI(key, "T", 263.15, "Q", [0, 1], "R134a")
        assert found[heading] == pytest.approx(expected / unit, rel=1e-7)
    assert "decimal comma" in cli("props", "R134a", "--T", "263", "--quality", "0,5").err


def test_props_advises_on_a_short_model_and_on_a_forgotten_unit(cli):
    done = cli("props", "H2", "--eos", "lk", "--p", "700bar", "--T", "300")
    assert done.status == 2 and "--eos coolprop holds it" in done.err
    done = cli("props", "CO2", "--p", "7", "--T", "25")
    assert '"7 MPa"' in done.err and '"25 degC"' in done.err


def test_points_keep_their_other_columns_as_text_that_cannot_run(cli):
    notes = ["=1+1", " @SUM(A1)", "+cmd|x", "-2+3", 'a;"=1', "\uff1d1", "-3,5", 'b, "c"', "\x1b[2J"]
    with Path("points.csv").open("w", newline="", encoding="utf-8") as file:
        rows = [[f"00{k}", 1 + k, 300, note, 5, "x"] for k, note in enumerate(notes)]
        header = ["run", "p [bar]", "T", "=note", "v [m/s]", "status"]
        csv.writer(file, delimiter=";").writerows([header, *rows])
    done = cli("props", AIR_CONFIG, "--points", "points.csv", "--outputs", "rho", "--csv")
    header, *rows = csv.reader(done.out.splitlines())
    assert header[3:] == ["status", "run", "'=note", "v [m/s]", "given status"]
    assert [row[4] for row in rows] == [f"00{k}" for k in range(len(notes))]
    assert [row[5] for row in rows] == [
        *("'=1+1", "'@SUM(A1)", "'+cmd|x", "'-2+3", "a;'\"=1", "'\uff1d1"),
        *("-3,5", 'b, "c"', " [2J"),
    ]
    assert "008" in cli("props", AIR_CONFIG, "--points", "points.csv").out


def test_props_takes_a_volume_and_the_later_pairs_and_outputs(cli):
    rho, s, prandtl = (PropsSI(key, "P", 2e6, "T", 320, "CO2") for key in ("D", "S", "Prandtl"))
    Path("points.csv").write_text(f"T [K],specific volume [m3/kg]\n320,{1 / rho}\n")
    for inputs in (("--T", 320, "--s", s), ("--v", 1 / rho, "--s", s), ("--points", "points.csv")):
        found = columns(cli("props", "CO2", *inputs, "--outputs", "p,prandtl", "--csv"))
        assert (found["p [Pa]"][0], found["prandtl"][0]) == pytest.approx((2e6, prandtl))
    done = cli("props", "CO2", "--p", "1bar", "--T", 300, "--outputs", "reynolds")
    assert done.status == 2 and "kinematic_viscosity" in done.err
