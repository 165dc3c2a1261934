from pathlib import Path

import pytest
from support import ROOT

TABLE = ROOT / "tests" / "data" / "format-1.nc"
VARYING = ROOT / "tests" / "data" / "format-2-variables.nc"


def test_a_cycle_from_a_file_is_drawn_in_the_units_that_were_typed(cli):
    Path("cycle.csv").write_text("p [bar];T [degC]\n20;10\n30,5;40\n30,5;-20\n")
    options = [
        "--diagram",
        "t-S",
        "--color",
        "cp",
        "--units",
        "bar,degC,s=J/kg/K",
        "--T=-30:45degC",
    ]
    done = cli("plot", TABLE, *options, "--cycle", "cycle.csv", "-o", "a.SVG")
    assert (done.status, done.out, done.err) == (0, "Wrote a.SVG\n", "")
    picture = Path("a.SVG").read_text(encoding="utf-8")
    for text in ("T [°C]", "s [J/kg/K]", "cp [kJ/(kg K)]", 'id="cycle"', 'id="p=20"'):
        assert text in picture


def test_a_fluid_takes_another_model_and_a_table_its_variables(cli):
    assert cli("plot", "N2", "--eos", "ideal", "--p", "1:5bar", "-o", "a.png").status == 0
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    assert cli("plot", VARYING, "--far", "2%", "--steam", "0.03", "-o", "a.svg").status == 0
    assert "far = 0.02, steam = 0.03" in Path("a.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([TABLE, "--diagram", "mollier"], "choose one of ph, Ts, hs, pv, pT"),
        ([TABLE, "--color", "densty"], "did you mean 'density'"),
        ([TABLE, "--colour", "cp"], "did you mean 'color'"),
        ([TABLE, "--units", "m/s"], "'m/s' is no unit of any of p, T, h"),
        ([TABLE, "--p", "20bar"], "give MIN:MAX"),
        ([TABLE, "--eos", "pr"], "whose model is fixed"),
        ([TABLE, "--states", "far.csv"], "state 2 cannot be drawn: p = 9000000 Pa"),
        ([TABLE, "--states", "missing.csv"], "missing.csv"),
        ([TABLE, "-o", "a.txt"], "ends in one of .png, .svg, .pdf"),
        ([TABLE, "-o", "none/a.png"], "no such folder"),
        ([VARYING, "--far", "0.01"], "needs a value of steam"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_the_old_picture(cli, arguments, message):
    Path("a.png").write_text("old")
    Path("far.csv").write_text("p,T\n2e6,300\n9e6,300\n")
    done = cli("plot", "-o", "a.png", *arguments)
    assert (done.status, done.err.count("\n")) == (2, 1)
    assert message in done.err
    assert Path("a.png").read_text() == "old"
    assert sorted(path.name for path in Path().iterdir()) == ["a.png", "far.csv"]
