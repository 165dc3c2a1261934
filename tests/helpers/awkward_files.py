"""Names and locks that must not keep Python or C from opening a sound table."""

import fcntl
import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import netCDF4

# Relative to the working folder. The first is a folder "file:", with "table.nc" in it.
ODD_NAMES = [
    "file://table.nc",
    "file:/a/table.nc#mode=nczarr,file",
    "[log]table.nc",
    "what?/#1 [a].nc",
    "back\\slash/table.n\\c",
    "c:/table.nc",
    " blanks ",
    "line\nbreak%20.nc",
    "été №1.nc",
    os.fsdecode(b"caf\xe9/\xff.n\xe7"),
    "n" * 255,
]

_HOLD = """
import sys, netCDF4
file = netCDF4.Dataset(sys.argv[1], sys.argv[2])
file.sync() if sys.argv[2] == "w" else None
print(flush=True)
sys.stdin.read()
"""


def make_folder_for(name):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    return name


@contextmanager
def open_elsewhere(path, mode="a"):
    command = [sys.executable, "-c", _HOLD, path, mode]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert holder.stdout.readline()
        yield


@contextmanager
def flocked(path):
    with open(path, "rb") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield


LOCKS = {
    "flock": flocked,
    "open for writing in another process": open_elsewhere,
    "open for writing in this process": lambda path: netCDF4.Dataset(path, "a"),
    "open for reading in this process": netCDF4.Dataset,
}


def pad_until_mapped(path):
    """Lengthen a table, by a hole, beyond the size that the readers copy. It loses its seal."""
    os.truncate(path, 129 * 2**20)
