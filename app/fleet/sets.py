"""Sets of integers, as ascending arrays."""

import numpy as np

from app.flow.arrays import IndexArray, Int64Array


def union(*several: Int64Array | IndexArray) -> Int64Array:
    """As `np.union1d`, which hashes, and takes many times as long where most numbers differ."""
    numbers = np.sort(np.concatenate(several, dtype=np.int64))
    return np.extract(np.diff(numbers, prepend=numbers[:1] - 1) != 0, numbers)
