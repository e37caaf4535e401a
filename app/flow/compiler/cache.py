"""Machine code on disk."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
from numba.core import caching

from app.flow.compiler.stamp import stamp_of


class _CacheImpl(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (
        caching.UserProvidedCacheLocator,
        caching.InTreeCacheLocator,
        caching.UserWideCacheLocator,
    )


class _CacheFile(caching.IndexDataCacheFile):  # type: ignore[misc]
    """Labels each file of machine code with what it was compiled for.

    Numba enters a file in the index before it writes it. After a kill, on a full disk, or when two
    processes compile at once, the file of that name holds other code.
    """

    def __init__(self, folder: str, name: str, stamp: bytes) -> None:
        super().__init__(folder, name, stamp)
        # Numba compares the version before it unpickles an index, and the stamp only after. An
        # older index may name classes that are gone, so the stamp goes into the version.
        self._version = f"{numba.__version__} {stamp.hex()}"

    def save(self, key: Any, code: Any) -> None:
        super().save(key, (self._version, key, code))

    def load(self, key: Any) -> Any:
        found = super().load(key)
        return found[2] if found and found[:2] == (self._version, key) else None


class Cache(caching.FunctionCache):  # type: ignore[misc]
    """Whatever lies in the cache, it can only cost a compilation."""

    _impl_class = _CacheImpl

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = stamp_of(function.__module__)
        self._cache_file = _CacheFile(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba's own would first import all that it can compile, which takes longer than the rest.
        try:
            return self._load_overload(signature, context)
        except Exception:  # A file is cut short, as after a crash; unpickling can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, code: Any) -> None:
        with suppress(OSError):  # The disk is full.
            super().save_overload(signature, code)
