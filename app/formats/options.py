"""The choices and meanings of the fields that are also options on the command line.

The models that check them are in `hints` and `plans.schema`. They are too slow for `--help`.
"""

from typing import Literal

TimeFormat = Literal["hhmm", "minutes", "seconds", "hours"]
DateOrder = Literal["dmy", "mdy"]
Grid = Literal["stops_down", "stops_across"]

MEANING = {
    # How to read a table
    "time_format": "What a bare number is.",
    "date_order": "Whether 1/3/2027 has the day or the month first.",
    "day_starts": "A clock time such as 03:00. Undated departures before it are on the next day.",
    "skip_bad_rows": "Leave out the rows that cannot be read, and count and name them.",
    "grid": "The table is a printed grid, with its stops down the side or across.",
    # The rules of a plan
    "date": "The GTFS service date, or `peak` for the first that needs the most vehicles. By "
    "default, the one with the most trips.",
    "layover_minutes": "Rest after each trip.",
    "layover_percent": "Rest as a share of the trip's time, where that is longer.",
    "same_place_metres": "Places this close are 0 seconds apart.",
    "empty_speed_kmh": "The speed of an empty run, along the great circle.",
    "max_empty_minutes": "Longer empty runs are forbidden.",
    "objective": "`empty_running`: the fewest vehicles, then the least empty time, then the "
    "fewest route changes. `vehicles`: stop after the first. `cost`: the least by `costs`.",
    "depot_visits": "Whether a vehicle may go to its depot between two trips.",
    "min_visit_minutes": "The shortest stay in the depot on such a visit.",
    "search_seconds": "With shifts, or several depots to a pool: how long to look for a better "
    "plan.",
    "repeat": "Run the timetable every `day` or every `week`, for ever. A feed's week is the seven "
    "dates from `date`.",
    "shift_minutes": "To save vehicles, a trip may run up to so many minutes earlier or later.",
    "fixed": "The ids of trips and routes that may not shift.",
}
