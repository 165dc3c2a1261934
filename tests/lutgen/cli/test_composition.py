"""The commands on a fluid with variables."""

import csv
import io
import json
from pathlib import Path

import pytest
from damage import VARIABLES_FIXTURE as TABLE

import lutlib

CONFIG = TABLE.with_suffix(".toml")
STATE = ("--p", "1bar", "--T", "900")


def rows(result):
    assert result.status == 0, result.err
    return [
        {k: float(v) for k, v in row.items()} for row in csv.DictReader(io.StringIO(result.out))
    ]


@pytest.mark.parametrize("source", [TABLE, CONFIG], ids=["table", "config"])
def test_props_takes_each_variable_as_an_option(cli, source):
    outputs = ("--outputs", "rho,dhdfar_pT[MJ/kg]", "--csv")
    found = rows(cli("props", "--far", "0:0.02:0.01", source, *STATE, "--steam=20g/kg", *outputs))
    expected = lutlib.open_table(TABLE).state(p=1e5, T=900.0, far=[0, 0.01, 0.02], steam=0.02)
    assert [(row["far"], row["steam"]) for row in found] == [(0, 0.02), (0.01, 0.02), (0.02, 0.02)]
    assert [row["rho [kg m-3]"] for row in found] == pytest.approx(expected.rho, rel=1e-4)
    assert found[1]["dhdfar_pT [MJ/kg]"] == pytest.approx(expected.dhdfar_pT[1] / 1e6, rel=1e-3)


@pytest.mark.parametrize(
    "text", ["p [bar];T;FAR [%]\n1;900;1,5\n", "p,T,far\nbar,K,g/kg\n1,900,15\n"], ids=["%", "row"]
)
def test_a_point_list_may_have_some_of_the_variables(cli, text):
    Path("points.csv").write_text(text)
    options = ("--points", "points.csv", "--outputs", "rho", "--csv")
    (found,) = rows(cli("props", TABLE, *options, "--steam", "0.02"))
    assert (found["far"], found["steam"]) == pytest.approx((0.015, 0.02))
    assert "needs a value of steam" in cli("props", TABLE, *options).err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("props", TABLE, *STATE, "--far", "0.01"), "needs a value of steam, as in --steam 0.025"),
        (("props", TABLE, *STATE, "--fra", "0.01"), "are far and steam; did you mean 'far'"),
        (("props", CONFIG, *STATE, "--far", "-0.1", "--steam", "0.02"), "far runs from 0 to 0.03"),
        (("props", TABLE, *STATE, "--far", "1bar", "--steam", "0.02"), "--far 1bar"),
        (("props", TABLE, *STATE, "--basis", "molar"), "needs a fluid of one composition"),
        (("export", TABLE, "--format", "rgp", "-o", "gas.rgp"), "needs a value of far and steam"),
        (("compare", CONFIG), "needs a fluid of one composition"),
        (("study", CONFIG), "needs a fluid of one composition"),
    ],
)
def test_a_command_names_what_is_wrong(cli, arguments, message):
    result = cli(*arguments)
    assert result.status == 2 and message in result.err and not list(Path().glob("**/*.*"))


def test_export_takes_one_composition(cli):
    values = ("--far", "2%", "--steam", "0.03")
    assert cli("export", TABLE, "--format", "netcdf", *values, "-o", "fixed.nc").status == 0
    expected = lutlib.open_table(TABLE).at(far=0.02, steam=0.03)
    assert lutlib.open_table("fixed.nc").checksum == expected.checksum
    assert "taken at far = 0.02 and steam = 0.03" in cli("info", "fixed.nc").out
    assert cli("export", TABLE, "--format", "rgp", *values, "--T", "400:900", "-o", "a").status == 0


def test_info_and_report_cover_the_variables(cli):
    info = cli("info", TABLE).out
    assert "far, in kg for each kg of the fluid without its variables: kerosene, burnt" in info
    assert "steam from 0.01 to 0.05" in info and "layers, bicubic, format 2" in info
    assert cli("report", TABLE, "--json", "report.json").status == 0
    measured = json.loads(Path("report.json").read_text())
    assert measured["variables"] == ["far", "steam"] and measured["max_error"]["dedsteam_pT"] > 0


@pytest.mark.slow
def test_the_page_says_at_which_composition_it_looks(cli):
    assert cli("report", TABLE, "--html", "page.html", "--reference", CONFIG).status == 0
    page = Path("page.html").read_text(encoding="utf-8")
    assert (
        "The map is that of far = 0.015 and steam = 0.03" in page and "Error of dhdfar_pT" in page
    )
