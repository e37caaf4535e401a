"""The fewest vehicles of a day, without their blocks."""

from typing import NamedTuple

from app.errors import UnprovenError
from app.fleet.chains import fold
from app.fleet.checker.divide import fewest_possible
from app.fleet.day import Day
from app.fleet.limits import require_within_reach
from app.fleet.lines import lay_out
from app.fleet.peak.record import NO_COUNT
from app.fleet.plan import Divide
from app.fleet.planned import Means
from app.fleet.vehicles import fewest_vehicles
from app.flow.arrays import UNBOUNDED


class Count(NamedTuple):
    vehicles: int  # or NO_COUNT
    is_exact: bool  # The flow lets a vehicle use any depot of its pool, so with several it is not.
    fits_depots: bool = True  # Otherwise `vehicles` is with room for all.


def count_vehicles(whole: Day, means: Means) -> Count:
    """A checked flow shows that so many will do, and a checked divide that no fewer will."""
    day = fold(whole)
    require_within_reach(day, means.most_copies)
    layout = lay_out(day, means.most_copies)
    _, result, _, cut = fewest_vehicles(day, layout, means.algorithm)
    if result.witness:
        if (day.depots.capacity == UNBOUNDED).all():
            return Count(NO_COUNT, is_exact=True, fits_depots=False)
        return count_vehicles(whole.with_any_room(), means)._replace(fits_depots=False)
    divide = Divide(cut.departures[layout.departures.event], cut.arrivals[layout.arrivals.event])
    if (fewest := fewest_possible(day, divide)) != result.value:
        raise UnprovenError(f"The divide proves {fewest} vehicles and the flow {result.value}.")
    return Count(fewest, is_exact=len(day.layers) == 1)
