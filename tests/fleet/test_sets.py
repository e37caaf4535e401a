import numpy as np
import pytest

from app.fleet.sets import union


@pytest.mark.parametrize("size", [0, 1, 50])
def test_a_union_holds_each_number_once_in_order(size):
    rng = np.random.default_rng(size)
    one, other = rng.integers(-9, 30, size), rng.integers(30, size=size, dtype=np.uint32)
    assert union(one, other).tolist() == sorted({*one.tolist(), *other.tolist()})
