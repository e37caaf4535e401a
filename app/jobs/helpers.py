"""Processes for a request's heavy work, which would hold the server's GIL or could crash it."""

import multiprocessing
import signal
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any, TypeVar

from app.errors import HelperDiedError
from app.jobs.child import become_child
from app.settings import Settings

Value = TypeVar("Value")

_HELPERS = 2


class Helpers:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._lock = settings, threading.Lock()
        self._pool = self._new_pool()

    def run(self, function: Callable[..., Value], *arguments: Any) -> Value:
        """Call a module's function in a helper. One that dies is replaced, and tried once more."""
        for _ in range(2):
            pool = self._pool
            try:
                return pool.submit(function, *arguments).result()
            except BrokenProcessPool:
                with self._lock:
                    if self._pool is pool:
                        self._pool = self._new_pool()
            except MemoryError:
                break
        raise HelperDiedError("The work ran out of memory or crashed. Send something smaller.")

    def warm_up(self, function: Callable[[], None]) -> None:
        """Start one helper in the background, with `function` and what it imports."""
        self._pool.submit(function)

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)
        for child in multiprocessing.active_children():
            child.kill()

    def _new_pool(self) -> ProcessPoolExecutor:
        context = multiprocessing.get_context("spawn")
        return ProcessPoolExecutor(_HELPERS, context, _become_helper, (self._settings,))


def _become_helper(settings: Settings) -> None:
    become_child(settings, "minflow-helper")
    signal.signal(signal.SIGTERM, signal.SIG_DFL)  # That is how a broken pool ends the others.
