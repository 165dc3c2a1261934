"""Configs as people write and save them, and what a bad one gets."""

import sys
import tomllib

import pytest
from CoolProp import CoolProp
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT, engine

import lutgen
from lutgen.config.load import load_config

TEXT = """# Luft bei 25 °C
[fluid]
eos = "pr"
composition = { N2 = 0.79, O2 = 0.21 }
[mesh]
inputs = "pT"
p = { min = 100_000, max = "5 MPa" }
T = { min = "25 °C", max = 1e3 }
"""
VALUES = st.recursive(
    st.booleans()
    | st.floats()
    | st.integers()
    | st.sampled_from(["pr", "lk", "N2", "5 bar", "", "gas", "dry-air"]),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["N2", "O2", "Tc", "min", "max"]), inner, max_size=3)
    ),
    max_leaves=5,
)


@given(
    st.sampled_from(
        [
            "eos",
            "composition",
            "preset",
            "basis",
            "phase",
            "kij",
            "species",
            "dissociation",
            "T",
            "heat_capacity",
        ]
    ),
    VALUES,
)
def test_any_fluid_is_an_engine_or_a_config_error(key, value):
    try:
        source = lutgen.load_engine({"fluid": tomllib.loads(TEXT)["fluid"] | {key: value}})
    except lutgen.ConfigError as error:
        assert "\n" not in str(error)
    else:
        assert source.state(p=1e5, T=400.0).rho > 0


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_configs_as_people_save_them(tmp_path, encoding):
    (tmp_path / "a.toml").write_bytes(
        TEXT.replace("\n", "\r\n").replace('"pr"', '"PR"').replace("pT", "PT").encode(encoding)
    )
    assert load_config(tmp_path / "a.toml") == load_config(tomllib.loads(TEXT))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "composition",
            "compositon",
            r"line 4: unknown key 'fluid.compositon'; did you mean 'composition'",
        ),
        ("N2 =", "nitrogn =", r"unknown species 'nitrogn'; did you mean 'nitrogen'"),
        ('"pr"', '"prr"', "did you mean 'pr'"),
        ("5 MPa", "5 K", "line 7: mesh.p.max: 'K' is not a unit of pressure"),
        ("max = 1e3", "max = 200", r"min \(298.15\) must be below max \(200\)"),
        ("max = 1e3", "max = 4000", "outside the model's validity"),
        ("0.79", "0.7", "sums to 0.91"),
        ('"5 MPa"', "5 MPa", "needs quotes"),
        ('"pr"', "Peng-Robinson", 'as in eos = "Peng-Robinson"'),
        ("N2 =", "carbon dioxide =", 'as in "carbon dioxide" = 1'),
        ("O2 =", "C6+ =", 'as in "C6[+]" = 1'),
        ("0.79, ", "0.79,\n", "close { } on the same line"),
        ('"pr"', '"lee keslr"', 'would work: eos = "Lee-Kesler"'),
        ("[mesh]", "tolerance = 1e-4\n[mesh]", r"Under \[interpolation\]"),
        ("max = 1e3", "max = 1e3, points = 900_000_000", "GB of memory"),
        ('"pT"', '"ph"\nh = { min = 0, max = 1 }', "takes the axes"),
    ],
)
def test_bad_configs_get_one_line_and_harm_no_table(cli, tmp_path, old, new, message):
    (tmp_path / "bad.toml").write_text(TEXT.replace(old, new), encoding="utf-8")
    (tmp_path / "old.nc").write_text("an earlier table")
    done = cli("build", "bad.toml", "-o", "old.nc")
    assert (done.status, done.err.count("\n")) == (2, 1)
    with pytest.raises(ValueError, match=message):
        lutgen.build("bad.toml", "old.nc")
    assert (tmp_path / "old.nc").read_text() == "an earlier table"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["bad.toml", "old.nc"]


@pytest.mark.parametrize(
    ("name", "section"),
    [
        ("R454B", {"eos": "coolprop", "composition": {"R454B": 1}}),
        ("CO2", {"eos": "coolprop", "composition": {"CO2": 1}}),
        ("Dry-Air", {"eos": "pr", "preset": "dry-air"}),
    ],
)
def test_a_name_is_short_for_a_fluid_section(name, section):
    assert load_config({"fluid": name}) == load_config({"fluid": section})


def test_the_short_forms_mean_the_long_ones():
    long = load_config(
        {
            "fluid": {"eos": "pr", "composition": {"CO2": 1}},
            "mesh": {"p": {"min": 1e5, "max": 1e6}, "T": {"min": 300, "max": 400}},
        }
    )
    ranges = 'p = [1e5, "10 bar"]\nT = [300, 400]'
    for text in (
        f'fluid = "CO2"\neos = "Peng-Robinson"\n{ranges}',
        f'[fluid]\neos = "peng robinson"\ncomposition = {{ CO2 = 1 }}\n[mesh]\n{ranges}',
    ):
        assert load_config(tomllib.loads(text)) == long


@pytest.mark.parametrize(
    ("fluid", "eos"),
    [
        ({"composition": {"CO2": 1}}, "coolprop"),
        ({"preset": "dry-air"}, "pr"),
        ({"eos": "Lee\N{EN DASH}Kesler"}, "lk"),
        ({"eos": "van der Waals"}, "vdw"),
        ({"eos": "Soave_Redlich_Kwong"}, "srk"),
        ({"eos": "IAPWS-95"}, "iapws95"),
        ({"eos": " SRK-GD"}, "srk-gd"),
    ],
)
def test_the_model_by_default_and_by_its_long_name(fluid, eos):
    assert load_config({"fluid": fluid}).fluid.eos == eos


def test_what_is_said_of_span_wagner_and_gerg_is_what_coolprop_cites():
    for name, relation in (("Span & Wagner", "for CO2"), ("GERG-2008", "close to GERG-2008")):
        with pytest.raises(lutgen.ConfigError, match=f'eos = "coolprop".*{relation}'):
            engine(name, {"CO2": 1})
    assert CoolProp.get_fluid_param_string("CO2", "BibTeX-EOS") == "Span-JPCRD-1996"
    methane, ethane, hydrogen = "74-82-8", "74-84-0", "1333-74-0"
    sources = [
        CoolProp.get_mixture_binary_pair_data(*pair, "BibTeX")
        for pair in ((methane, ethane), (hydrogen, methane))
    ]
    assert sources[0] == "Kunz-JCED-2012" != sources[1]


def test_too_many_species_are_refused():
    with pytest.raises(lutgen.ConfigError, match="at most 100"):
        engine("pr", {f"X{k}": 1 / 101 for k in range(101)})


@pytest.mark.parametrize(
    ("module", "eos", "name", "extra"),
    [
        ("CoolProp.CoolProp", "coolprop", "CO2", "coolprop"),
        ("chemicals", "pr", "acetylene", "chemicals"),
    ],
)
def test_a_missing_extra_names_the_install_command(monkeypatch, module, eos, name, extra):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(lutgen.ConfigError, match=rf"pip install 'realgas-lut\[{extra}\]'"):
        engine(eos, {name: 1})


def test_a_coolprop_name_cannot_choose_a_backend_or_a_path():
    with pytest.raises(lutgen.ConfigError, match="no fluid"):
        engine("coolprop", {"REFPROP::../CO2": 1})


def test_every_shipped_config_is_valid_and_described():
    for path in (ROOT / "configs").glob("*.toml"):
        assert load_config(path).mesh and path.read_text().startswith("# ")
