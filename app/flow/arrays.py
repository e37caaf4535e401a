"""The array types that the package speaks in, and its one stand-in for infinity."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

BoolArray = NDArray[np.bool_]
ByteArray = NDArray[np.uint8]
FloatArray = NDArray[np.float64]
Int32Array = NDArray[np.int32]
Int64Array = NDArray[np.int64]
IndexArray = NDArray[np.uint32]
"""Numbers of nodes or arcs. Unsigned, so that kernels index without a test for negatives."""

UNBOUNDED = 2**62
"""The upper bound of an arc that has none."""


def stacked(*tables: Iterable[Any]) -> list[NDArray[Any]]:
    """The columns of several tables, end to end. A number stands for a column full of it."""
    columns = zip(*(np.broadcast_arrays(*table) for table in tables), strict=True)
    return [np.concatenate(column) for column in columns]
