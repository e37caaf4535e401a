"""The shifts that a draft's links allow, and small ones among them.

Links nearly follow the order of the rides, so a sweep or two carry a shift along every block.
"""

from typing import NamedTuple

from app.fleet.shifting.part import NONE, Draft, Part, unlink
from app.flow.arrays import Int64Array
from app.flow.kernel import kernel, primitive

A_MINUTE = 4
"""The cost of a minute of shift, and of moving a trip at all. A change of order costs 1."""


class Windows(NamedTuple):
    """By trip: the least shift that the rides before it allow, and the most that those after do."""

    earliest: Int64Array
    latest: Int64Array


@kernel
def push(part: Part, draft: Draft, minutes: Int64Array, way: int) -> bool:
    """Make trips later until all links hold; or if `way` is -1, earlier.

    A link that would push a trip beyond its leeway is dropped. Returns whether none was.
    """
    trip, count, limit = part.rides.trip, len(draft.next), part.trips.most
    onward = draft.next
    if way < 0:
        limit, onward = part.trips.least, draft.previous
    is_whole, again = True, True
    while again:
        again = False
        for position in range(count):
            ride = position if way > 0 else count - 1 - position
            other = onward[ride]
            if other == NONE:
                continue
            vehicle = ride if way > 0 else other
            wanted = way * minutes[trip[ride]] + draft.late[vehicle]
            if wanted <= way * minutes[trip[other]]:
                continue
            if wanted > way * limit[trip[other]]:
                unlink(draft, vehicle)
                is_whole = False
            else:
                minutes[trip[other]] = way * wanted
                again |= way * other < way * ride or count > len(minutes)
    return is_whole


@kernel
def find_windows(part: Part, draft: Draft, windows: Windows, way: int) -> None:
    """Links that no shifts allow together are dropped: the last of them, or at -1 the first."""
    for _ in range(2):
        minutes = windows.earliest if way > 0 else windows.latest
        start = part.trips.least if way > 0 else part.trips.most
        while True:
            for trip in range(len(minutes)):
                minutes[trip] = start[trip]
            if push(part, draft, minutes, way):
                break
        way = -way


@kernel
def fit(part: Part, draft: Draft, windows: Windows, way: int) -> None:
    """Shift trips so that all links hold, preferably in that `way`."""
    minutes = draft.minutes
    for trip in range(len(minutes)):
        minutes[trip] = min(max(minutes[trip], windows.earliest[trip]), windows.latest[trip])
    push(part, draft, minutes, way)


@kernel
def trim(part: Part, draft: Draft, windows: Windows) -> None:
    """Bring each shift as near to 0 as the others allow. It uses up the `windows`."""
    minutes, (earlier, later) = draft.minutes, windows
    for trip in range(len(minutes)):
        later[trip] = min(max(minutes[trip], 0), part.trips.most[trip])
    # Early trips come forward as far as what follows allows. Then late ones go back likewise.
    push(part, draft, later, -1)
    for trip in range(len(minutes)):
        earlier[trip] = max(min(later[trip], 0), part.trips.least[trip])
    push(part, draft, earlier, 1)
    for trip in range(len(minutes)):
        minutes[trip] = earlier[trip]


@primitive
def drop_broken(part: Part, draft: Draft) -> int:
    """Drop the links that the shifts do not allow, in-seat transfers aside, and count them."""
    trip, minutes, dropped = part.rides.trip, draft.minutes, 0
    for ride in range(len(draft.next)):
        need = draft.next[ride]
        if need == NONE or minutes[trip[ride]] + draft.late[ride] <= minutes[trip[need]]:
            continue
        if not part.rides.is_seated[ride]:
            unlink(draft, ride)
            dropped += 1
    return dropped


@primitive
def cost_of(part: Part, minutes: Int64Array) -> int:
    cost, trips = 0, part.trips
    for trip in range(len(minutes)):
        cost += A_MINUTE * (abs(minutes[trip]) + (minutes[trip] != 0))
        cost += 0 < trips.headway[trip] < 60 * (minutes[trips.ahead[trip]] - minutes[trip])
    return cost
