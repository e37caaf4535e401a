"""Chooses the build of Polars that suits this processor. Import it before Polars.

The usual build needs AVX2 and crashes without it, so on x86-64 the one for older processors is
installed too. Left to itself, Polars would then take that slower one everywhere.
"""

import os
import sys
from importlib import import_module
from importlib.util import find_spec


class _BeforePolars:
    """Finds no module, but hears of each. It puts off the choice, as that needs NumPy."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        if name == "polars" and "POLARS_PREFER_PKG" not in os.environ and _has_avx2():
            os.environ["POLARS_PREFER_PKG"] = "64" if find_spec("_polars_runtime_64") else "32"


def _has_avx2() -> bool:
    features = getattr(import_module("numpy._core._multiarray_umath"), "__cpu_features__", {})
    return bool(features.get("X86_V3"))


sys.meta_path.insert(0, _BeforePolars())
