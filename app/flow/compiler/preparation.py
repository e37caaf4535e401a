"""Gets kernels ready before a solve, and spares a small solve the wait.

A *preparation* solves a toy problem, and so calls each kernel that a real one can need. Processes
that make the same preparation share the work: each compiles the kernels that it is first to reach,
and gets past the others by running them as plain Python.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from functools import cache, partial, wraps
from typing import Any, TypeVar, cast

from app.flow.compiler import activity
from app.flow.compiler.interpreter import Interpreter
from app.flow.compiler.partner import PARTNER
from app.flow.kernel import Kernel, NotCompiledError, current_way, running_by

Toy = TypeVar("Toy", bound=Callable[..., None])
Value = TypeVar("Value")

_TOY_SECONDS = 2
_PATIENCE_SECONDS = 30  # with a process that has taken a kernel, as it may have been suspended
_INTERPRETER = Interpreter(seconds=2)  # for the process, so that many small solves do compile

_may_compile = ContextVar("may_compile", default=True)


def preparation(function: Toy) -> Toy:
    """Once called, all the kernels that `function` calls are loaded, compiled if need be."""

    @cache
    def make(*arguments: Any) -> None:
        toy = partial(function, *arguments)
        with suppress(NotCompiledError), running_by(Kernel.call_compiled):
            toy()
            return
        if not _may_compile.get():
            raise NotCompiledError
        with activity.doing("loading"), activity.doing("compiling"):
            if _cores() > 1:
                PARTNER.ask(partial(prepare, *arguments))
            # Whatever is passed over, or fails as Python, is left to the second round.
            with suppress(Exception), running_by(partial(_take_or_pass, Interpreter(_TOY_SECONDS))):
                toy()
            with running_by(_take_or_wait):
                toy()

    @wraps(function)
    def prepare(*arguments: Any) -> None:
        if current_way() is None:
            make(*arguments)
        elif current_way() is not _INTERPRETER:  # It is part of another preparation.
            function(*arguments)

    return cast(Toy, prepare)


def if_compiled(work: Callable[[], Value]) -> Value:
    """Do `work`, but have its preparations raise `NotCompiledError` rather than compile."""
    token = _may_compile.set(False)
    try:
        return work()
    finally:
        _may_compile.reset(token)


def interpreted(work: Callable[[], Value]) -> Value:
    """Do `work` with no preparation, and every kernel as plain Python. That can fail."""
    with running_by(_INTERPRETER):
        return work()


def _take_or_pass(interpreter: Interpreter, kernel: Kernel, arguments: tuple[Any, ...]) -> Any:
    with suppress(NotCompiledError):
        return kernel.call_compiled(arguments)
    with _taken(kernel, seconds=0) as is_ours:
        return kernel.dispatcher(*arguments) if is_ours else interpreter(kernel, arguments)


def _take_or_wait(kernel: Kernel, arguments: tuple[Any, ...]) -> Any:
    with suppress(NotCompiledError):
        return kernel.call_compiled(arguments)
    with _taken(kernel, _PATIENCE_SECONDS):
        return kernel.dispatcher(*arguments)


@contextmanager
def _taken(kernel: Kernel, seconds: float) -> Iterator[bool]:
    """False if another process is still compiling it after so many seconds."""
    from filelock import FileLock, Timeout

    with ExitStack() as held:
        is_ours = True
        try:
            if path := kernel.dispatcher.lock_path:
                held.enter_context(FileLock(path, timeout=seconds))
        except Timeout:
            is_ours = False
        except (OSError, NotImplementedError):
            pass  # The disk has no room or no locks, which can only cost a compilation.
        yield is_ours


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
