"""Runs kernels as plain Python, which on a small problem is sooner done than compiling them."""

from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic
from typing import Any

import numpy as np

from app.flow.kernel import Kernel, running_by


class OutOfTimeError(Exception):
    """The problem was not so small."""


class Interpreter:
    """A way to run kernels, for `running_by`. After `seconds` in all, it gives up."""

    def __init__(self, seconds: float) -> None:
        self.seconds_left, self._deadline = seconds, 0.0
        self._array_type = _array_type(self)

    def __call__(self, kernel: Kernel, arguments: tuple[Any, ...]) -> Any:
        # What would wrap round in a narrow type, where machine code has 64 bits, must not pass.
        with self._timed(), running_by(_plainly), np.errstate(all="raise"):
            return _unwrapped(kernel.py_func(*self._wrapped(arguments)))

    def check_time(self) -> None:
        if monotonic() > self._deadline:
            raise OutOfTimeError

    @contextmanager
    def _timed(self) -> Iterator[None]:
        self._deadline = monotonic() + self.seconds_left
        try:
            yield
        finally:
            self.seconds_left = self._deadline - monotonic()

    def _wrapped(self, value: Any) -> Any:
        if isinstance(value, tuple):
            return _like(value, map(self._wrapped, value))
        if isinstance(value, np.ndarray) and value.dtype.kind in "iu":
            return value.view(self._array_type)
        return int(value) if isinstance(value, np.integer) else value


def _array_type(interpreter: Interpreter) -> type[np.ndarray]:
    load, store = np.ndarray.__getitem__, np.ndarray.__setitem__

    class Integers(np.ndarray):
        """As in machine code, an element is widened as it is read and cut down as it is written."""

        def __getitem__(self, index: Any) -> Any:
            interpreter.check_time()
            found = load(self, index)
            return found if isinstance(found, np.ndarray) else int(found)

        def __setitem__(self, index: Any, value: Any) -> None:
            try:
                store(self, index, value)
            except OverflowError:
                store(self, index, np.int64(value).astype(self.dtype))

    return Integers


def _plainly(kernel: Kernel, arguments: tuple[Any, ...]) -> Any:
    return kernel.py_func(*arguments)


def _unwrapped(value: Any) -> Any:
    """As machine code would return it."""
    if isinstance(value, tuple):
        return _like(value, map(_unwrapped, value))
    if isinstance(value, np.ndarray):
        return value.view(np.ndarray)
    return value.item() if isinstance(value, np.generic) else value


def _like(record: tuple[Any, ...], values: Iterator[Any]) -> Any:
    return getattr(record, "_make", tuple)(values)
