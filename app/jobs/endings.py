"""Lets a request sleep until a job ends, so that it need not poll the database quickly."""

import asyncio
import threading
from collections.abc import Iterator
from contextlib import contextmanager


class Endings:
    def __init__(self) -> None:
        self.closed = False
        self._lock = threading.Lock()
        self._watchers: dict[asyncio.Event, tuple[str, asyncio.AbstractEventLoop]] = {}

    @contextmanager
    def watch(self, job_id: str) -> Iterator[asyncio.Event]:
        """An event that is set whenever the job may have ended."""
        event = asyncio.Event()
        with self._lock:
            self._watchers[event] = job_id, asyncio.get_running_loop()
        try:
            yield event
        finally:
            with self._lock:
                del self._watchers[event]

    def announce(self, job_id: str) -> None:
        """Wake those who watch the job. Any thread may call this."""
        with self._lock:
            for event, (watched, loop) in self._watchers.items():
                if watched == job_id or self.closed:
                    loop.call_soon_threadsafe(event.set)

    def close(self) -> None:
        """Wake everyone: the server is stopping, and must not be held up."""
        self.closed = True
        self.announce("")
