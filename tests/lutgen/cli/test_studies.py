"""The commands compare and study."""

from pathlib import Path

import pytest
import xarray as xr
from CoolProp.CoolProp import PropsSI
from matplotlib.image import imread
from support import AIR_CONFIG

import lutgen


def test_compare_tabulates_and_plots_deviations(cli):
    done = cli("compare", "methane-lk", "--eos", "ideal,Peng-Robinson,LK", "--plot", "m.png")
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
    assert rows["pr"] == rows["pr + constant cv"] == rows["pr + true cv (hybrid)"]
    assert "| gamma_pT" in done.out and "50 kPa to 5 MPa" in done.out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("compare", "CO2"), "add --p"),
        (("compare", "air", "--reference", "no-such-thing"), "is no equation of state"),
        (("study", "N2"), "add --p"),
        (("study", "air", "--sizes", "2", "-o", "a/b"), "sizes start at 4"),
    ],
)
def test_a_refusal_leaves_nothing_behind(arguments, words, cli):
    done = cli(*arguments)
    assert done.status == 2 and words in done.err and not list(Path().iterdir())


@pytest.mark.slow
def test_study_names_the_cheapest_table(cli):
    done = cli(
        "study", AIR_CONFIG, "--sizes", "16,64", "--meshes", "pT", "--target", "1e-4", "-o", "s"
    )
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
    refined = lutgen.study("air", tolerances=[1e-3], meshes=["rhoe"], methods=["bicubic"])
    assert refined.error[0] < 1e-3 and refined.refined.all()


@pytest.mark.slow
def test_a_study_of_a_mixture_says_what_it_leaves_out(cli):
    Path("m.toml").write_text('[fluid]\neos = "pr"\ncomposition = { pentane = 0.5, octane = 0.5 }')
    done = cli(
        "study",
        "m.toml",
        "--p",
        "2:3bar",
        "--T",
        "350:600",
        "--sizes",
        "16",
        "--methods",
        "bicubic",
    )
    assert done.status == 0 and "of the random states have two phases" in done.err
    assert "the pT tables only flag" in done.err and "the ph tables" not in done.err
