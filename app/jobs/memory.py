"""The limit on what a piece of work may add to its process."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from app.flow.compiler import activity


@contextmanager
def memory_limit(extra: int) -> Iterator[None]:
    """Within this, taking more than `extra` further bytes raises `MemoryError`. Linux only."""
    if sys.platform != "linux":
        yield
        return
    limit = _Limit(extra)
    # Short of memory, the loading or compiling of a kernel hangs or aborts.
    with activity.observed("loading", limit.lifted):
        limit.impose()
        try:
            yield
        finally:
            limit.lift()


class _Limit:
    def __init__(self, room: int) -> None:
        import resource

        self._room, self._ceiling = room, 0
        self._before = resource.getrlimit(resource.RLIMIT_DATA)
        self._highest = min({2**62, *self._before} - {resource.RLIM_INFINITY})

    def impose(self) -> None:
        self._ceiling = _used() + self._room
        self._set(min(self._ceiling, self._highest))

    def lift(self) -> None:
        self._set(self._before[0])

    @contextmanager
    def lifted(self) -> Iterator[None]:
        """What is taken within this does not count."""
        self.lift()
        self._room = self._ceiling - _used()
        try:
            yield
        finally:
            self.impose()

    def _set(self, size: int) -> None:
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (size, self._before[1]))


def _used() -> int:
    return int(re.findall(r"VmData:\s*(\d+)", Path("/proc/self/status").read_text())[0]) * 1024
