"""How far a solve has come, for another thread to read while it runs."""

from typing import NamedTuple

import numpy as np

LOWER, UPPER, UNMET = range(3)
_UNKNOWN = -1


class Bounds(NamedTuple):
    """What is known of the minimum."""

    lower: int  # the capacity of a cut: no flow has a smaller value
    upper: int | None  # the value of a feasible flow; None until one is known to exist
    unmet: int  # while `upper` is None, the units that lower bounds send and nothing yet takes on


class Gauge:
    """The bounds of one solve, which only ever close.

    Kernels write to `cells` without the GIL. Each cell is one machine word and is true by itself,
    so a reader needs no lock.
    """

    def __init__(self) -> None:
        self.cells = np.array([0, _UNKNOWN, _UNKNOWN], np.int64)

    def read(self) -> Bounds | None:
        """None until the search for a minimum begins, and so always under another objective."""
        lower, upper, unmet = self.cells.tolist()
        if upper != _UNKNOWN:
            return Bounds(lower, upper, 0)
        return None if unmet == _UNKNOWN else Bounds(lower, None, unmet)

    def note_cut(self, capacity: int) -> None:
        self.cells[LOWER] = max(self.cells[LOWER], capacity)

    def note_flow(self, value: int) -> None:
        self.cells[UPPER] = value

    def note_unmet(self, amount: int) -> None:
        self.cells[UNMET] = amount
