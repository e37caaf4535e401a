"""Spares a process Numba, for as long as it only reads or lists small things."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from typing import Any

import numpy as np

from app.flow.compiler.interpreter import Interpreter
from app.flow.kernel import Kernel, running_by

_FEW_ELEMENTS = 30_000
_INTERPRETER = Interpreter(seconds=0.3)  # for the process: about as long as Numba takes to load


def sparingly() -> AbstractContextManager[None]:
    """Within this, a small call of a kernel that is not yet loaded is run as plain Python."""
    return running_by(_call)


def _call(kernel: Kernel, arguments: tuple[Any, ...]) -> Any:
    if not kernel.is_loaded and _INTERPRETER.seconds_left > 0:
        arrays = list(_arrays_in(arguments))
        if sum(array.size for array in arrays) <= _FEW_ELEMENTS:
            before = [(array, array.copy()) for array in arrays if array.flags.writeable]
            try:
                return _INTERPRETER(kernel, arguments)
            except Exception:
                for array, content in before:
                    array[...] = content
    return kernel.dispatcher(*arguments)


def _arrays_in(record: tuple[Any, ...]) -> Iterator[np.ndarray]:
    for part in record:
        if isinstance(part, np.ndarray):
            yield part
        elif isinstance(part, tuple):
            yield from _arrays_in(part)
