"""Processes for a request's heavy work, which would hold the server's GIL or could crash it."""

import os
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from time import monotonic
from typing import Any, TypeVar

import polars as pl

from app import collector
from app.errors import AbandonedError, HelperDiedError, MinflowError, TookTooLongError
from app.jobs import messages
from app.jobs.child import Child, ChildDiedError
from app.jobs.memory import memory_limit
from app.jobs.sharing import TICK_SECONDS, Turns
from app.settings import Settings

Value = TypeVar("Value")
Outcome = tuple[Any, Exception | None]

_WARM_UP_DELAY_SECONDS = 10
# A new helper takes about as long to start, so brief work is let finish though nobody waits for it.
_GRACE_SECONDS = 2
_START_SECONDS = 120
_BEGUN = "begun"


class Helpers:
    def __init__(self, settings: Settings, owners: int) -> None:
        self._settings, self._turns = settings, Turns(settings.helpers, owners)
        self._idle: list[Child] = []  # Last in, first out: another starts only when it is needed.

    def warm_up(self, function: Callable[[], None]) -> None:
        """Soon start a helper, with `function` and what it imports. The solvers get to go first."""

        def start() -> None:
            if self._turns.is_idle:
                with suppress(MinflowError):
                    self.run("", lambda: False, function)

        timer = threading.Timer(_WARM_UP_DELAY_SECONDS, start)
        timer.daemon = True
        timer.start()

    def close(self) -> None:
        """End the idle helpers. A busy one ends with this process."""
        while self._idle:
            self._idle.pop().kill()

    def run(
        self,
        owner: str,
        is_abandoned: Callable[[], bool],
        function: Callable[..., Value],
        *arguments: Any,
    ) -> Value:
        """Call a module's function in a helper, within the limits on time and memory."""

        def check() -> None:
            if is_abandoned():
                raise AbandonedError("The client hung up, and its request was dropped.")

        with self._turns.taken(owner, check):
            helper = self._begin((function, arguments))
            value: Value
            try:
                value, error = self._watch(helper, check)
                if isinstance(error, HelperDiedError):  # It may keep all that it took.
                    raise error
            except BaseException:
                helper.kill()
                raise
            self._idle.append(helper)
        if error:
            raise error
        return value

    def _begin(self, work: tuple[Any, ...]) -> Child:
        """A helper that has begun the work. One that died while it was idle is passed over."""
        while True:
            try:
                helper, is_new = self._idle.pop(), False
            except IndexError:
                helper, is_new = Child("minflow-helper", _serve, self._settings), True
            helper.send(work)
            with suppress(ChildDiedError):
                if helper.receive(_START_SECONDS) == _BEGUN:
                    return helper
            helper.kill()
            if is_new:
                raise HelperDiedError("A helper process did not start. See the server's log.")

    def _watch(self, helper: Child, check: Callable[[], None]) -> Outcome:
        began, limit = monotonic(), self._settings.max_request_seconds
        while True:
            try:
                outcome: Outcome | None = helper.receive(min(TICK_SECONDS, limit))
            except ChildDiedError:
                raise _out_of_memory(self._settings) from None
            if outcome:
                return outcome
            if monotonic() - began >= limit:
                raise TookTooLongError(
                    f"The work on this request took more than {limit:g} s, and was stopped. Send "
                    "something smaller, or raise MINFLOW_MAX_REQUEST_SECONDS."
                )
            if monotonic() - began > _GRACE_SECONDS:
                check()


def _out_of_memory(settings: Settings) -> HelperDiedError:
    return HelperDiedError(
        f"The work ran out of memory or crashed; its limit is {settings.max_solve_memory_bytes:,} "
        "bytes. Send something smaller, or raise MINFLOW_MAX_SOLVE_MEMORY_BYTES."
    )


def _serve(settings: Settings, pipe: Connection) -> None:
    # Short of memory, Polars hangs as it starts its threads, a few a core, or prints a backtrace.
    os.environ["RUST_BACKTRACE"] = "0"
    pl.scan_csv(b"a\n1\n").group_by("a").len().sort("a").collect(engine="streaming")
    while True:
        messages.send(pipe, _call(settings, pipe, *_receive(pipe)))


def _receive(pipe: Connection) -> Any:
    with collector.paused():  # The first function of a module imports it.
        return messages.receive(pipe)


def _call(
    settings: Settings, pipe: Connection, function: Callable[..., Any], arguments: tuple[Any, ...]
) -> Outcome:
    pipe.send(_BEGUN)
    try:
        with memory_limit(settings.max_solve_memory_bytes):
            return function(*arguments), None
    except MinflowError as error:
        return None, error
    except MemoryError:
        return None, _out_of_memory(settings)
    except Exception:
        return None, RuntimeError(f"A helper raised:\n{traceback.format_exc()}")
