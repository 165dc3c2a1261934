"""The file holds what docs/file-format.md says, and other tools can read it."""

import json
import zlib
from dataclasses import replace

import netCDF4
import numpy as np
import pytest
import xarray as xr
from damage import FIXTURE
from numpy.polynomial import polynomial as P
from support import box_states, need, run

import lutlib
from lutgen.tables.writer import write_table


def test_the_file_explains_itself_to_xarray(shipped):
    built = shipped("air")
    with xr.open_dataset(built.path) as file:
        assert file.rho.dims == ("T", "p") and file.rho.attrs["units"] == "kg m-3"
        assert all("long_name" in variable.attrs for variable in file.variables.values())
        assert file.cp.values.T == pytest.approx(
            built.engine.state(p=file.p.values[:, None], T=file["T"].values).cp, rel=1e-12
        )
        assert float(file.max_error_rho) == built.table.report.max_error["rho"]
        assert json.loads(file.attrs["config"])["fluid"]["species"]["N2"]["Tc"] == pytest.approx(
            126.192
        )
        assert file.attrs["format_version"] == 1


@pytest.mark.slow
@pytest.mark.parametrize("name", ["air", "air-rhoe", "co2-transcritical-pr"])
def test_the_file_passes_a_cf_checker(shipped, tmp_path, name):
    from compliance_checker.runner import CheckSuite, ComplianceChecker

    CheckSuite.load_all_available_checkers()
    output = tmp_path / "cf.txt"
    passed, errors = ComplianceChecker.run_checker(
        str(shipped(name).path), ["cf:1.8"], 0, "normal", output_filename=str(output)
    )
    assert passed and not errors, output.read_text()


def read_by_the_specification(path, x, y):
    """One single-phase state, written from docs/file-format.md alone."""
    with netCDF4.Dataset(path) as file:
        file.set_auto_mask(False)
        v, attributes = (
            {name: variable[...] for name, variable in file.variables.items()},
            file.__dict__,
        )
    crc = 0
    for name in ("inputs", "method", "config", "notes", "error_report", "checksum_variables"):
        crc = zlib.crc32(attributes[name].encode("ascii") + b"\0", crc)
    for name in attributes["checksum_variables"].split():
        crc = zlib.crc32(np.where(np.isnan(v[name]), np.nan, v[name]).astype("<f8").tobytes(), crc)
    assert attributes["checksum"] == f"crc32:{crc:08x}"

    def place(knots, value):
        k = min(np.searchsorted(knots, value, "right"), len(knots) - 1) - 1
        return k, (value - knots[k]) / (knots[k + 1] - knots[k]), knots[k + 1] - knots[k]

    def curve(name, at):
        k, share, _ = place(v[f"{name}_knots"], at)
        return v[name][k] @ (2 * share - 1) ** np.arange(8)

    kind, R = attributes["inputs"], v["gas_constant"]
    xs, ys = (v[name] for name in {"pT": "pT", "ph": "ph", "rhoe": ("rho", "e")}[kind])
    (i, t, dx), (j, u, dy), (low, high) = place(xs, x), place(ys, y), curve("range", x)
    assert low <= y <= high
    if "band" in v and x >= v["band_knots"][0]:
        y_L = curve("band", min(x, v["band_knots"][-1]))[0, int(kind == "ph")]
        liquid = (x <= v["band_knots"][-1] and y <= y_L) or y_L > high
        i += (len(xs) - 1) * (liquid and len(xs) - 1 + i < len(v["potential"]))
    c, log = v["potential"][i, j], R * (i < v["log_rows"])
    F, Fx, Fy = (
        P.polyval2d(t, u, c),
        P.polyval2d(t, u, P.polyder(c)) / dx,
        P.polyval2d(t, u, P.polyder(c, axis=1)) / dy,
    )
    if kind == "pT":
        state = {"T": y, "v": Fx + log * y / x, "s": -Fy - log * np.log(x)}
    else:
        slope = -(Fx - log / x) / Fy
        state = {"T": 1 / Fy, "s": F - log * np.log(x)} | (
            {"v": slope} if kind == "ph" else {"p": x * x * slope}
        )
    mu, k, _, b = (P.polyval2d(t, u, surface.astype(float)) for surface in v["surfaces"][i, j])
    k += (max(b, 0) * max(v["T_enhancement"] - state["T"], 0)) ** (0.63 / 1.239) * (
        v["surface_mask"] >> 3 & 1
    )
    return state | {"viscosity": mu, "conductivity": k}


@pytest.mark.parametrize("name", ["air", "air-rhoe", "fixture"])
def test_the_format_page_is_enough_to_write_a_reader(shipped, name):
    path = FIXTURE if name == "fixture" else shipped(name).path
    table = lutlib.open_table(path)
    for p, T in zip(*box_states(table, 12), strict=True):
        state = table.state(p=p, T=T)
        found = read_by_the_specification(path, *(getattr(state, key) for key in table._data.axes))
        assert found == pytest.approx({key: getattr(state, key) for key in found}, rel=1e-9)


def test_the_checksum_survives_recompression_and_xarray(shipped, tmp_path):
    need("nccopy")
    built, copy = shipped("humid-air"), tmp_path / "la table d'été №1.nc"
    for make in (
        lambda: run("nccopy", "-d", "9", built.path, copy),
        lambda: run("nccopy", "-d", "0", "-k", "netCDF-4", built.path, copy),
        lambda: xr.load_dataset(built.path).to_netcdf(copy),
        lambda: built.table.to_xarray().to_netcdf(copy),
    ):
        make()
        assert lutlib.open_table(copy).checksum == built.table.checksum


@pytest.mark.parametrize(
    ("cut_status", "version"), [(lutlib.Status.UNSTABLE, 1), (lutlib.Status.SOLID, 2)]
)
def test_a_table_gets_the_lowest_version_that_holds_it(tmp_path, cut_status, version):
    data = replace(lutlib.open_table(FIXTURE)._data, cut_status=int(cut_status))
    write_table(data, path := tmp_path / "table.nc")
    table = lutlib.open_table(path)
    assert table._data.cut_status == cut_status
    for content in (xr.load_dataset(path), table.to_xarray()):
        assert content.attrs["format_version"] == version
