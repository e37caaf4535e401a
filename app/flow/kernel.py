"""The decorators that compile a function with Numba, which is imported only when one is called.

Kernels allocate nothing: their callers pass in every array. That lets Numba leave out
reference counting, and keeps every allocation where a `MemoryError` can be raised.
They release the GIL, so that a solver process can notice the death of its parent.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property, update_wrapper
from typing import Any, TypeVar, cast

import numpy as np

from app import collector
from app.flow.compiler import activity, stamp

Function = TypeVar("Function", bound=Callable[..., Any])
Way = Callable[["Kernel", tuple[Any, ...]], Any]
"""What runs a kernel on its arguments."""

_way = ContextVar[Way | None]("way", default=None)


class NotCompiledError(Exception):
    """There is no machine code for this yet."""


class Kernel:
    """Stands for Numba's dispatcher of a function, which it makes when that is first needed."""

    def __init__(self, function: Callable[..., Any], role: str) -> None:
        update_wrapper(self, function)
        self.py_func, self._role = function, role
        stamp.note_sources(function.__module__)

    def __call__(self, *arguments: Any) -> Any:
        way = _way.get()
        return way(self, arguments) if way else self.dispatcher(*arguments)

    def call_compiled(self, arguments: tuple[Any, ...]) -> Any:
        """Run machine code from memory or from disk, or else raise `NotCompiledError`."""
        return self.dispatcher.call_compiled(arguments)

    def __reduce__(self) -> str:
        return self.py_func.__qualname__

    @property
    def is_loaded(self) -> bool:
        return "dispatcher" in vars(self) and bool(self.dispatcher.overloads)

    @cached_property
    def dispatcher(self) -> Any:
        with activity.doing("loading"), collector.paused():
            from app.flow.compiler import jit

            return jit.BY_ROLE[self._role](self.py_func)

    # What Numba asks of a function that a kernel calls:

    @property
    def _numba_type_(self) -> Any:
        from app.flow.compiler import jit

        return jit.type_of(self.dispatcher)

    @property
    def targetoptions(self) -> Any:
        return getattr(self.dispatcher, "targetoptions", None)


@contextmanager
def running_by(way: Way) -> Iterator[None]:
    """Within this, the kernels that this thread calls are run that way."""
    token = _way.set(way)
    try:
        yield
    finally:
        _way.reset(token)


def current_way() -> Way | None:
    return _way.get()


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep its machine code on disk."""
    return cast(Function, Kernel(function, "kernel"))


def primitive(function: Function) -> Function:
    """Compile a function that only kernels call, into the body of each caller."""
    return cast(Function, Kernel(function, "primitive"))


def template(function: Function) -> Function:
    """A primitive that takes another primitive as an argument.

    It is pasted in before types are inferred, since code that passes a function cannot be cached.
    """
    return cast(Function, Kernel(function, "template"))


def instruction(function: Function) -> Function:
    """A primitive whose machine code is that of its namesake in `compiler.instructions`."""
    return cast(Function, Kernel(function, "instruction"))


signed = cast(Callable[[Any], int], np.int64)
"""An array's element as a plain integer. Numba mixes unsigned and signed ones into floats."""


@instruction
def prefetch(array: Any, index: int) -> None:
    """Ask the processor for `array[index]` ahead of need. Any index is safe."""
