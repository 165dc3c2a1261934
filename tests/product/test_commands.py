import csv
import html.parser
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from CoolProp.CoolProp import PropsSI
from matplotlib.image import imread
from support import ROOT, build, config, need

import lutgen

AIR = ROOT / "configs" / "air.toml"


def columns(done):
    assert done.status == 0, done.err
    rows = list(csv.DictReader(done.out.splitlines()))
    return {
        key: np.array([row[key] for row in rows], dtype=str if key == "phase" else float)
        for key in rows[0]
    }


def test_init_build_info_and_report(cli):
    assert "sco2" in cli("init").out and "did you mean 'air'" in cli("init", "aer").err
    assert cli("init", "air").status == cli("build", "air.toml", "-o", "café ü.nc").status == 0
    shown = cli("info", "café ü.nc").out
    assert "N2 0.7803" in shown and "200 to 1770" in shown and "matches its checksum" in shown
    assert "Every tolerance holds" in cli("report", "café ü.nc").out
    Path("air.toml").write_text("# mine")
    assert cli("init", "air").status == 2 and Path("air.toml").read_text() == "# mine"


def test_a_given_mesh_that_misses_its_tolerance_is_written_and_exits_1(cli):
    Path("c.toml").write_text(
        AIR.read_text()
        .replace("max = 1770", "max = 1770, points = 8")
        .replace('"5 MPa"', '"5 MPa", points = 4')
    )
    assert cli("build", "c.toml").status == 1
    done = cli("report", "c.nc")
    assert done.status == 1 and "FAIL" in done.out


@pytest.mark.parametrize(
    "arguments",
    [
        ("build", "none.toml"),
        ("build", AIR, "-o", "no/such/t.nc"),
        ("build", AIR, "-o", "."),
        ("build", AIR, "--workers", "0"),
        ("info", AIR),
        ("props", AIR, "--p", "1bar"),
        ("props", AIR, "--p", "1barg", "--T", "300"),
        ("props", AIR, "--p", "1,5bar", "--T", "300"),
        ("props", AIR, "--p", "1bar", "--T", "600:300:50"),
        ("props", AIR, "--p", "1bar", "--T", "9000"),
        ("compare", AIR, "--eos", "prr", "--reference", "lk"),
        ("study", AIR, "--sizes", "x"),
        ("frobnicate",),
    ],
)
def test_bad_input_gets_one_line_and_status_2(cli, arguments):
    done = cli(*arguments)
    assert (done.status, done.err.count("\n")) == (2, 1), done.err


def test_an_output_never_replaces_an_input(cli, shipped):
    path = shipped("air").path
    assert (
        cli("export", path, "--format", "csv", "-o", path).status
        == cli("report", path, "--json", path).status
        == 2
    )
    assert cli("info", path).status == 0


def test_a_full_disk_harms_no_existing_table(tmp_path):
    """A limit on the size of files stands in for it: the chunks fit, and the table does not."""
    (tmp_path / "t.nc").write_text("earlier")
    code = (
        "import resource, sys; from lutgen.tables import build; write = build.write_table\n"
        "def limited(*a):\n"
        "    resource.setrlimit(resource.RLIMIT_FSIZE, (50000, 50000)); return write(*a)\n"
        "build.write_table = limited; from lutgen.cli.main import main; sys.exit(main())"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, "build", AIR, "-o", "t.nc"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 2 and "disk full" in done.stderr and done.stderr.count("\n") == 1
    assert (tmp_path / "t.nc").read_text() == "earlier" and not list(tmp_path.glob("*partial*"))


def test_an_unwritable_folder_is_reported_before_the_work(cli):
    done = cli("build", ROOT / "configs" / "steam.toml", "-o", "/proc/t.nc")
    assert done.status == 2 and "cannot write here" in done.err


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
    state, points = engine.state(p=1.5e5, h=4e5), ("props", AIR, "--points", "points.csv", "--csv")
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
    assert "rho [kg m-3]" in cli("props", AIR, "--p", "1bar", "--T", "300").out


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
    steps = cli("props", AIR, "--p", "1bar", "--T", "300 deg K:320K:18delta_degF", "--csv")
    assert columns(steps)["T [K]"] == pytest.approx([300, 310, 320])
    assert "difference" in cli("props", AIR, "--p", "1bar", "--T", "300delta_degC").err


def test_compare_tabulates_and_plots_deviations(cli):
    methane = ROOT / "configs" / "methane-lk.toml"
    done = cli("compare", methane, "--eos", "ideal,pr,LK", "--plot", "m.png")
    rows = {
        cells[1].strip(): cells[3]
        for cells in (line.split("|") for line in done.out.splitlines() if line.startswith("|"))
    }
    worst = 100 * (1 - PropsSI("Z", "P", 5e6, "T", 220, "Methane"))
    assert (
        float(rows["ideal"].split("/")[1]) == pytest.approx(worst, abs=0.06)
        and float(rows["lk"].split("/")[1]) < 1
    )
    assert imread("m.png").std() > 0.05


def test_study_names_the_cheapest_table(cli):
    done = cli("study", AIR, "--sizes", "16,64", "--meshes", "pT", "--target", "1e-4", "-o", "s")
    assert "biquintic on a pT mesh of 4,096 nodes" in done.out
    results = xr.load_dataset("s/study.nc").to_dataframe().set_index(["method", "setting"])
    assert (results.error.xs(64, level=1) < results.error.xs(16, level=1) / 8).all()
    assert (
        results.consistency_residual["bicubic"].max()
        < 1e-7
        < results.consistency_residual["per-property bicubic (baseline)"].min()
    )
    assert (
        len(Path("s/study.csv").read_text().splitlines()) == 9
        and imread("s/study.png").std() > 0.05
    )
    refined = lutgen.study(AIR, tolerances=[1e-3], meshes=["rhoe"], methods=["bicubic"])
    assert refined.error[0] < 1e-3 and refined.refined.all()


def test_the_html_report_in_a_browser(cli, tmp_path):
    need("chromium")
    attack = "<script>document.title='owned'</script><img src=x onerror=alert(1)>"
    settings = config(
        "pr", {"CO2": 1}, "ph", p=(1e6, 5e6), T=(230, 400), fluid={"description": attack}
    )
    build(settings, "t.nc")
    done = cli("report", "t.nc", "--html", "r.html", "--reference", ROOT / "configs" / "sco2.toml")
    assert done.status == 0 and "deviations from coolprop" in done.out
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ]
    flags += [f"--user-data-dir={tmp_path / 'profile'}", *["--no-sandbox"] * (os.geteuid() == 0)]
    page = subprocess.run(
        ["chromium", *flags, "--dump-dom", (tmp_path / "r.html").as_uri()],
        capture_output=True,
        text=True,
        timeout=90,
    ).stdout
    tags, texts, parser = [], [], html.parser.HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.handle_data = texts.append
    parser.feed(page)
    pictures = [attributes for tag, attributes in tags if tag == "img"]
    assert attack in texts and not {"script", "link"} & {tag for tag, _ in tags}
    assert all(picture["src"].startswith("data:image/png") for picture in pictures)
    assert {"Error of rho", "Error of c", "Deviation of rho"} <= {
        picture["alt"] for picture in pictures
    }
    assert {"Pass.", "Consistency", "Speed"} <= set(texts) and texts.count("pass") == 18
