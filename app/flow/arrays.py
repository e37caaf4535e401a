"""The array types that the package speaks in, and its one stand-in for infinity."""

import numpy as np
from numpy.typing import NDArray

BoolArray = NDArray[np.bool_]
Int32Array = NDArray[np.int32]
Int64Array = NDArray[np.int64]
IndexArray = NDArray[np.uint32]
"""Numbers of nodes or arcs. Unsigned, so that kernels index without a test for negatives."""

UNBOUNDED = 2**62
"""The upper bound of an arc that has none."""
