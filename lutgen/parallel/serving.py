"""The life of a worker process: receive a call, make it, send back the outcome, and so on."""

import os
import pickle
import signal
import socket
import sys
import threading
import time
import traceback
from contextlib import suppress
from typing import Any

import cloudpickle

from lutgen.parallel.channel import Channel

_PR_SET_PDEATHSIG = 1  # From <linux/prctl.h>: "send me this signal when my parent dies".
_PARENT_CHECK_SECONDS = 0.3  # Soon enough for a person, and too rare to cost anything.


class WorkerTraceback(Exception):
    """Shows where in a worker an error arose, as the cause of that error in the build."""


def serve(descriptor: int, parent: int) -> None:
    """Answer the calls that arrive on a socket, for as long as the process `parent` lives."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which ends us.
    _die_with(parent)
    with socket.socket(fileno=descriptor) as end, suppress(ConnectionError):
        end.set_inheritable(False)
        channel = Channel(end, blocking=True)
        while call := channel.receive():
            reply = _answer(call)
            flush_output()  # A worker is ended by a kill, which would lose what a model printed.
            channel.send(reply)


def pack_call(function: Any, *arguments: Any) -> bytes:
    """In the parent: the message that makes a worker call ``function(*arguments)``."""
    return cloudpickle.dumps((function, arguments))


def unpack_reply(reply: bytearray) -> Any:
    """In the parent: return what the call returned, or raise what it raised."""
    value, trace = pickle.loads(reply)
    if trace:
        raise value from WorkerTraceback(f"\n{trace}")
    return value


def flush_output() -> None:
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError, OSError, ValueError):  # It is None, broken or closed.
            stream.flush()


def _answer(call: bytearray) -> bytes:
    try:
        function, arguments = pickle.loads(call)
        return cloudpickle.dumps((function(*arguments), ""))
    except BaseException as error:
        return cloudpickle.dumps((_sendable(error), traceback.format_exc()))


def _sendable(error: BaseException) -> BaseException:
    """The error itself if it survives pickling, or else one with its name and message."""
    try:
        pickle.loads(cloudpickle.dumps(error))
    except Exception:
        return RuntimeError(f"{type(error).__name__}: {error}")
    return error


def _die_with(parent: int) -> None:
    """End this process when its parent ends, however that happens."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(_PARENT_CHECK_SECONDS)
        os._exit(1)

    if sys.platform == "win32":  # The parent's id outlives it there; its closed socket ends us.
        return
    if not _ask_kernel_to_kill_with_parent():
        threading.Thread(target=watch, daemon=True).start()
    if os.getppid() != parent:  # It died before we asked.
        os._exit(1)


def _ask_kernel_to_kill_with_parent() -> bool:
    """Only Linux can. Unlike a thread, it also ends a worker that is stopped or stuck in C code."""
    try:
        import ctypes

        return ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL)) == 0
    except (ImportError, AttributeError, OSError):
        return False
