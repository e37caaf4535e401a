"""Blocks that swap their later halves, which changes the links and keeps their number."""

from app.fleet.links.ruler import first_at_least
from app.fleet.shifting.part import NONE, Draft, Part, below
from app.fleet.shifting.times import Windows, find_windows
from app.flow.arrays import Int64Array
from app.flow.kernel import kernel, primitive

_NEVER = 2**40  # minutes late
_SWAPS_A_RIDE = 3  # that are tried
_SCALES = 6  # of distance from the cut, each half the last


@kernel
def loosen(part: Part, draft: Draft, windows: Windows, seed: Int64Array) -> None:
    """Cut all blocks at a random moment, and join the halves again so that links are less tight.

    The first halves run as early as they can, and the second as late. The shifts need a `fit` then.
    """
    rides, count = part.rides, len(draft.next)
    cut = below(seed, count)
    find_windows(part, draft, windows, 1)
    for ride in range(count):
        trip = rides.trip[ride]
        draft.minutes[trip] = windows.earliest[trip] if ride < cut else windows.latest[trip]
    ease = 1 + below(seed, part.reach // 20)
    for _ in range(_SWAPS_A_RIDE * count):
        vehicle = cut - 1 - below(seed, 1 + (count >> below(seed, _SCALES)))
        need = cut + below(seed, 1 + (count >> below(seed, _SCALES)))
        if vehicle >= 0 and need < count:
            _swap(part, draft, vehicle, need, ease, below(seed, 1 + ease))


@primitive
def _swap(part: Part, draft: Draft, vehicle: int, need: int, ease: int, luck: int) -> None:
    """Link the two, and their partners if both have one, unless that adds more than `luck`."""
    left, other, is_seated = draft.next[vehicle], draft.previous[need], part.rides.is_seated
    if is_seated[vehicle] or (other != NONE and is_seated[other]):
        return
    late = _late(part, draft, vehicle, need)
    if late == _NEVER:
        return
    other_late = -ease if left == NONE or other == NONE else _late(part, draft, other, left)
    if other_late == _NEVER:
        return
    strain = max(late + ease, 0) ** 2 + max(other_late + ease, 0) ** 2
    for each in (vehicle, other):
        if each != NONE and draft.next[each] != NONE:
            strain -= max(draft.late[each] + ease, 0) ** 2
    if strain > luck:
        return
    if left != NONE:
        draft.previous[left] = other
    if other != NONE:
        draft.next[other], draft.late[other] = left, other_late
    draft.next[vehicle], draft.previous[need], draft.late[vehicle] = need, vehicle, late


@primitive
def _late(part: Part, draft: Draft, vehicle: int, need: int) -> int:
    """As `Draft.late`; or _NEVER if the shifts do not allow the link."""
    rides, runs = part.rides, part.runs
    gap = rides.depart[need] - rides.ready[vehicle]
    gained = draft.minutes[rides.trip[need]] - draft.minutes[rides.trip[vehicle]]
    if gap + 60 * gained < 0:
        return _NEVER
    start, stop = runs.first[rides.place[vehicle]], runs.first[rides.place[vehicle] + 1]
    run = first_at_least(runs.goal, start, stop, rides.goal[need])
    if run == stop or runs.goal[run] != rides.goal[need]:
        return _NEVER
    late = int(-((gap - runs.seconds[run]) // 60))
    return late if late <= gained else _NEVER
