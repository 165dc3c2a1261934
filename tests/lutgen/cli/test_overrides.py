"""A table from a name and a range, and what a slip on that line gets."""

import re
import shlex
from pathlib import Path

import pytest
from CoolProp.CoolProp import PropsSI
from support import AIR_CONFIG

import lutgen
import lutlib

RANGE = ("--p", "1bar:5bar", "--T", "300:400", "--workers", "1")


def test_a_fluid_and_a_range_give_a_table_and_say_what_was_chosen(cli):
    done = cli("build", "hydrogen", "--p", "1:900bar", "--T", "-40:85degC", "--workers", "1")
    assert done.status == 0 and "warning" not in done.err
    assert "chose the model coolprop" in done.err and 'chose a "pT" mesh' in done.err
    table = lutlib.open_table("hydrogen.nc")
    assert table.limits == {"p": (1e5, 9e7), "T": pytest.approx((233.15, 358.15))}
    assert (table.config["fluid"]["eos"], table.config["mesh"]["inputs"]) == ("coolprop", "pT")
    expected = PropsSI("D", "P", 7e7, "T", 288.15, "Hydrogen")
    assert table.state(p=7e7, T=288.15).rho == pytest.approx(expected, rel=1e-5)


def test_the_options_go_over_a_shipped_config_and_over_a_file(cli):
    Path("mine.toml").write_text(AIR_CONFIG.read_text())
    for source in ("air", "mine.toml"):
        options = ("--T", "300:400", "--eos", "Redlich-Kwong", "--tolerance", "1e-3")
        assert cli("build", source, *options, "--workers", "1", "-o", "t.nc").status == 0
        table = lutlib.open_table("t.nc")
        assert table.limits == {"p": (5e4, 5e6), "T": (300, 400)}
        assert table.config["fluid"]["eos"] == "rk" and "Ar" in table.config["fluid"]["species"]
        assert (table.report.tolerance["rho"], table.report.tolerance["cp"]) == (1e-3, 1e-2)


def test_a_file_comes_before_a_shipped_config_and_that_before_a_fluid(cli):
    assert list(lutgen.load_engine("Air").composition) == ["Air"]
    assert "O2" in lutgen.load_engine("air").composition
    assert list(lutgen.load_engine("sCO2").composition) == ["CarbonDioxide"]
    Path("air").write_text('fluid = "argon"')
    Path("CO2").mkdir()
    assert list(lutgen.load_engine("air").composition) == ["Argon"]
    assert list(lutgen.load_engine("CO2").composition) == ["CarbonDioxide"]
    for missing in ("nothing", "sco2.toml", "folder/CO2"):
        with pytest.raises(FileNotFoundError):
            lutgen.load_engine(missing)


def test_the_line_that_a_missing_range_shows_works(cli):
    done = cli("build", "propane", "--eos", "pr")
    line = shlex.split(done.err.partition("as in: lutgen ")[2])
    assert (done.status, cli(*line, "--workers", "1").status) == (2, 0)


def test_a_model_that_ends_short_names_one_that_does_not(cli):
    command = ("build", "H2", "--p", "1:700bar", "--T", "250:350", "--workers", "1")
    done = cli(*command, "--eos", "lk")
    other = re.search(r"--eos (\S+) holds this range", done.err)[1]
    assert (done.status, cli(*command, "--eos", other).status) == (2, 0)
    with pytest.raises(lutgen.ConfigError, match='eos = "pr" holds'):  # CoolProp ends at 455 K.
        lutgen.build({"fluid": "R134a", "p": [1e5, 1e6], "T": [300, 600]}, "t.nc")
    assert " holds this" not in cli("build", "N2", "--p", "1:2bar", "--T", "300:9000").err


def test_a_range_of_a_few_pascals_warns_unless_it_names_its_unit(cli):
    command = ("build", "N2", "--eos", "ideal", "--T", "300:400", "--workers", "1", "--p")
    bare, meant = cli(*command, "7:20"), cli(*command, "7:20Pa")
    assert bare.status == meant.status == 0
    assert "7 to 20 Pa: is a unit forgotten?" in bare.err and "forgotten" not in meant.err
    with pytest.warns(UserWarning, match="is a unit forgotten"):
        lutgen.build({"fluid": "N2", "eos": "ideal", "p": [7, 20], "T": [300, 400]}, "t.nc")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("sco3",), "nearest shipped config is 'sco2'"),
        (("hydrogn", *RANGE), "did you mean 'hydrogen'"),
        (("NO2", *RANGE), "such as --eos pr"),
        (("CO2", *RANGE, "--eos", "gerg-2008"), "Write --eos coolprop"),
        (("CO2", *RANGE, "--p", "7MPa"), "needs a range; give MIN:MAX, as in --p"),
        (("CO2", *RANGE, "--p", "7-20MPa"), "give MIN:MAX"),
        (("CO2", *RANGE, "--T", "20:120"), 'write "120 degC"'),
        (("CO2", *RANGE, "--tolerance", "nan"), "such as 1e-4"),
    ],
)
def test_a_slip_is_told_how_to_mend_it(cli, arguments, message):
    done = cli("build", *arguments)
    assert done.status == 2 and message in done.err.splitlines()[-1]
    assert not list(Path().iterdir())
