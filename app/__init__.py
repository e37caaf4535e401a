"""Minimum flows over time, each with the cut that proves it.

The names in `__all__` are the public Python interface. Every submodule is private.
"""

from typing import TYPE_CHECKING, Any

from app import processor as _processor  # noqa: F401
from app.errors import InvalidInputError, MinflowError

__version__ = "0.1.0"
__all__ = ["InvalidInputError", "MinflowError", "__version__", "plan_fleet", "solve"]

if TYPE_CHECKING:
    from app.library import plan_fleet, solve
else:
    # Every process imports this module first, and few of them need the library.

    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from app import library

        return getattr(library, name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
