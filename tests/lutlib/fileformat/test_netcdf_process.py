"""Reading and writing files beside other threads. Each test is a program: a fault is a crash."""

import sys

import pytest
from damage import FIXTURE
from support import run

PRELUDE = """
import os, signal, sys, threading
from pathlib import Path
import lutlib
from lutlib.fileformat.netcdf_process import _child

signal.alarm(DEADLOCK := 120)  # Seconds, after which a hang fails too.
threading.excepthook = lambda failure: (sys.__excepthook__(*failure[:3]), os._exit(1))
fixture, done = sys.argv[1], threading.Event()
checksum = lutlib.open_table(fixture).checksum

def opens(path=fixture):
    return lutlib.open_table(path).checksum == checksum

def start_an_idle_thread():
    threading.Thread(target=done.wait, daemon=True).start()
"""

BESIDE_XARRAY = """
import _thread, gc
from lutgen.tables.writer import write_dataset, write_table

def use_xarray():
    import xarray as xr
    while not done.is_set():
        xr.load_dataset(fixture)
        cycle = [xr.open_dataset(fixture)]  # Only the garbage collector will close it.
        cycle.append(cycle)
        gc.collect(0)
        rounds.release()
    stopped.set()

def use_tables(name):
    for _ in range(6):
        write_table(table._data, Path(name))
        assert opens(name) and opens() and rounds.acquire()

table, rounds, stopped = lutlib.open_table(fixture), threading.Semaphore(0), threading.Event()
assert "xarray" not in sys.modules
_thread.start_new_thread(use_xarray, ())
second = threading.Thread(target=use_tables, args=["second.nc"])
second.start()
use_tables("first.nc")
write_dataset(table.to_xarray(), Path("dataset.nc"))
assert opens("dataset.nc")
second.join()
done.set()
stopped.wait()
"""

ALONE = """
assert opens() and not _child._process
"""

ERRORS_COME_BACK = """
start_an_idle_thread()
Path("spoiled.nc").write_bytes(Path(fixture).read_bytes()[:-16].replace(b"OHDR", b"RDHO"))
try:
    opens("spoiled.nc")
    sys.exit("a damaged file opened")
except lutlib.TableFileError as error:
    assert "damaged" in str(error) and "HDF error" in str(error)
assert opens()
"""

A_KILLED_CHILD = """
from lutlib.fileformat.netcdf_process import netcdf_file
start_an_idle_thread()
try:
    with netcdf_file() as file:
        _child._process.kill()
        _child._process.wait()
        file.open(fixture)
    sys.exit("a dead process answered")
except ChildProcessError as error:
    assert "status -9" in str(error)
assert opens()
_child._process.kill()
_child._process.wait()
assert opens()
"""

FORK = """
from lutlib.fileformat.netcdf_process import netcdf_file
def hold():
    with netcdf_file():
        holding.set()
        done.wait()
holding = threading.Event()
threading.Thread(target=hold).start()
holding.wait()
kept = _child._process.pid
if not (pid := os.fork()):
    signal.alarm(DEADLOCK)
    sys.exit(not opens())
assert os.waitpid(pid, 0)[1] == 0
done.set()
assert opens() and _child._process.pid == kept
"""

ANOTHER_FOLDER = """
start_an_idle_thread()
assert opens()
os.mkdir(folder := b"\\xff\\\\")
os.chdir(folder)
os.umask(0o077)
from lutgen.tables.writer import write_table
write_table(lutlib.open_table(fixture)._data, Path("large.nc"))
os.truncate("large.nc", 129 * 2**20)
assert opens("large.nc") and os.stat("large.nc").st_mode & 0o777 == 0o600
"""

WITHOUT_PYTHON = """
from xarray.backends.locks import HDF5_LOCK
from lutlib.fileformat.netcdf_process import netcdf_file
start_an_idle_thread()
for sys.executable in ("", "solver", str(Path.cwd() / "python")):
    with netcdf_file():
        assert HDF5_LOCK.locked() and not _child._process
    assert opens() and not HDF5_LOCK.locked()
"""

PROGRAMS = {
    "xarray is imported later, and opens, reads and drops files": BESIDE_XARRAY,
    "one thread needs no child process": ALONE,
    "errors come back from the child": ERRORS_COME_BACK,
    "a killed child is named and replaced": A_KILLED_CHILD,
    "a fork in the middle of a read": FORK,
    "the working folder and the umask change": ANOTHER_FOLDER,
    "without an interpreter to start, xarray's lock is taken": WITHOUT_PYTHON,
}


@pytest.mark.slow
@pytest.mark.parametrize("name", PROGRAMS)
def test_files_beside_threads(name, tmp_path):
    code = f"{PRELUDE}{PROGRAMS[name]}print('finished')"
    assert run(sys.executable, "-c", code, FIXTURE, cwd=tmp_path) == "finished\n"
