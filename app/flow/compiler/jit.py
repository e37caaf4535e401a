"""Numba's dispatcher for each role that `kernel` can give a function."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from numba.core.registry import CPUDispatcher, cpu_target
from numba.extending import intrinsic

from app.flow.compiler import activity, instructions
from app.flow.compiler.cache import Cache

Function = Callable[..., Any]

_OPTIONS = {"nopython": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


class _Dispatcher(CPUDispatcher):  # type: ignore[misc]
    def __init__(self, function: Function, **options: Any) -> None:
        super().__init__(function, targetoptions=_OPTIONS | options)

    def compile(self, signature: Any) -> Any:
        with activity.doing("loading"):
            return super().compile(signature)


def type_of(dispatcher: Any) -> Any:
    cpu_target.typing_context.refresh()  # for an instruction that is new to it
    return cpu_target.typing_context.resolve_value_type(dispatcher)


def _kernel(function: Function) -> Any:
    dispatcher = _Dispatcher(function, nogil=True)
    if function.__module__.startswith("app."):  # Nothing else has a stamp.
        with suppress(RuntimeError):  # No folder is writable: each process compiles for itself.
            dispatcher._cache = Cache(function)
    return dispatcher


def _instruction(function: Function) -> Any:
    return intrinsic(getattr(instructions, function.__name__))


BY_ROLE: dict[str, Callable[[Function], Any]] = {
    "kernel": _kernel,
    "primitive": lambda function: _Dispatcher(function, forceinline=True, no_cpython_wrapper=True),
    "template": lambda function: _Dispatcher(function, inline="always"),
    "instruction": _instruction,
}
