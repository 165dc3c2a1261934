"""Run `staged_program.py`, and stop, kill or interrupt its processes at exact moments."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

HANG_SECONDS = 120  # Only a hang takes this long.
STARTS = ["fork", "fresh"]
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's process states")


def wait_until(condition):
    deadline = time.monotonic() + HANG_SECONDS
    while not condition():
        assert time.monotonic() < deadline, "it hangs"
        time.sleep(0.005)


def wait_for_status(process, status):
    wait_until(lambda: process.status() == status)


def stop(process):
    process.suspend()
    wait_for_status(process, psutil.STATUS_STOPPED)


def run_until_blocked(process):
    process.resume()
    wait_for_status(process, psutil.STATUS_SLEEPING)


def has_ended(process):
    """A zombie counts: in a container, there may be nobody to reap an orphan."""
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def kill(process):
    process.kill()
    wait_until(lambda: has_ended(process))


class Stage:
    """One run of the program in `folder`, which announces each of `moments` once.

    As a context manager it kills whatever is left of the run, even when the test fails.
    """

    def __init__(self, folder, *arguments, moments=(), sigint=signal.SIG_DFL):
        def set_sigint():
            """The tests themselves may have inherited it ignored or blocked, as under `make &`."""
            signal.signal(signal.SIGINT, sigint)
            signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])

        self._folder = folder / "stage"
        self._folder.mkdir()
        for moment in moments:
            (self._folder / f"{moment}.expected").touch()
        with open(self._folder / "out", "w") as out, open(self._folder / "err", "w") as err:
            self.parent = psutil.Popen(
                [sys.executable, Path(__file__).with_name("staged_program.py"), *arguments],
                cwd=self._folder,
                stdin=subprocess.DEVNULL,
                stdout=out,
                stderr=err,
                start_new_session=True,
                preexec_fn=set_sigint,
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with suppress(ProcessLookupError):
            os.killpg(self.parent.pid, signal.SIGKILL)
        self.parent.wait()

    def reached(self, moment):
        """Wait for a moment, and return the process that announced it."""
        note = self._folder / f"{moment}.reached"
        wait_until(lambda: note.exists() or has_ended(self.parent))
        assert note.exists(), self.outcome()
        return psutil.Process(int(note.read_text()))

    def paused_at(self, moment):
        process = self.reached(moment)
        wait_for_status(process, psutil.STATUS_STOPPED)
        return process

    def hold_worker_mid_write(self):
        """Stop the parent, and return a worker that has written a part of its result, not all."""
        worker = self.paused_at("computed")
        stop(self.parent)
        run_until_blocked(worker)
        return worker

    def press_ctrl_c(self):
        """A terminal signals the whole group of processes."""
        os.killpg(self.parent.pid, signal.SIGINT)

    def outcome(self):
        """Let the parent run to its end. Return its status, the words it printed, its errors."""
        self.parent.resume()
        wait_until(lambda: has_ended(self.parent))
        out, err = ((self._folder / name).read_text() for name in ("out", "err"))
        return SimpleNamespace(status=self.parent.wait(), words=out.split(), err=err)
