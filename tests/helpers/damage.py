"""Damaged, foreign and oversized tables, with what Python and C must say of each."""

import shutil
from collections.abc import Callable
from typing import NamedTuple

import netCDF4
import numpy as np
import xarray as xr
from support import ROOT

from lutlib.fileformat.tabledata import ENVELOPE_ARRAYS, MAX_SEGMENTS
from lutlib.fileformat.variables import checksum

DATA = ROOT / "tests" / "data"
FIXTURE = DATA / "format-1.nc"
ENVELOPE_FIXTURE = DATA / "format-2-envelope.nc"  # It has patches and a lobe.
VARIABLES_FIXTURE = DATA / "format-2-variables.nc"


class Damage(NamedTuple):
    apply: Callable
    message: str
    c_status: int


def edited(change, reseal=False, source=FIXTURE):
    """`reseal` gives the edited file a right checksum, so that only validation can refuse it."""

    def apply(path):
        shutil.copy(source, path)
        with netCDF4.Dataset(path, "a") as file:
            file.set_auto_mask(False)
            change(file)
            if reseal:
                file.checksum = checksum(
                    file.__dict__,
                    (np.asarray(file[name][...]) for name in file.checksum_variables.split()),
                )

    return apply


def put(name, index, value):
    return lambda file: file[name].__setitem__(index, value)


def unlist(*names):
    """Readers heed only the variables that the checksum covers."""

    def change(file):
        kept = [name for name in file.checksum_variables.split() if name not in names]
        file.checksum_variables = " ".join(kept)

    return change


def seam_as_an_array(file):
    """Without the lobe and the patches, a table that seems to have no seam is a pure fluid's."""
    unlist(*ENVELOPE_ARRAYS)(file)
    for name in ("lobe_segment", "patch"):
        file.renameDimension(name, f"no_{name}")
    file.renameVariable("seam", "no_seam")
    file.createVariable("seam", "f8", ("side",))[:] = 100.0


def seam_without_a_band(file):
    unlist("band_knots", "band")(file)
    file.renameDimension("band_segment", "other")
    file.createVariable("seam", "f8")[...] = 100.0
    file.checksum_variables += " seam"


def in_the_envelope(change, message="inconsistent"):
    """A fault that only validation can find."""
    return Damage(edited(change, reseal=True, source=ENVELOPE_FIXTURE), message, 28)


def in_the_layers(change, message="inconsistent"):
    return Damage(edited(change, reseal=True, source=VARIABLES_FIXTURE), message, 28)


def declaring(x_nodes, y_nodes, **others):
    def apply(path):
        with netCDF4.Dataset(FIXTURE) as real, netCDF4.Dataset(path, "w") as file:
            file.setncatts(real.__dict__)
            sizes = {"p": x_nodes, "h": y_nodes, "row": x_nodes - 1, "range_segment": 1}
            for name, size in (sizes | others).items():
                file.createDimension(name, size)

    return apply


def flipped_at(mark):
    """Spoil a byte of HDF5's own structures."""

    def apply(path):
        content = bytearray(FIXTURE.read_bytes())
        content[content.rindex(mark) + 30] ^= 0xFF
        path.write_bytes(content)

    return apply


def half_written(path):
    """What a reader finds while a writer is at work, or after it was killed."""
    with netCDF4.Dataset(FIXTURE) as real, netCDF4.Dataset(path, "w") as file:
        file.setncatts(real.__dict__)
        file.sync()
        content = path.read_bytes()
    path.write_bytes(content)


