"""The checked plan of a day whose trips may shift."""

from app.fleet.day import Day
from app.fleet.planned import Means, Planned
from app.fleet.warnings import Warnings
from app.flow.compiler.preparation import preparation


def plan_shifted(whole: Day, warnings: Warnings, means: Means) -> Planned:
    raise NotImplementedError


@preparation
def prepare() -> None:
    """Compile or load the kernels."""
