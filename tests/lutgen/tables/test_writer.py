"""Files are written under any name, and in spite of locks."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from awkward_files import LOCKS, ODD_NAMES, make_folder_for
from damage import FIXTURE

import lutlib
from lutgen.tables.writer import write_dataset, write_table


@pytest.mark.slow
@pytest.mark.parametrize("name", ODD_NAMES, ids=lambda name: ascii(name[:30]))
def test_any_name_can_be_written_and_read(cli, name):
    table = lutlib.open_table(FIXTURE)
    write_table(table._data, Path(make_folder_for(name)))
    assert lutlib.open_table(name).checksum == table.checksum
    assert cli("info", name).status == 0
    assert [path for path in Path().rglob("*") if path.is_file()] == [Path(name)]


@pytest.mark.parametrize("lock", LOCKS)
def test_a_locked_table_opens_and_can_be_replaced(tmp_path, lock):
    path, sound = Path(shutil.copy(FIXTURE, tmp_path)), lutlib.open_table(FIXTURE)
    with LOCKS[lock](path):
        assert lutlib.open_table(path).checksum == sound.checksum
        checksum = write_table(replace(sound._data, notes=["another"]), path)
        assert lutlib.open_table(path).checksum == checksum != sound.checksum


def test_a_dataset_is_written_as_xarray_reads_it(tmp_path):
    columns = {"mesh": ["pT", "rhoe"], "nodes": [4, 2**40], "size": [1.5, np.nan]}
    dataset = xr.Dataset(
        {name: ("case", values, {"long_name": name}) for name, values in columns.items()},
        attrs={"title": "été", "skipped": ""},
    )
    write_dataset(dataset, tmp_path / "study.nc")
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "study.nc"), dataset)
