"""Start worker processes, by a fork or as new interpreters, without losing one to Ctrl-C."""

import os
import signal
import socket
import subprocess
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from lutgen.parallel.serving import flush_output, serve

# What a new interpreter runs. Unlike multiprocessing's spawn, it does not run the caller's script
# again, and needs no further process to track resources.
_WORKER_PROGRAM = """\
import sys
descriptor, parent, *sys.path[:] = sys.argv[1:]
from lutgen.parallel.serving import serve
serve(int(descriptor), int(parent))
"""


class ForkedProcess:
    """A forked worker, with the methods of `subprocess.Popen` that a pool uses."""

    def __init__(self, end: socket.socket) -> None:
        flush_output()  # Otherwise the child would print what is buffered a second time.
        parent = os.getpid()
        self._exit_status: int | None = None
        self.pid = os.fork()
        if self.pid == 0:
            try:
                serve(end.detach(), parent)
            except Exception:
                traceback.print_exc()
            finally:
                os._exit(1)  # Never return into the copy of the parent's program.

    def poll(self) -> int | None:
        """None while the process lives."""
        return self._reap(os.WNOHANG)

    def wait(self) -> None:
        self._reap(0)

    def kill(self) -> None:
        if self.poll() is None:
            os.kill(self.pid, signal.SIGKILL)

    def _reap(self, options: int) -> int | None:
        if self._exit_status is None:
            try:
                ended, status = os.waitpid(self.pid, options)
            except ChildProcessError:  # Where SIGCHLD is ignored, the system reaps it.
                ended, status = self.pid, 0
            if ended:
                self._exit_status = status
        return self._exit_status


Process = ForkedProcess | subprocess.Popen[bytes]


def start_worker(end: socket.socket) -> Process:
    """Start a process that serves calls on `end`. Call it with `interrupts_deferred`.

    Forking saves each worker's imports, but is safe only on Linux, and without other threads.
    """
    if sys.platform == "linux" and threading.active_count() == 1:
        return ForkedProcess(end)
    import_path = [folder for folder in sys.path if isinstance(folder, str)]
    arguments = [str(end.fileno()), str(os.getpid()), *import_path]
    return subprocess.Popen([sys.executable, "-c", _WORKER_PROGRAM, *arguments], **_passing(end))


def _passing(end: socket.socket) -> dict[str, Any]:
    """The options of `subprocess.Popen` that hand this socket, and no other, to the child."""
    if sys.platform == "win32":
        end.set_inheritable(True)
        return {
            "startupinfo": subprocess.STARTUPINFO(lpAttributeList={"handle_list": [end.fileno()]}),
            "creationflags": subprocess.CREATE_NEW_PROCESS_GROUP,  # Out of the reach of Ctrl-C.
        }
    return {"pass_fds": [end.fileno()]}


@contextmanager
def interrupts_deferred() -> Iterator[None]:
    """Hold Ctrl-C back until the block ends, so that no process is left half started or ended.

    The handler is swapped because any thread may receive the signal. The signal is also blocked
    because a child inherits that, and so is safe from Ctrl-C until it can ignore it.
    """
    received: list[int] = []
    handler = signal.getsignal(signal.SIGINT)
    try:
        with ExitStack() as restore:
            if callable(handler) and threading.current_thread() is threading.main_thread():
                signal.signal(signal.SIGINT, lambda number, _: received.append(number))
                restore.callback(signal.signal, signal.SIGINT, handler)
            if sys.platform != "win32":
                mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
                restore.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
            yield
    finally:
        if received:
            signal.raise_signal(signal.SIGINT)
