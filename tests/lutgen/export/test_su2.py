"""SU2's triangles, read back, interpolated and inverted as SU2 does."""

import re
from pathlib import Path

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from exported import TOLERANCE, assert_as_stated
from matplotlib.tri import LinearTriInterpolator, Triangulation
from support import AIR, box_states, config

import lutgen
from lutgen.export import su2_states


class Dragon:
    """A .drg file. `energy` arguments are the file's; `offset` is what that adds to the table's."""

    def __init__(self, text):
        blocks = dict(re.findall(r"^<(\w+)>\n(.*?)^</\1>$", text, re.DOTALL | re.MULTILINE))
        assert list(blocks) == ["Header", "Data", "Connectivity", "Hull"]
        header = {k: v.split() for k, v in re.findall(r"\[(.*)\]\n([^\[]*)", blocks["Header"])}
        data, triangles, hull = (np.loadtxt(blocks[key].splitlines()) for key in list(blocks)[1:])
        assert header["Version"] == ["1.0.1"]
        counts = [int(header[f"Number of {k}"][0]) for k in ("points", "triangles", "hull points")]
        assert counts == [len(data), len(triangles), len(hull)]
        names = (name.split(":")[1] for name in header["Variable names"])
        self.columns, self.hull = dict(zip(names, data.T, strict=True)), set(hull - 1)
        self.offset = float(re.search(r"shifted by (\S+) J/kg", text)[1])
        rho, energy = self.columns["Density"], self.columns["Energy"]
        self.centre = np.array([[rho.min() + rho.max()], [energy.min() + energy.max()]]) / 2
        self._scale = np.ptp(rho) / np.ptp(energy)
        self.mesh = Triangulation(rho, energy * self._scale, triangles - 1)
        self._surfaces = {k: LinearTriInterpolator(self.mesh, f) for k, f in self.columns.items()}

    def state(self, rho, energy):
        """Return p, T, and their slopes in rho and e as a matrix; NaN outside the mesh."""
        at = {key: f(rho, energy * self._scale).filled(np.nan) for key, f in self._surfaces.items()}
        T = 1 / at["dsde_rho"]
        p = -(rho**2) * T * at["dsdrho_e"]
        dpde = p * -T * at["d2sde2"] - rho**2 * T * at["d2sdedrho"]
        dpdrho = 2 * p / rho - p * T * at["d2sdedrho"] - rho**2 * T * at["d2sdrho2"]
        return p, T, np.array([[dpdrho, dpde], [-(T**2) * at["d2sdedrho"], -(T**2) * at["d2sde2"]]])

    def density(self, p, T, relaxation):
        """SU2 8.1's 50 steps from an ideal gas, as long as they stay in the mesh."""
        p_centre, T_centre, _ = self.state(*self.centre)
        at = self.centre * [p / p_centre * T_centre / T, T / T_centre]
        for _ in range(50):
            *found, slopes = self.state(*at)
            at += relaxation * np.linalg.solve(slopes[..., 0], [[p], [T]] - np.array(found))
        return at[0, 0]


@pytest.mark.parametrize(
    ("name", "tolerance"),
    [
        ("air", TOLERANCE),
        pytest.param("sco2", TOLERANCE, marks=pytest.mark.slow),
        pytest.param("orc-mm", 2e-3, marks=pytest.mark.slow),  # A finer file takes long to read.
    ],
)
def test_su2(export, name, tolerance):
    table, text, stated = export(name, "su2", "--tolerance", tolerance)
    file = Dragon(text)
    state = table.state(**dict(zip("pT", box_states(table, 30000), strict=True)))
    # Of a fluid with a dome the range is the gas, and from 2 % above Tc on everything.
    gas = (state.quality == 1) & (state.p < 1e6) | (state.T > 531) | (name != "orc-mm")
    p, _, ((dpdrho, dpde), _) = file.state(state.rho[gas], state.e[gas] + file.offset)
    assert np.isfinite(p).all() and gas.mean() > 0.3
    assert_as_stated(p / state.p[gas] - 1, stated["p"], tolerance)
    c = np.sqrt(dpdrho + p / state.rho[gas] ** 2 * dpde)
    assert np.abs(c / state.c[gas] - 1).max() < 10 * tolerance
    assert (file.columns["dsde"] == file.columns["dsde_rho"]).all()  # The name in SU2 8.5.
    assert np.isfinite(file.state(*file.centre)[0])
    # SU2's time to load the file grows with the number of distinct densities.
    assert np.unique(file.columns["Density"]).size < 4 * np.sqrt(file.columns["s"].size)
    border = set(file.mesh.triangles[file.mesh.neighbors < 0])
    assert file.hull & set(file.mesh.triangles.ravel()) <= border
    if name == "air":
        assert file.hull == border and not file.offset


@pytest.mark.parametrize("zero", [None, {"p": 1e5, "T": 600}])
def test_su2_starts_air_at_its_density_with_the_printed_settings(cli, built_once, zero):
    fluid = {"reference_state": zero} if zero else {}
    settings = config("pr", AIR, "pT", fluid=fluid, p=(5e4, 1e6), T=(250, 700))
    done = cli(
        "export",
        built_once(f"air-zero-{bool(zero)}", settings).path,
        "--format",
        "su2",
        "-o",
        "out",
    )
    file = Dragon(Path("out").read_text())
    relaxation = float(re.search(r"DATADRIVEN_NEWTON_RELAXATION= (\S+)", done.out)[1])
    expected = PropsSI("D", "P", 1e5, "T", 300, "Air")
    assert done.status == 0 and file.density(1e5, 300, relaxation) == pytest.approx(expected, 1e-3)
    assert ("shifted by" in done.out) == bool(zero) == bool(file.offset)
    assert file.columns["Energy"][file.mesh.triangles].min() > 0
    p, T, _ = file.state(*file.centre)
    assert p / (file.centre[0] * T) == pytest.approx(287.05, rel=0.02)  # SU2's gas constant.


def test_su2_names_the_releases_that_miss_states(cli, shipped):
    command = ("export", shipped("air").path, "--format", "su2", "-o", "out", "--T", "250:400")
    assert "For SU2 8.0 or later" in cli(*command, "--p", "1:5bar").out
    wide = cli(*command).out
    assert "For SU2 8.2 or later" in wide and "8.0 and 8.1 silently miss rho(h,s)" in wide


@pytest.mark.slow
def test_su2_without_the_model_narrows_the_range_and_says_so(cli, built_once, monkeypatch):
    def refuse(settings):
        raise lutgen.ConfigError("as for a model that is the user's own function")

    monkeypatch.setattr(su2_states, "load_internal_engine", refuse)
    built = built_once("air-rho-T", config("pr", AIR, "rhoe", rho=(1, 10), T=(250, 500)))
    done = cli(
        "export", built.path, "--format", "su2", "-o", "out", "--p", "2:6bar", "--T", "250:500"
    )
    box = re.search(r"narrowed, and runs from (\S+) to (\S+) Pa and (\S+) to (\S+) K", done.err)
    p_low, p_high, T_low, T_high = map(float, box.groups())
    assert done.status == 0 and 250 < T_low < 270 and T_high > 470
    state = built.engine.state(p=np.array([p_low, p_high])[:, None], T=[T_low, T_high])
    file = Dragon(Path("out").read_text())
    assert file.state(state.rho, state.e + file.offset)[0] == pytest.approx(state.p, rel=1e-3)
