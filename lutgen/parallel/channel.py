"""Whole messages over a socket, each sent as its length and then its bytes."""

import socket
from contextlib import suppress

_LENGTH_BYTES = 8
# Writing to a dead process must raise an error, even in a program that lets SIGPIPE end it.
_SEND_FLAGS = getattr(socket, "MSG_NOSIGNAL", 0)


class Channel:
    """One end of the link between a build and one worker.

    On a blocking socket, each call finishes its message. On a non-blocking one, it moves what it
    can at once, and the next call carries on. Once the other end has closed, calls raise
    ConnectionError, even in the middle of a message.
    """

    def __init__(self, end: socket.socket, *, blocking: bool) -> None:
        end.setblocking(blocking)
        self.socket = end
        self._unsent = memoryview(b"")
        self._buffer = bytearray(_LENGTH_BYTES)  # It takes a length, then that message, in turns.
        self._filled = 0
        self._buffer_is_for_length = True

    @property
    def is_sending(self) -> bool:
        """Whether a part of the last message still waits for `send_rest`."""
        return len(self._unsent) > 0

    def send(self, message: bytes) -> None:
        """Start a message. The one before it must have gone."""
        self._unsent = memoryview(len(message).to_bytes(_LENGTH_BYTES, "little") + message)
        self.send_rest()

    def send_rest(self) -> None:
        with suppress(BlockingIOError):
            while self.is_sending:
                self._unsent = self._unsent[self.socket.send(self._unsent, _SEND_FLAGS) :]

    def receive(self) -> bytearray | None:
        """Return the next message, or None if it has not all arrived."""
        with suppress(BlockingIOError):
            self._fill_buffer()
            if self._buffer_is_for_length:
                self._swap_buffer(int.from_bytes(self._buffer, "little"))
                self._fill_buffer()
            return self._swap_buffer(_LENGTH_BYTES)
        return None

    def _swap_buffer(self, size: int) -> bytearray:
        """Return the full buffer, and start an empty one for what comes next."""
        full, self._buffer, self._filled = self._buffer, bytearray(size), 0
        self._buffer_is_for_length = not self._buffer_is_for_length
        return full

    def _fill_buffer(self) -> None:
        while self._filled < len(self._buffer):
            count = self.socket.recv_into(memoryview(self._buffer)[self._filled :])
            if not count:
                raise ConnectionResetError("the other end has closed")
            self._filled += count
