"""What a search for a plan tells of itself, and how long it may go on."""

import math
from collections.abc import Callable
from typing import NamedTuple


class Standing(NamedTuple):
    """The best plan so far, and the bounds. Costs and empty time only if they are the objective."""

    seconds: float  # of searching
    vehicles: int | None  # None until a plan is found
    cost: float | None
    least_vehicles: int
    least_cost: float | None
    empty_seconds: int | None = None
    least_empty_seconds: int | None = None


class Watch(NamedTuple):
    report: Callable[[Standing], None] = lambda standing: None
    time_limit_seconds: float = math.inf  # from the stage `expand`; a search ends well before
