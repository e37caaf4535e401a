"""The server's child processes."""

import atexit
import multiprocessing
import os
import pickle
import signal
import threading
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from app import collector
from app.jobs import messages
from app.logs import configure_logging
from app.settings import Settings


class ChildDiedError(Exception):
    """Holds the child's exit code."""


class Child:
    """A process that runs `serve(settings, pipe, *shared)`, and the parent's end of that pipe.

    It leaves signals to its parent, dies with it, and is the first to go when memory runs out.
    """

    def __init__(
        self, title: str, serve: Callable[..., None], settings: Settings, *shared: Any
    ) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        arguments = (title, pickle.dumps(serve), settings, theirs, *shared)
        self._process = context.Process(target=_live, args=arguments, daemon=True)
        self._process.start()
        theirs.close()

    def is_alive(self) -> bool:
        return self._process.is_alive()

    def send(self, message: Any) -> None:
        with suppress(OSError):  # If the child is dead, `receive` says so.
            messages.send(self._pipe, message)

    def receive(self, timeout: float | None = None) -> Any:
        """What the child says next, or None if it stays silent."""
        try:
            return messages.receive(self._pipe) if self._pipe.poll(timeout) else None
        except (EOFError, OSError):
            self._process.join()
            raise ChildDiedError(self._process.exitcode) from None

    def kill(self) -> None:
        self._process.kill()
        self._process.join()
        self._pipe.close()


def _live(title: str, pickled: bytes, settings: Settings, pipe: Connection, *shared: Any) -> None:
    for stop in (signal.SIGINT, signal.SIGTERM):  # These often reach the whole process group.
        signal.signal(stop, signal.SIG_IGN)
    threading.Thread(target=_die_with_parent, daemon=True).start()
    configure_logging(settings)
    with suppress(OSError):
        Path("/proc/self/comm").write_text(title)  # as `top` shows it
        Path("/proc/self/oom_score_adj").write_text("1000")
    with collector.paused():
        serve = pickle.loads(pickled)  # which imports its module
    with suppress(EOFError, ConnectionError):
        serve(settings, pipe, *shared)


@atexit.register
def _kill_children() -> None:
    """Otherwise an exit by an exception would wait for ever on children that ignore SIGTERM."""
    for child in multiprocessing.active_children():
        child.kill()


def _die_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
