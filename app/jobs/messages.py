"""Messages over a pipe, a chunk at a time.

`Connection.send` would copy a large body whole, twice at each end.
"""

import pickle
from io import BufferedReader, RawIOBase
from multiprocessing.connection import Connection
from typing import Any

_CHUNK_BYTES = 2**17


def send(pipe: Connection, message: Any) -> None:
    pickle.dump(message, _Chunks(pipe))


def receive(pipe: Connection) -> Any:
    """What `send` or `Connection.send` has sent. No chunk holds parts of two messages."""
    return pickle.load(BufferedReader(_Chunks(pipe)))


class _Chunks(RawIOBase):
    def __init__(self, pipe: Connection) -> None:
        self._pipe, self._unread = pipe, memoryview(b"")

    def readable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        whole = memoryview(data).cast("B")
        for start in range(0, len(whole), _CHUNK_BYTES):
            self._pipe.send_bytes(whole[start : start + _CHUNK_BYTES])
        return len(whole)

    def readinto(self, buffer: Any) -> int:
        unread = self._unread or memoryview(self._pipe.recv_bytes())
        count = min(len(buffer), len(unread))
        buffer[:count], self._unread = unread[:count], unread[count:]
        return count
