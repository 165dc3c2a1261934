"""Exports of a table that holds a mixture's envelope: right output, or a refusal."""

import re
from pathlib import Path

import numpy as np
import pytest
from exported import TOLERANCE
from scipy.interpolate import RegularGridInterpolator
from support import build, config

from lutlib import Phase


@pytest.fixture
def attempt(cli):
    return lambda path, kind, *options: cli(
        "export", path, "--format", kind, "-o", "out", "--tolerance", TOLERANCE, *options
    )


@pytest.mark.parametrize("kind", ["moose", "openfoam"])
def test_single_phase_formats_say_where_the_envelope_lies(attempt, small_mixture, kind):
    bubble = small_mixture.engine.saturation(p=2e5).liquid.T
    dew = small_mixture.engine.saturation(p=3e5).vapor.T
    done = attempt(small_mixture.path, kind, "--p", "2:3bar")
    stated = re.search(r"phase envelope, from .* Pa and (\S+) to (\S+) K", done.err).groups()
    assert done.status == 2 and np.array(stated, float) == pytest.approx([bubble, dew], rel=1e-5)
    for T, status in ((f"{dew - 0.01}:600", 2), ("385:390", 2), (f"{dew + 0.01}:600", 0)):
        assert attempt(small_mixture.path, kind, "--p", "2:3bar", "--T", T).status == status


@pytest.mark.parametrize("kind", ["rgp", "su2"])
def test_gas_formats_say_what_they_leave_out_and_refuse_a_range_without_gas(
    attempt, small_mixture, kind
):
    done = attempt(small_mixture.path, kind, "--p", "2:3bar")
    assert done.status == 0 and "only hotter states" in done.err
    assert not re.search("nan|SAT_TABLE", Path("out").read_text())
    done = attempt(small_mixture.path, kind, "--p", "2:3bar", "--T", "350:410")
    assert done.status == 2 and "raise the highest T" in done.err


@pytest.mark.slow
def test_su2_takes_a_liquid_mixture_whole(attempt, small_mixture):
    done = attempt(small_mixture.path, "su2", "--p", "5:6bar", "--T", "300:350")
    assert done.status == 0 and not done.err
    rows = Path("out").read_text().split("<Data>\n")[1].split("</Data>")[0]
    T = 1 / np.loadtxt(rows.splitlines())[:, 3]
    assert T.min() < 300 and T.max() > 350 and "For SU2 8.4 or later" in done.out


def test_csv_marks_two_phases_and_meets_its_tolerance_in_a_range_of_nothing_else(
    attempt, small_mixture
):
    assert attempt(small_mixture.path, "csv", "--p", "2:3bar", "--T", "380:395").status == 0
    headings, *rows = Path("out").read_text().splitlines()
    columns = dict(
        zip(
            re.sub(r" \[.*?]", "", headings).split(","),
            np.loadtxt(rows, delimiter=",").T,
            strict=True,
        )
    )
    assert (columns["phase"] == Phase.TWO_PHASE).all() and np.isnan(columns["cp"]).all()
    axes = np.unique(columns["p"]), np.unique(columns["T"])
    p, T = np.random.default_rng(0).uniform((2e5, 380), (3e5, 395), (200, 2)).T
    rho = RegularGridInterpolator(axes, columns["rho"].reshape(axes[0].size, -1))((p, T))
    assert rho == pytest.approx(small_mixture.engine.state(p=p, T=T).rho, rel=TOLERANCE)


@pytest.mark.slow
def test_the_envelope_above_the_critical_pressure_is_not_taken_for_one_phase(attempt, shipped):
    path, part = shipped("lng").path, ("--p", "70:100bar", "--T", "220:300")
    assert "phase envelope" in attempt(path, "moose", *part).err
    assert attempt(path, "csv", *part).status == 0
    assert Path("out").stat().st_size < 5e6  # No nodes are spent on the jump in c.


@pytest.mark.slow
def test_a_lobe_is_seen_above_the_band(attempt, lobed):
    assert "splits into two phases again" in attempt(lobed.path, "rgp").err
    assert "phase envelope" in attempt(lobed.path, "openfoam", "--p", "90:100bar").err
    assert attempt(lobed.path, "rgp", "--T", "260:330").status == 0
    assert "nan" not in Path("out").read_text()


@pytest.mark.slow
def test_a_pseudo_pure_blend_gets_no_saturation_table(attempt):
    build(config("coolprop", {"R407C": 1}, "ph", p=(9e5, 11e5), T=(280, 330)), "t.nc")
    assert "no saturation table" in attempt("t.nc", "rgp").err
    assert "SAT_TABLE" not in Path("out").read_text()
