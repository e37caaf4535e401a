"""Whether a divide holds, and how many vehicles it shows to be needed."""

import numpy as np

from app.fleet.checker.refusal import refuse
from app.fleet.checker.staircases import Priced, gainful_connection
from app.fleet.day import NO_DEPOT, NO_RUN, Day
from app.fleet.plan import Divide
from app.fleet.reach import by_pool
from app.flow.arrays import UNBOUNDED, Int64Array

_IN_TIME = "A vehicle from after the divide is in time for trip {}."


def fewest_possible(day: Day, divide: Divide) -> int:
    """Try the vehicles that are free after the divide on the departures before it.

    Between two trips of a chain a vehicle has no choice, so it is enough that it stays on its side.
    """
    trips, (departs_before, free_before), (before, after) = day.trips, divide, day.in_seat
    crosses = free_before[before] != departs_before[after]
    refuse(day, after[crosses], "The in-seat transfer to trip {} crosses the divide.")
    free = np.flatnonzero(~free_before & day.closes_chain)
    needed = np.flatnonzero(departs_before & day.opens_chain)
    # With a vehicle worth 1 before the divide and 0 after it, any such connection would gain.
    worth = Priced(free, np.zeros_like(day.ready)), Priced(needed, np.ones_like(day.ready))
    if found := gainful_connection(day, by_pool(day), *worth, 0):
        refuse(day, np.array(found[1:]), _IN_TIME)
    for depot in day.layers if day.rules.depot_visits else ():
        _try_visits(day, np.maximum(depot, NO_DEPOT), free, needed)
    return int(trips.units[divide.forward].sum() - trips.max_units[divide.backward].sum())


def _try_visits(day: Day, depot: Int64Array, free: Int64Array, needed: Int64Array) -> None:
    """`depot` is by pool."""
    trips, pool = day.trips, day.pool.of
    back = day.to_depot(trips.destination[free], depot[pool[free]])
    comes = (back != NO_RUN) & (depot[pool[free]] != NO_DEPOT)
    first_in = np.full(len(depot), UNBOUNDED)
    np.minimum.at(first_in, pool[free[comes]], (day.ready[free] + back + day.rules.stay)[comes])
    out = day.from_depot(depot[pool[needed]], trips.origin[needed])
    in_time = (out != NO_RUN) & (first_in[pool[needed]] + out <= trips.depart[needed])
    refuse(day, needed[in_time], _IN_TIME)