DAMAGES = {
    # Fuzzing showed that damage in these two structures can crash HDF5 1.10.
    "a flipped link": Damage(flipped_at(b"FHDB"), "checksum", 27),
    "a flipped heap": Damage(flipped_at(b"GCOL"), "checksum", 27),
    "classic": Damage(
        lambda path: xr.Dataset().to_netcdf(path, format="NETCDF3_CLASSIC"),
        "not a realgas-lut table",
        24,
    ),
    "a flipped coefficient": Damage(edited(put("potential", (0, 0, 1, 1), 7.0)), "checksum", 27),
    "a flipped node": Damage(edited(put("rho", (1, 1), 7.0)), "checksum", 27),
    "a flipped error": Damage(edited(put("max_error_rho", ..., 0.0)), "checksum", 27),
    "an edited config": Damage(edited(lambda file: file.setncattr("config", "{}")), "checksum", 27),
    "truncated": Damage(
        lambda path: path.write_bytes(FIXTURE.read_bytes()[:30000]), "truncated", 23
    ),
    "a cut seal": Damage(lambda path: path.write_bytes(FIXTURE.read_bytes()[:-3]), "truncated", 23),
    "a flipped seal": Damage(
        lambda path: path.write_bytes(FIXTURE.read_bytes().replace(b"RGL-", b"RGB-")),
        "checksum",
        27,
    ),
    "empty": Damage(lambda path: path.write_bytes(b""), "truncated", 23),
    "text": Damage(lambda path: path.write_text("p,T\n1,2\n"), "not a netCDF file", 23),
    "foreign": Damage(
        lambda path: xr.Dataset({"rain": ("x", [1.0])}).to_netcdf(path),
        "not a realgas-lut table",
        24,
    ),
    "newer": Damage(
        edited(lambda file: file.setncattr("format_version", 3)), "version 3, which is newer", 25
    ),
    "version 0": Damage(
        edited(lambda file: file.setncattr("format_version", 0)), "no format version 0", 28
    ),
    "an unknown cut status": Damage(
        edited(put("cut_status", ..., 11), reseal=True), "inconsistent", 28
    ),
    "half written": Damage(half_written, "open for writing", 30),
    "a lost variable": Damage(
        edited(lambda file: file.renameVariable("surfaces", "x")), "lacks 'surfaces'", 28
    ),
    "too many nodes": Damage(declaring(10**6, 10**6), "GB of memory", 26),
    "more nodes than bytes": Damage(declaring(5000, 5000), "GB of memory", 26),
    "an axis out of order": Damage(edited(put("p", 1, 1e9), reseal=True), "inconsistent", 28),
    "a NaN knot": Damage(edited(put("band_knots", 1, np.nan), reseal=True), "inconsistent", 28),
    "too many log rows": Damage(
        edited(put("log_rows", ..., 10**6), reseal=True), "inconsistent", 28
    ),
    "a flipped patch": Damage(
        edited(put("patches", (0, 0, 1, 1), 7.0), source=ENVELOPE_FIXTURE), "checksum", 27
    ),
    "too many patches": Damage(declaring(5, 5, patch=MAX_SEGMENTS + 1), "too large", 26),
    "too long a lobe": Damage(declaring(5, 5, lobe_segment=MAX_SEGMENTS + 1), "too large", 26),
    "a lost seam": in_the_envelope(unlist("seam")),
    "a lost lobe": in_the_envelope(unlist("lobe"), "lacks 'lobe'"),
    "lost patch statuses": in_the_envelope(unlist("patch_status"), "lacks 'patch_status'"),
    "uncounted patches": in_the_envelope(
        lambda file: file.renameDimension("patch", "other"), "has the shape"
    ),
    "a seam that is an array": in_the_envelope(seam_as_an_array, "seam has the shape"),
    "a negative seam": in_the_envelope(put("seam", ..., -1.0)),
    "an endless seam": in_the_envelope(put("seam", ..., np.inf)),
    "a seam without a band": Damage(edited(seam_without_a_band, reseal=True), "inconsistent", 28),
    "an envelope both held and flagged": in_the_envelope(put("band_status", ..., 6)),
    "a lobe out of order": in_the_envelope(put("lobe_knots", 1, 1e9)),
    "a NaN patch knot": in_the_envelope(put("patch_knots", 1, np.nan)),
    "a late first patch": in_the_envelope(put("patch_knots", 0, 0.25)),
    "an early last patch": in_the_envelope(put("patch_knots", -1, 9.5)),
    "a patch across two strips": in_the_envelope(put("patch_knots", 2, 1.25)),
    "a clamped patch": in_the_envelope(put("patch_status", 0, 2)),
    "a negative patch status": in_the_envelope(put("patch_status", 0, -1)),
    "an unknown patch status": in_the_envelope(put("patch_status", 0, 11)),
    "a flipped layer": Damage(
        edited(put("layers", (0, 0, 1, 1, 1), 7.0), source=VARIABLES_FIXTURE), "checksum", 27
    ),
    "lost layers": in_the_layers(unlist("layers"), "lacks 'layers'"),
    "uncounted variables": in_the_layers(
        lambda file: file.renameDimension("variable", "other"), "has the shape"
    ),
    "an endless name": in_the_layers(put("variable_names", (0, 31), 65), "variable's name"),
    "an empty range": in_the_layers(put("variable_ranges", (0, 1), 0.0)),
    "too high a degree": in_the_layers(put("layer_degrees", (1, 0), 33)),
    "a negative degree": in_the_layers(put("surface_degrees", (1, 1), -1)),
    "too high a root": in_the_layers(put("root_powers", (0, 0), 100)),
    "a boundary that ends early": in_the_layers(put("boundary_first", -1, 0.999)),
    "a NaN in the boundary": in_the_layers(put("boundary", (0, 0, 0, 0, 0), np.nan)),
    "a boundary without a status": in_the_layers(put("boundary_status", (0, 0, 0), 0)),
}
