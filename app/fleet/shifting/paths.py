"""The path that saves a vehicle with the least shifting.

A spare vehicle takes a need, whose vehicle takes another, and so on until a need is met that had
none. A new link costs the time that it lacks at the draft's shifts, and is tried only if the
windows of its two trips make up for that. The search is Dial's, by *levels* of cost. It lists no
links: a vehicle finds all that is late enough at each goal, and most of that stays found.
"""

from typing import NamedTuple

import numpy as np

from app.fleet.shifting.part import NONE, Draft, Part, below
from app.fleet.shifting.times import Windows
from app.flow.arrays import UNBOUNDED, Int64Array
from app.flow.kernel import kernel, primitive

GRADES = 5
"""Of lateness that a link may have. The last is any."""

ANY = -1
"""In place of grades: lateness costs nothing, and so all that the windows allow is found."""


class Search(NamedTuple):
    finder: Int64Array  # by need: the vehicle that found it, or NONE
    run: Int64Array  # by need: the seconds from there
    queue: Int64Array  # vehicles, as they are set free
    level: Int64Array  # those of level k are queue[level[k]:level[k + 1]]
    top: Int64Array  # by goal: its needs from this position on are all found
    last: Int64Array  # by goal: none of the others can leave later
    soft: Int64Array  # by place: a vehicle has been tried from there at this time,
    hard: Int64Array  # and with a window from this time
    queued: Int64Array  # how many, in its one entry
    seed: Int64Array


def new_search(part: Part, seed: int) -> Search:
    rides, runs = len(part.rides.trip), part.runs
    sizes = (rides, rides, rides, GRADES * (rides + 1) + 2, *[len(runs.first_need) - 1] * 2)
    arrays = (np.zeros(size, np.int64) for size in (*sizes, *[len(runs.first) - 1] * 2, 1))
    return Search._make((*arrays, np.array([seed], np.int64)))


@kernel
def augment(part: Part, draft: Draft, windows: Windows, search: Search, grades: int) -> bool:
    """Link along a cheapest path, if there is one. With no `grades`, no link may be late.

    The new links may need other shifts, and be more than their trips can make up for together.
    """
    _begin(part, draft, search)
    queue, level, count = search.queue, search.level, search.queued
    grade_seconds = 60 * ((part.reach + 119) // 120)
    free, grades = 4 * part.reach * (grades == ANY), max(grades, 0)
    for cost in range(len(level) - 1):
        for grade in range(min(cost, grades), 0, -1):
            start, size = level[cost - grade], level[cost - grade + 1] - level[cost - grade]
            offset = below(search.seed, size)
            for position in range(size):
                vehicle = queue[start + size - 1 - (position + offset) % size]
                grace = (grade - (below(search.seed, 4) == 0)) * grade_seconds
                grace = 4 * part.reach if grade == GRADES else grace
                if _try(part, draft, windows, search, vehicle, grace):
                    return True
        done = level[cost]
        while done < count[0]:
            start, done = done, count[0]
            for position in range(done - 1, start - 1, -1):  # The earliest were found last.
                if _try(part, draft, windows, search, queue[position], free):
                    return True
        level[cost + 1] = count[0]
        if cost >= grades and level[cost - grades + 1] == count[0]:
            break
    return False


@primitive
def _begin(part: Part, draft: Draft, search: Search) -> None:
    """With the spare vehicles in the queue, shuffled."""
    count = 0
    for ride in range(len(draft.next)):
        search.finder[ride] = NONE
        if draft.next[ride] == NONE:
            position = below(search.seed, count + 1)
            search.queue[count] = search.queue[position]
            search.queue[position] = ride
            count += 1
    for goal in range(len(search.top)):
        search.top[goal], search.last[goal] = part.runs.first_need[goal + 1], UNBOUNDED
    for place in range(len(search.soft)):
        search.soft[place] = search.hard[place] = UNBOUNDED
    search.queued[0], search.level[0] = count, 0


@primitive
def _try(
    part: Part, draft: Draft, windows: Windows, search: Search, vehicle: int, grace: int
) -> bool:
    """Find the needs for which `vehicle` is at most `grace` late. Returns whether one was unmet."""
    rides, runs = part.rides, part.runs
    may_stay_off = rides.is_spare[vehicle] and search.finder[vehicle] == NONE
    if may_stay_off and _find(part, draft, search, vehicle, vehicle, 0):
        return True
    place, trip = rides.place[vehicle], rides.trip[vehicle]
    soft = rides.ready[vehicle] + 60 * draft.minutes[trip] - grace
    hard = rides.ready[vehicle] + 60 * windows.earliest[trip]
    if soft >= search.soft[place] and hard >= search.hard[place]:
        return False
    speaks_for_place = soft <= search.soft[place]
    for run in range(runs.first[place], runs.first[place + 1]):
        goal, seconds = runs.goal[run], runs.seconds[run]
        there = max(soft, hard) + seconds
        if there > search.last[goal]:
            continue
        for position in range(search.top[goal] - 1, runs.first_need[goal] - 1, -1):
            need = runs.need[position]
            depart, other = rides.depart[need], rides.trip[need]
            if position + 1 == search.top[goal]:
                search.last[goal] = depart + part.reach
            if depart + part.reach < there:
                break
            if (
                search.finder[need] == NONE
                and soft + seconds <= depart + 60 * draft.minutes[other]
                and hard + seconds <= depart + 60 * windows.latest[other]
            ):
                if rides.chain[need] == rides.chain[vehicle]:
                    speaks_for_place = False
                elif _find(part, draft, search, vehicle, need, seconds):
                    return True
            if position + 1 == search.top[goal] and search.finder[need] != NONE:
                search.top[goal] = position
    if speaks_for_place:
        search.soft[place], search.hard[place] = soft, hard
    return False


@primitive
def _find(part: Part, draft: Draft, search: Search, vehicle: int, need: int, seconds: int) -> bool:
    """Set the need's vehicle free. If it has none, link along the path and return True."""
    search.finder[need], search.run[need] = vehicle, seconds
    if draft.previous[need] != NONE:
        search.queue[search.queued[0]] = draft.previous[need]
        search.queued[0] += 1
        return False
    while need != NONE:
        vehicle = search.finder[need]
        lack = part.rides.ready[vehicle] + search.run[need] - part.rides.depart[need]
        draft.late[vehicle] = 0 if vehicle == need else -(-lack // 60)
        draft.previous[need] = vehicle
        draft.next[vehicle], need = need, draft.next[vehicle]
    return True
