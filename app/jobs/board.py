"""How a running job stands, as its solver process shows that to its parent."""

from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing.sharedctypes import RawArray, RawValue
from time import monotonic
from typing import NamedTuple, get_args

import numpy as np

from app.fleet.watch import Standing
from app.flow.progress import Bounds, Gauge
from app.flow.solver import Stage

_STAGES = get_args(Stage)


class Status(NamedTuple):
    stage: str = "prepare"
    is_compiling: bool = False
    bounds: Bounds | None = None  # of a network
    standing: Standing | None = None  # of a timetable


class Board:
    """Memory that a solver process writes and its parent reads.

    A message for each stage would cost a small job more than its solve, and a kernel can send none.
    """

    def __init__(self) -> None:
        self._entered = RawArray("d", len(_STAGES))
        self._compiling = RawValue("b")
        self._cells = RawArray("q", len(Gauge().cells))

    def wipe(self) -> None:
        self._entered[:] = [0] * len(_STAGES)
        self.gauge.cells[:] = Gauge().cells

    @property
    def gauge(self) -> Gauge:
        return Gauge(np.frombuffer(self._cells, np.int64))

    def enter(self, stage: Stage) -> None:
        index = _STAGES.index(stage)
        self._entered[index] = self._entered[index] or monotonic()

    def stages(self) -> dict[str, float]:
        """When the job first entered each stage so far, by the monotonic clock, in that order."""
        times = sorted(zip(_STAGES, self._entered[:], strict=True), key=lambda each: each[1])
        return {stage: time for stage, time in times if time}

    @contextmanager
    def compiling(self) -> Iterator[None]:
        self._compiling.value = True
        try:
            yield
        finally:
            self._compiling.value = False

    def status(self, standing: Standing | None) -> Status:
        stage = next(reversed(self.stages()), "prepare")
        return Status(stage, bool(self._compiling.value), self.gauge.read(), standing)
