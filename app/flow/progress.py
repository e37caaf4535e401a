"""How far a solve has come, for another thread to read while it runs."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

import numpy as np

from app.flow.arrays import Int64Array

_LOWER, _UPPER, _UNMET = range(3)
_UNKNOWN = -1
_SAMPLE_SECONDS = 0.25


class Bounds(NamedTuple):
    """What is known of the minimum."""

    lower: int  # no flow has a smaller value
    upper: int | None  # some flow has no greater value; None until a flow is known to exist
    unmet: int  # while `upper` is None, the units that lower bounds send and nothing yet takes on


class Gauge:
    """The bounds of one solve, which only ever close.

    Each of the `cells` is one machine word and is true by itself, so a reader needs no lock.
    """

    def __init__(self, cells: Int64Array | None = None) -> None:
        """Given the `cells` of another gauge, as in shared memory, it is that gauge."""
        self.cells = np.array([0, _UNKNOWN, _UNKNOWN], np.int64) if cells is None else cells

    def read(self) -> Bounds | None:
        """None until the search for a minimum begins, and so always under another objective."""
        lower, upper, unmet = self.cells.tolist()
        if upper != _UNKNOWN:
            return Bounds(lower, upper, 0)
        return None if unmet == _UNKNOWN else Bounds(lower, None, unmet)

    def note_cut(self, capacity: int) -> None:
        self.cells[_LOWER] = max(self.cells[_LOWER], capacity)

    def note_flow(self, value: int) -> None:
        self.cells[_UPPER] = value

    def note_unmet(self, amount: int) -> None:
        self.cells[_UNMET] = amount


@contextmanager
def sampling(sample: Callable[[], None]) -> Iterator[None]:
    """Within this, another thread calls `sample` now and then, as a kernel cannot."""
    done = threading.Event()

    def repeat() -> None:
        while not done.wait(_SAMPLE_SECONDS):
            with suppress(MemoryError):
                sample()

    sampler = threading.Thread(target=repeat, daemon=True)
    with suppress(RuntimeError):  # There is no memory for a thread.
        sampler.start()
    try:
        yield
    finally:
        done.set()
        if sampler.is_alive():
            sampler.join()
