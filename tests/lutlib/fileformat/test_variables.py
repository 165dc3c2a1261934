"""The file holds what docs/file-format.md says, and other tools can read it."""

import json
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from damage import DATA, ENVELOPE_FIXTURE, FIXTURE, VARIABLES_FIXTURE
from specified_reader import SpecifiedLayersReader, SpecifiedReader
from support import box_states, need, run

import lutlib
from lutgen.tables.writer import write_table
from lutlib.accuracy.envelope import envelope_parts
from lutlib.fileformat.variables import format_version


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

    # Its time grows steeply with the number of variables. So two errors stand for all the like.
    whole, shorter = shipped(name).path, tmp_path / "shorter.nc"
    with xr.open_dataset(whole) as dataset:
        errors = [each for each in dataset.variables if each.startswith("max_error_")]
        forms = {(v.dims, v.dtype, v.units, *v.attrs) for v in map(dataset.get, errors)}
        assert len(forms) == 1 and all(each.isidentifier() for each in errors)
        kept = [each for each in dataset.variables if each not in errors[1:-1]]
    need("nccopy")
    run("nccopy", "-V", ",".join(kept), whole, shorter)
    CheckSuite.load_all_available_checkers()
    output = tmp_path / "cf.txt"
    passed, errors = ComplianceChecker.run_checker(
        str(shorter), ["cf:1.8"], 0, "normal", output_filename=str(output)
    )
    assert passed and not errors, output.read_text()


@pytest.mark.parametrize("name", ["air", "air-rhoe", "fixture"])
def test_the_format_page_is_enough_to_write_a_reader(shipped, name):
    path = FIXTURE if name == "fixture" else shipped(name).path
    table, reader = lutlib.open_table(path), SpecifiedReader(path)
    for p, T in zip(*box_states(table, 12), strict=True):
        state = table.state(p=p, T=T)
        found = reader.state(*(getattr(state, key) for key in table._data.axes))
        assert found == pytest.approx({key: getattr(state, key) for key in found}, rel=1e-9)


def without_patches(data):
    """Return an envelope of the kind that a pseudo-pure fluid has."""
    names = ("patch_knots", "patches", "patch_status")
    return replace(data, **{name: getattr(data, name)[:0] for name in names})


@pytest.mark.parametrize("name", ["lobe", "band", "no patches"])
def test_the_format_page_is_enough_to_read_an_envelope(small_mixture, tmp_path, name):
    path = ENVELOPE_FIXTURE if name == "lobe" else small_mixture.path
    if name == "no patches":
        write_table(without_patches(small_mixture.table._data), path := tmp_path / "table.nc")
    table, reader = lutlib.open_table(path), SpecifiedReader(path)
    data, random = table._data, np.random.default_rng(0)
    for part in envelope_parts(data):
        p = random.uniform(*part.curves.knots[[0, -1]], 60)
        anywhere = part.enthalpy(p, random.uniform(-0.2, 1.2, p.size))
        near_sides = part.sides("h", p) + random.uniform(-1.2, 1.2, p.size) * data.seam
        state = table.state(p=p, h=[anywhere, *near_sides], out_of_range="nan")
        held = list(zip(*np.nonzero(state.status == 0), strict=True))
        assert len(held) > p.size
        for at in held:
            found = reader.state(state.p[at], state.h[at])
            assert ("quality" in found) == (state.phase[at] == lutlib.Phase.TWO_PHASE)
            assert found == pytest.approx({key: getattr(state, key)[at] for key in found}, rel=1e-9)


def test_the_format_page_is_enough_to_read_layers():
    table, reader = lutlib.open_table(VARIABLES_FIXTURE), SpecifiedLayersReader(VARIABLES_FIXTURE)
    random, statuses = np.random.default_rng(0), set()
    for T in np.geomspace(0.1, 1400, 60) + table.limits["T"][0]:
        start = 0.8 if T < 340 else 0.0  # Only the wettest corner has a dew line.
        ranges = {"p": table.limits["p"], **table.variables}
        values = {k: np.interp(random.uniform(start, 1), (0, 1), ranges[k]) for k in ranges}
        p = values.pop("p")
        state = table.state(p=p, T=T, **values, out_of_range="nan")
        found = reader.state_at(p, T, np.array(list(values.values())))
        statuses.add(int(found["status"]))
        for key, value in found.items():
            rounding = 1e-6 if key == "viscosity" else 1e-11  # Surfaces are summed as float32.
            assert value == pytest.approx(getattr(state, key), rel=rounding), key
    assert statuses == {lutlib.Status.OK, lutlib.Status.BELOW_DEW_POINT}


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
    ("cut_status", "version"),
    [(lutlib.Status.UNSTABLE, 1), (lutlib.Status.SOLID, 2), (lutlib.Status.SECOND_LIQUID, 2)],
)
def test_a_table_gets_the_lowest_version_that_holds_it(tmp_path, cut_status, version):
    data = replace(lutlib.open_table(FIXTURE)._data, cut_status=int(cut_status))
    write_table(data, path := tmp_path / "table.nc")
    table = lutlib.open_table(path)
    assert table._data.cut_status == cut_status
    for content in (xr.load_dataset(path), table.to_xarray()):
        assert content.attrs["format_version"] == version


def test_an_envelope_needs_version_2_only_if_it_is_held():
    """A reader of version 1 would take one without patches for a pure fluid's dome."""
    held = lutlib.open_table(ENVELOPE_FIXTURE)._data
    flagged = lutlib.open_table(DATA / "format-1-mixture.nc")._data
    assert [format_version(data) for data in (held, without_patches(held), flagged)] == [2, 2, 1]
