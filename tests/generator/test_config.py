import sys
import tomllib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT, engine

import lutgen
from lutgen.config.load import load_config
from lutgen.config.points import read_points
from lutgen.config.units import to_si

TEXT = """# Luft bei 25 °C
[fluid]
eos = "pr"
composition = { N2 = 0.79, O2 = 0.21 }
[mesh]
inputs = "pT"
p = { min = 100_000, max = "5 MPa" }
T = { min = "25 °C", max = 1e3 }
"""


@pytest.mark.parametrize(
    ("text", "kind", "si"),
    [
        ("5 MPa", "p", 5e6),
        ("80bar", "p", 8e6),
        ("1 BAR", "p", 1e5),
        ("2 bara", "p", 2e5),
        ("1e5", "p", 1e5),
        ("14.6959488 psia", "p", 101325),
        ("100_000 pa", "p", 1e5),
        ("25 degC", "T", 298.15),
        ("-40 °F", "T", 233.15),
        ("25 C", "T", 298.15),
        ("400 kJ/kg", "h", 4e5),
        ("1.5 kJ/(kg K)", "s", 1500),
        ("1 g/cm³", "rho", 1000),
        ("28 g/mol", "molar_mass", 0.028),
    ],
)
def test_units(text, kind, si):
    assert to_si(text, kind) == pytest.approx(si, rel=1e-8)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2 barg", "gauge"),
        ("30 psig", "gauge"),
        ("2 bar(g)", "gauge"),
        ("5 K", "not a unit of pressure"),
        ("5 blorps", "unknown unit"),
        ("1,5 bar", "ambiguous"),
        ("5 mpa", "milli and mega"),
        ("1 Pa**9**9**9", "unknown unit"),
        (True, "expected a number"),
        (float("inf"), "finite"),
    ],
)
def test_bad_quantities_name_their_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        to_si(text, "p")


@given(
    st.text(" 0123456789.,eE+-_*/^()°%kMPabrgCKJ", max_size=14), st.sampled_from(["p", "T", "h"])
)
def test_any_unit_string_is_a_number_or_a_value_error(text, kind):
    try:
        assert np.isfinite(to_si(text, kind))
    except ValueError as error:
        assert str(error)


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


def test_too_many_species_are_refused():
    with pytest.raises(lutgen.ConfigError, match="at most 100"):
        engine("pr", {f"X{k}": 1 / 101 for k in range(101)})


@pytest.mark.parametrize(
    ("module", "eos", "name", "extra"),
    [
        ("CoolProp.CoolProp", "coolprop", "CO2", "coolprop"),
        ("chemicals", "pr", "xenon", "chemicals"),
    ],
)
def test_a_missing_extra_names_the_install_command(monkeypatch, module, eos, name, extra):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(lutgen.ConfigError, match=rf"pip install 'realgas-lut\[{extra}\]'"):
        engine(eos, {name: 1})


def test_a_coolprop_name_cannot_choose_a_backend_or_a_path():
    with pytest.raises(lutgen.ConfigError, match="no fluid"):
        engine("coolprop", {"REFPROP::../CO2": 1})


@pytest.mark.parametrize(
    "text",
    [
        "p,T\n150000,298.15\n1e6,400\n",
        "p [bar];T (degC)\r\n1,5;25\r\n;\r\n10;126,85\r\n",
        "Test rig, p and T\n\nrun\tTemperature / °C\tP_kPa\nA\t25\t150\n\nB\t126.85\t1,000.0\n",
        'p,T\nMPa,K\n"0,15","298,15"\n1,400\n',
        "# p [Pa]  T [K]\n150_000  298.15\n1000000  400\n",
        "sep=;\np;T\n150.000,0;298,15\n10 bar;400\n",
        "run,p [bar],T [°C]\nA,1.5,25\nB,10,126.85\nTotal,11.5,151.85\n",
        '"p\n[bar]","T\r\n(deg C)",note\r\n1.5,25,"a ""b""\n7,8\n\nc"\r\n10,126.85,\r\n',
        'note;p;T\n"two\nlines";150000;298,15\n2" pipe;1000000;400\n',
        'p,T,note\n150000,298.15,"\n1e6,400,"\n',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_point_lists_as_people_save_them(tmp_path, text, encoding):
    (tmp_path / "points.csv").write_bytes(text.encode(encoding))
    points = read_points(tmp_path / "points.csv")
    assert (points["p"], points["T"]) == (pytest.approx([1.5e5, 1e6]), pytest.approx([298.15, 400]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p;T\n101,325;300\n", "line 2: '101,325' is ambiguous"),
        ("p;T\n1,5;300\n2.5;300\n", "line 2 .* line 3 .* decimal marks differ"),
        ("p,T\n1,5,300\n", "line 2 has 3 cells"),
        ("p [barg],T\n1,300\n", "line 1: 'barg' is a gauge"),
        ("p,T\n1e5,300\n2e5,\n", "line 3, T: the cell is empty"),
        ('p,T,note\n1e5,300,"a\nb"\n2e5,\n', "line 4, T: the cell is empty"),
        ('p,T\n"100\n000",300\n', "line 2, p: .* ambiguous"),
        ("1e5,300\n", "no header"),
        ("p,T\n#N/A,300\n1e5,300\n", "line 2, p: '#N/A'"),
        ("p,T\nbarg,K\n1,300\n", "gauge"),
        ("p [bar],T\nMPa,K\n1,300\n", "both in bar and in MPa"),
    ],
)
def test_unclear_point_lists_name_the_line(tmp_path, text, message):
    (tmp_path / "points.csv").write_text(text)
    with pytest.raises(ValueError, match=message):
        read_points(tmp_path / "points.csv")


@pytest.mark.parametrize(
    "raw",
    [
        *(
            f"p,T [{unit}],note\n1e5,25,日本\n".encode(encoding)
            for encoding in ("cp932", "gbk", "cp949", "cp950")
            for unit in ("°C", "℃")
        ),
        "p,T [°C],note\n1e5,25,".encode() + b"caf\xe9\n",
        b"p,T [degC],note\n1e5,25,a\0b\n",
    ],
)
def test_the_degree_sign_survives_code_pages_and_stray_bytes(tmp_path, raw):
    (tmp_path / "points.csv").write_bytes(raw)
    assert read_points(tmp_path / "points.csv")["T"] == pytest.approx([298.15])


def test_a_total_that_is_no_sum_is_a_state(tmp_path):
    (tmp_path / "points.csv").write_text("at,p,T\ninlet,1e5,300\nstatic,2e5,350\ntotal,3e5,390\n")
    assert read_points(tmp_path / "points.csv")["T"].tolist() == [300, 350, 390]


def test_every_shipped_config_is_valid_and_described():
    for path in (ROOT / "configs").glob("*.toml"):
        assert load_config(path).mesh and path.read_text().startswith("# ")
