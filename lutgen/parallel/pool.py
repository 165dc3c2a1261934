"""A pool of local worker processes, any of which may die or stall at any moment.

The workers of the standard library's pools, and of loky's, share one pipe and its lock. One that
dies in the middle of a message leaves everyone waiting for the rest. Here nothing is shared: each
worker has a socket of its own. The parent never blocks on any one socket and starts no thread, so
it always notices a death, and always answers Ctrl-C.
"""

import selectors
import socket
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from lutgen.parallel.channel import Channel
from lutgen.parallel.processes import Process, interrupts_deferred, start_worker
from lutgen.parallel.serving import pack_call, unpack_reply

# A death shows at once as a closed socket, unless a process that a model or the caller forked
# holds a copy of it. So after this long in silence, the pool checks on the processes themselves.
_LIFE_CHECK_SECONDS = 0.2
# Unlike epoll, poll holds no descriptor. Unlike select, which is all that Windows has, it takes
# descriptors above 1023.
_Selector = getattr(selectors, "PollSelector", selectors.SelectSelector)


class WorkerDied(Exception):
    """A worker has gone. Close the pool, and submit again what is unfinished."""


@dataclass
class _Worker:
    process: Process
    channel: Channel
    is_busy: bool = False


class Pool:
    """Runs calls on `count` processes. They start when first needed, and again after `close`."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._workers: list[_Worker] = []
        self._calls: deque[bytes] = deque()
        self._replies: deque[bytearray] = deque()

    def submit(self, function: Callable[..., Any], *arguments: Any) -> None:
        """Queue ``function(*arguments)``. Messages move only during `next_result`."""
        self._calls.append(pack_call(function, *arguments))

    def next_result(self) -> Any:
        """Wait for whichever call ends next, and return its value or raise its error.

        Raises:
            WorkerDied: a worker has died, whether or not it had a call.
        """
        while len(self._workers) < self._count:
            self._add_worker()
        try:
            self._hand_out_calls()
            # A worker with half a call would be idle for as long as the caller uses the result.
            while not self._replies or any(worker.channel.is_sending for worker in self._workers):
                self._move_messages()
                self._hand_out_calls()
        except ConnectionError:
            raise WorkerDied from None
        return unpack_reply(self._replies.popleft())

    def close(self) -> None:
        """Drop all unfinished calls, and kill and reap the workers.

        A worker holds nothing worth saving, and one that is stopped or busy would not heed less.
        """
        with interrupts_deferred():
            for worker in self._workers:
                worker.process.kill()
            for worker in self._workers:
                worker.process.wait()
                worker.channel.socket.close()
            self._workers.clear()
            self._calls.clear()
            self._replies.clear()

    def _add_worker(self) -> None:
        with interrupts_deferred():
            our_end, their_end = socket.socketpair()
            with their_end:  # Only the worker keeps it, so that it closes when the worker dies.
                try:
                    process = start_worker(their_end)
                except OSError:
                    our_end.close()
                    raise
            self._workers.append(_Worker(process, Channel(our_end, blocking=False)))

    def _hand_out_calls(self) -> None:
        for worker in self._workers:
            if self._calls and not worker.is_busy:
                worker.is_busy = True
                worker.channel.send(self._calls.popleft())

    def _move_messages(self) -> None:
        """Wait until some sockets are ready, and send or receive as much as they allow."""
        with _Selector() as selector:
            for worker in self._workers:
                event = selectors.EVENT_WRITE if worker.channel.is_sending else selectors.EVENT_READ
                selector.register(worker.channel.socket, event, worker)
            ready = [key.data for key, _ in selector.select(_LIFE_CHECK_SECONDS)]
        if not ready and any(worker.process.poll() is not None for worker in self._workers):
            raise WorkerDied
        for worker in ready:
            if worker.channel.is_sending:
                worker.channel.send_rest()
            elif (reply := worker.channel.receive()) is not None:
                self._replies.append(reply)
                worker.is_busy = False
