"""Run libnetcdf where no other thread can be using it.

libnetcdf and HDF5 crash if two threads enter them. No lock prevents that: xarray takes its own for
data but not for metadata, netCDF4 takes none, and a thread may import either at any moment. So a
program with one thread calls the library itself, and any other hands its calls to a child process.
"""

import _thread
import atexit
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext, suppress
from functools import partial
from pathlib import Path
from typing import IO, Any, cast

from lutlib.fileformat.netcdf import NetcdfFile

_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_READY = b"lutlib is ready\n"


def serve() -> None:
    """The child's life: answer calls until the parent closes the pipe, or dies."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a library prints must not get among the replies.
    file = NetcdfFile()
    os.chdir(os.sep)  # Keep no folder of the parent's busy.
    replies.write(_READY)
    replies.flush()
    with suppress(EOFError):
        while True:
            method, arguments = pickle.load(sys.stdin.buffer)
            try:
                _send(replies, (getattr(file, method)(*arguments), None))
            except Exception as error:
                _send(replies, (None, error))


def _send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
    pipe.flush()


class _Child:
    """Stands in for a `NetcdfFile`. It stays between files, as a start costs many reads."""

    def __init__(self) -> None:
        self.turn = threading.Lock()
        self._process: Any = None

    def start(self) -> bool:
        """Return whether the process runs. A frozen or embedding program may have no Python."""
        if self._process and self._process.poll() is None:
            return True
        self.stop()
        if getattr(sys, "frozen", False) or "python" not in Path(sys.executable or "").name.lower():
            return False
        ready = False
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-c", _START, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                start_new_session=True,  # Ctrl-C is for the parent.
            )
            ready = any(line.endswith(_READY) for line in self._process.stdout)
        except OSError:
            pass
        finally:
            if not ready:
                self.stop()
        return ready

    def stop(self) -> None:
        process, self._process = self._process, None
        if process:
            process.kill()
            with suppress(OSError), process:  # Closes the pipes, and waits.
                pass

    def leave_to_parent(self) -> None:
        """After a fork. The lock's holder is gone, and half a call may lie in a pipe's buffer."""
        process, self._process, self.turn = self._process, None, threading.Lock()
        if process:
            process.stdin.raw.close()
            process.stdout.raw.close()
            process.returncode = 0  # Nothing to wait for.

    def close(self) -> None:
        if self._process:
            self._call("close")

    def __getattr__(self, method: str) -> Any:
        return partial(self._call, method)

    def _call(self, method: str, *arguments: object) -> Any:
        """Any failure ends the process, whose pipes or library it may have left in disorder."""
        process = self._process
        try:
            try:
                _send(process.stdin, (method, arguments))
                result, error = pickle.load(process.stdout)
            except (OSError, EOFError, pickle.UnpicklingError):
                self.stop()
                raise ChildProcessError(
                    f"the process that runs libnetcdf ended with status {process.returncode}"
                ) from None
            if error:
                raise error
        except BaseException:
            self.stop()
            raise
        return result


_child = _Child()
atexit.register(_child.stop)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_child.leave_to_parent)


def _is_only_thread() -> bool:
    """`threading` does not count the threads that were started without it."""
    is_main = threading.current_thread() is threading.main_thread()
    return is_main and threading.active_count() == 1 and not _thread._count()  # noqa: SLF001


def _xarray_lock() -> Any:
    backend = sys.modules.get("xarray.backends.netCDF4_")
    return getattr(backend, "NETCDF4_PYTHON_LOCK", nullcontext())


@contextmanager
def netcdf_file(keep_child: bool = True) -> Iterator[NetcdfFile]:
    """Give a `NetcdfFile` that is safe beside other threads, and close it afterwards.

    Without `keep_child`, a child process ends with the file instead of waiting for the next one.
    """
    with _child.turn:
        if _is_only_thread():
            with closing(NetcdfFile()) as file:
                yield file
        elif _child.start():
            try:
                with closing(_child):
                    yield cast(NetcdfFile, _child)
            finally:
                if not keep_child:
                    _child.stop()
        else:  # The best that is left: it keeps out xarray's reads and writes of data.
            with _xarray_lock(), closing(NetcdfFile()) as file:
                yield file
