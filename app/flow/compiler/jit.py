"""Numba's dispatcher for each role that `kernel` can give a function."""

from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from numba.core import compiler, types
from numba.core.dispatcher import _FunctionCompiler  # type: ignore[attr-defined]
from numba.core.registry import CPUDispatcher, cpu_target
from numba.extending import intrinsic

from app import collector
from app.flow.compiler import activity, instructions
from app.flow.compiler.cache import Cache
from app.flow.kernel import NotCompiledError

Function = Callable[..., Any]

_OPTIONS = {"nopython": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

_may_compile = ContextVar("may_compile", default=True)


class _Compiler(_FunctionCompiler):  # type: ignore[misc]
    """The dispatcher turns to it for what is neither in memory nor on disk."""

    def compile(self, arguments: Any, return_type: Any) -> Any:
        if not _may_compile.get():
            raise NotCompiledError
        with activity.doing("compiling"):
            return super().compile(arguments, return_type)


class _Dispatcher(CPUDispatcher):  # type: ignore[misc]
    lock_path: Path | None = None
    """For the process that is compiling it, if others can have its code."""

    def __init__(self, function: Function, **options: Any) -> None:
        super().__init__(function, targetoptions=_OPTIONS | options)
        self._compiler = _Compiler(function, cpu_target, self.targetoptions, {}, compiler.Compiler)

    def compile(self, signature: Any) -> Any:
        with activity.doing("loading"), collector.paused():
            return super().compile(signature)

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        """Numba would compile a callee again for each constant that it is passed."""
        return super().get_call_template(tuple(map(_as_variable, arguments)), keywords)

    def call_compiled(self, arguments: tuple[Any, ...]) -> Any:
        token = _may_compile.set(False)
        try:
            return self(*arguments)
        finally:
            _may_compile.reset(token)


def type_of(dispatcher: Any) -> Any:
    cpu_target.typing_context.refresh()  # for an instruction that is new to it
    return cpu_target.typing_context.resolve_value_type(dispatcher)


def _as_variable(kind: Any) -> Any:
    is_constant = isinstance(kind, types.IntegerLiteral | types.BooleanLiteral)
    return kind.literal_type if is_constant else kind


def _kernel(function: Function) -> Any:
    dispatcher = _Dispatcher(function, nogil=True)
    if function.__module__.startswith("app."):  # Nothing else has a stamp.
        with suppress(RuntimeError):  # No folder is writable: each process compiles for itself.
            dispatcher._cache = cache = Cache(function)
            dispatcher.lock_path = Path(cache.cache_path, f"{function.__qualname__}.lock")
    return dispatcher


def _instruction(function: Function) -> Any:
    return intrinsic(getattr(instructions, function.__name__))


BY_ROLE: dict[str, Callable[[Function], Any]] = {
    "kernel": _kernel,
    "primitive": lambda function: _Dispatcher(function, forceinline=True, no_cpython_wrapper=True),
    "template": lambda function: _Dispatcher(function, inline="always"),
    "instruction": _instruction,
}
