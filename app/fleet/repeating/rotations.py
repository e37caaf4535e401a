"""From how many vehicles go where to which one does, and from its rotation to its blocks."""

import numpy as np

from app.fleet.blocks import Blocks
from app.fleet.day import Day
from app.fleet.in_seat import chain_positions
from app.fleet.measures import periods_between
from app.fleet.repeating.circulation import Circulation
from app.fleet.repeating.record import Repetition
from app.fleet.repeating.ring import Ring
from app.fleet.rounds import Rounds
from app.fleet.timetable import InSeat
from app.flow.arrays import Int64Array, stacked


def cycles_of(day: Day, ring: Ring, best: Circulation) -> Blocks:
    """Each rotation as a single block, which begins anywhere."""
    tail, head, amount = stacked((*ring.trips[:2], best.riding), (*best.moves[:2], best.flow))
    trip = np.repeat(np.arange(len(best.riding)), best.riding)
    onward = _first_in_first_out(ring.line, tail.repeat(amount), head.repeat(amount))
    after = onward[: len(trip)]
    while (after >= len(trip)).any():  # past a link, and a crossing on either side of it
        after = np.where(after < len(trip), after, onward[after])

    ride = np.arange(len(trip))
    lowest, ahead = ride, after
    for _ in range(len(ride).bit_length()):  # Each round doubles the distance covered.
        lowest, ahead = np.minimum(lowest, lowest[ahead]), ahead[ahead]
    _, position = chain_positions(InSeat(ride, after).take(after != lowest), len(ride))
    order, empty = np.lexsort((position, lowest)), np.empty(len(ride), np.int64)
    empty[after] = day.empty_seconds(day.trips.destination[trip], day.trips.origin[trip[after]])
    first = np.append(np.flatnonzero(position[order] == 0), len(ride))
    return Blocks(first, trip[order], empty[order])


def _first_in_first_out(line: Int64Array, tail: Int64Array, head: Int64Array) -> Int64Array:
    """By move of one vehicle: its next. As many moves leave each line as come to it.

    If two vehicles must stand on a line at the period's start, the first to come takes the third
    move out, and the last two take the first two of the next period.
    """
    comes, leaves = np.argsort(head, kind="stable"), np.argsort(tail, kind="stable")
    rank, own = np.arange(len(tail)), line[tail[leaves]]
    start, stop = own.searchsorted(own, "left"), own.searchsorted(own, "right")
    standing = np.zeros(len(line), np.int64)
    np.maximum.at(standing, own, rank + 1 - head[comes].searchsorted(tail[leaves], "right"))
    onward = np.empty(len(tail), np.int64)
    onward[comes] = leaves[start + (rank - start + standing[own]) % (stop - start)]
    return onward


def blocks_of(day: Day, cycles: Blocks, repetition: Repetition) -> Blocks:
    """Cut the rotations at each period's start. Each begins with its earliest block."""
    cycles = cycles._replace(rotations=np.arange(len(cycles.first)))
    (earlier, trip), cycle, lap = cycles.connections, cycles.block, repetition.laps(day)
    blocks_on = periods_between(day, earlier, trip, cycles.empty) + lap[trip] - lap[earlier]
    depart = (day.trips.depart - day.period * lap)[trip]
    opener = np.lexsort((trip, depart, blocks_on == 0, cycle))[cycles.first[:-1]]

    start, size = cycles.first[cycle], np.diff(cycles.first)[cycle]
    turned = start + (np.arange(len(trip)) + opener[cycle] - 2 * start) % size
    order = np.lexsort((trip[opener], depart[opener], day.pool.of[trip[opener]]))
    first, ride = Rounds(cycles.first, turned).take(order)
    so_far = np.append(0, blocks_on[ride].cumsum())
    # A rotation's first ride is in its first block: its own step on belongs to the rotation's end.
    block = so_far[1:] - np.repeat(blocks_on[ride[first[:-1]]], np.diff(first))
    starts = block.searchsorted(np.arange(so_far[-1] + 1))
    return Blocks(starts, trip[ride], cycles.empty[ride], rotations=so_far[first])
