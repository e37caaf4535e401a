"""Processes for a request's heavy work, which would hold the server's GIL or could crash it."""

import queue
import threading
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from app.errors import HelperDiedError, MinflowError, QueueFullError
from app.jobs.child import Child, ChildDiedError
from app.settings import Settings

Value = TypeVar("Value")

MAX_CALLERS = 100
"""Each holds a thread while it waits for a helper."""

_HELPERS = 2
_WARM_UP_DELAY_SECONDS = 3
_NO_MEMORY = "The work ran out of memory or crashed. Send something smaller."


class Helpers:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        # Last in, first out: a second helper is only started when two are needed at once.
        self._idle = queue.LifoQueue[Child | None]()
        self._places = threading.Semaphore(MAX_CALLERS)
        for _ in range(_HELPERS):
            self._idle.put(None)

    def warm_up(self, function: Callable[[], None]) -> None:
        """Soon start a helper, with `function` and what it imports. The solvers get to go first."""

        def start() -> None:
            if self._idle.qsize() == _HELPERS:  # Otherwise one is at work already.
                self.run(function)

        timer = threading.Timer(_WARM_UP_DELAY_SECONDS, start)
        timer.daemon = True
        timer.start()

    def close(self) -> None:
        """End the idle helpers. A busy one ends with this process."""
        while not self._idle.empty():
            if helper := self._idle.get():
                helper.kill()

    def run(self, function: Callable[..., Value], *arguments: Any) -> Value:
        """Call a module's function in a helper. One that dies is replaced, and tried once more."""
        if not self._places.acquire(blocking=False):
            raise QueueFullError("Too many large requests are waiting. Try again shortly.")
        helper = self._idle.get()
        try:
            for _ in range(2):
                helper = helper or Child("minflow-helper", _serve, self._settings)
                helper.send((function, arguments))
                try:
                    value: Value
                    value, error = helper.receive()
                except ChildDiedError:
                    helper.kill()
                    helper = None
                    continue
                if error:
                    raise error
                return value
            raise HelperDiedError(_NO_MEMORY)
        finally:
            self._idle.put(helper)
            self._places.release()


def _serve(_settings: Settings, pipe: Connection) -> None:
    while True:
        pipe.send(_call(*pipe.recv()))


def _call(function: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[Any, Exception | None]:
    try:
        return function(*arguments), None
    except MinflowError as error:
        return None, error
    except MemoryError:
        return None, HelperDiedError(_NO_MEMORY)
    except Exception:
        return None, RuntimeError(f"A helper raised:\n{traceback.format_exc()}")
