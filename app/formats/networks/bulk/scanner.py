"""Scans a JSON list of arcs into arrays.

An arc is *plain* if it has known keys, each once, and numbers such as 5 or 5.0 that are in range,
in order and as many as they should be. Any other is only marked off, whether it is valid or not.
"""

from typing import NamedTuple

import numpy as np

from app.flow.arrays import UNBOUNDED, BoolArray, ByteArray, IndexArray, Int64Array
from app.flow.kernel import kernel, primitive
from app.flow.network import MAX_BOUND, MAX_TIME, TIME_BITS
from app.formats.fields import MAX_NAME_LENGTH
from app.formats.networks.bulk.tokens import (
    CLOSE_LIST,
    CLOSE_OBJECT,
    COMMA,
    LOST,
    OPEN_LIST,
    OPEN_OBJECT,
    QUOTE,
    byte,
    is_null,
    past_integer,
    past_item,
    past_key,
    past_mark,
    past_space,
    past_string,
    past_whole,
    word_of,
)

FIELDS = ("transit", "lower", "upper", "cost", "departures", "from", "to", "name")
TRANSIT, LOWER, UPPER, COST, DEPARTURES, FROM, TO, NAME = range(len(FIELDS))
MAX_BYTES = 2**32 - 1

_WORDS, _STEPS = np.array([word_of(field) for field in FIELDS]), word_of("steps")
_UNKNOWN, _NO_LIST = len(FIELDS), -1
_ENDS = 1 << FROM | 1 << TO
_SPARE_ITEMS = 1024  # for those that are no objects


class Entries(NamedTuple):
    """The departures and the changes of all profiles, as they come in the text."""

    field: ByteArray  # _UNKNOWN for a profile's first value, which is no change
    stamp: Int64Array
    value: Int64Array


class Scan(NamedTuple):
    """A span is where a token starts in the text and where it stops. That of no token is empty."""

    ends: IndexArray  # by arc: the spans of `from` and `to`
    name: IndexArray  # by arc: a span
    doubt: IndexArray  # by arc: the span of the whole, unless it is plain
    initial: Int64Array  # by profile and arc
    scheduled: BoolArray
    entries: Entries


class Scanned(NamedTuple):
    arcs: Scan
    stop: int  # the position after the list
    periods: int  # the length of the lists of plain arcs that have no departures, or 0


def scan_arcs(text: ByteArray, start: int) -> Scanned | None:
    """The list that opens at `start`; None if its items cannot be told apart."""
    objects, commas = _count_marks(text)
    most = objects + _SPARE_ITEMS
    ends, name, doubt = (np.zeros((most, *shape), np.uint32) for shape in ((2, 2), (2,), (2,)))
    # A comma stands between any two entries.
    entries = Entries._make(np.empty(commas + 1, kind) for kind in (np.uint8, np.int64, np.int64))
    initial, scheduled = np.zeros((DEPARTURES, most), np.int64), np.zeros(most, np.bool_)
    scan = Scan(ends, name, doubt, initial, scheduled, entries)
    lists = np.empty((DEPARTURES + 1, 2), np.int64)  # by field: the first entry and the length
    stop, count, entered, periods = _scan_list(text, start, scan, lists)
    if stop >= LOST:
        return None
    entries = Entries._make(column[:entered] for column in entries)
    scan = Scan(
        ends[:count], name[:count], doubt[:count], initial[:, :count], scheduled[:count], entries
    )
    return Scanned(scan, stop, periods)


@kernel
def _count_marks(text: ByteArray) -> tuple[int, int]:
    objects = commas = 0
    for at in range(len(text)):
        objects += text[at] == OPEN_OBJECT
        commas += text[at] == COMMA
    return objects, commas


@kernel
def _scan_list(
    text: ByteArray, at: int, scan: Scan, lists: Int64Array
) -> tuple[int, int, int, int]:
    """Gives the position after the list, the numbers of arcs and of entries, and the periods."""
    entered = periods = 0
    for arc in range(len(scan.scheduled)):
        start = past_space(text, at + 1)
        at, entry, has_lists = _past_arc(text, start, scan, arc, entered, lists)
        length = _time_lists(scan, arc, lists, periods) if has_lists and at < LOST else periods
        if byte(text, at) in (COMMA, CLOSE_LIST) and length != _NO_LIST:
            entered, periods = entry, length
        else:
            at = past_item(text, start)
            if at == start or at >= LOST:
                break
            _mark_off(scan, arc, start, at)
        if byte(text, at) == CLOSE_LIST:
            return at + 1, arc + 1, entered, periods
    return LOST, 0, 0, 0


@primitive
def _past_arc(
    text: ByteArray, at: int, scan: Scan, arc: int, entry: int, lists: Int64Array
) -> tuple[int, int, bool]:
    """Also the next free entry, and whether `lists` has each field's first entry and length."""
    scan.initial[UPPER, arc], seen, has_lists = UNBOUNDED, 0, False
    at = at if byte(text, at) == OPEN_OBJECT else LOST
    while at < LOST:
        at, word = past_key(text, past_space(text, at + 1))
        field = 0
        while field < _UNKNOWN and _WORDS[field] != word:
            field += 1
        if field == _UNKNOWN or seen >> field & 1:
            break
        seen |= 1 << field
        opening = byte(text, at)
        if field in (NAME, DEPARTURES) and is_null(text, at):
            at += len("null")
        elif field >= FROM:
            at = _past_name(text, at, scan, arc, field)
        elif opening == OPEN_LIST or (opening == OPEN_OBJECT and field != DEPARTURES):
            first = entry
            at, entry = _past_series(text, at, scan, arc, field, entry)
            if opening == OPEN_LIST:
                for each in range(0 if has_lists else len(lists)):
                    lists[each, 1] = _NO_LIST
                lists[field, 0], lists[field, 1], has_lists = first, entry - first, True
        elif field != DEPARTURES:
            at, scan.initial[field, arc] = _past_amount(text, at, field)
        else:
            break
        at = past_space(text, at)
        if byte(text, at) == CLOSE_OBJECT and seen & _ENDS == _ENDS:
            return past_space(text, at + 1), entry, has_lists
        if byte(text, at) != COMMA:
            break
    return LOST, entry, False


@primitive
def _past_name(text: ByteArray, at: int, scan: Scan, arc: int, field: int) -> int:
    if byte(text, at) == QUOTE:
        stop = past_string(text, at)
        shortest = 0 if field == NAME else 1
        is_plain = shortest <= stop - at - len('""') <= MAX_NAME_LENGTH
    else:
        stop, is_plain = past_integer(text, at), field != NAME
    if field == NAME:
        scan.name[arc, 0], scan.name[arc, 1] = at, stop
    else:
        scan.ends[arc, field - FROM, 0], scan.ends[arc, field - FROM, 1] = at, stop
    return stop if is_plain else LOST


@primitive
def _past_amount(text: ByteArray, at: int, field: int) -> tuple[int, int]:
    if field == UPPER and is_null(text, at):
        return at + len("null"), UNBOUNDED
    return past_whole(text, at, MAX_TIME if field == DEPARTURES else MAX_BOUND)


@primitive
def _past_series(
    text: ByteArray, at: int, scan: Scan, arc: int, field: int, entry: int
) -> tuple[int, int]:
    """A list or steps. The time of an entry in a profile's list is, for now, its place there."""
    entries, first, earlier = scan.entries, entry, -1
    has_steps = byte(text, at) == OPEN_OBJECT
    if has_steps:
        at, word = past_key(text, past_space(text, at + 1))
        at = at if word == _STEPS and byte(text, at) == OPEN_LIST else LOST
    elif byte(text, past_space(text, at + 1)) == CLOSE_LIST:
        return past_space(text, at + 1) + 1, entry
    while entry == first or byte(text, at) == COMMA:
        at, time = past_space(text, at + 1), entry - first
        if has_steps:
            latest = 0 if entry == first else MAX_TIME
            at, time = past_whole(text, past_mark(text, at, OPEN_LIST), latest)
            at = past_mark(text, at, COMMA)
        at, value = _past_amount(text, at, field)
        at = past_mark(text, at, CLOSE_LIST) if has_steps else past_space(text, at)
        time = value if field == DEPARTURES else time
        if at >= LOST or time <= earlier:
            return LOST, entry
        entries.field[entry], entries.value[entry] = field, value
        entries.stamp[entry] = arc << TIME_BITS | time
        entry, earlier = entry + 1, time
    if field != DEPARTURES:
        scan.initial[field, arc], entries.field[first] = entries.value[first], _UNKNOWN
    at = at + 1 if byte(text, at) == CLOSE_LIST else LOST
    return past_mark(text, at, CLOSE_OBJECT) if has_steps else at, entry


@primitive
def _time_lists(scan: Scan, arc: int, lists: Int64Array, periods: int) -> int:
    """Give lists the times of the arc's departures. The periods, or _NO_LIST if a list misfits."""
    stamps, scheduled = scan.entries.stamp, lists[DEPARTURES, 1] != _NO_LIST
    scan.scheduled[arc] = scheduled
    for field in range(DEPARTURES):
        first, length = lists[field, 0], lists[field, 1]
        if length == _NO_LIST:
            continue
        if scheduled and length == lists[DEPARTURES, 1]:
            for place in range(length):
                stamps[first + place] = stamps[lists[DEPARTURES, 0] + place]
        elif not scheduled and length and periods in (0, length):
            periods = length
        else:
            return _NO_LIST
    return periods


@primitive
def _mark_off(scan: Scan, arc: int, start: int, stop: int) -> None:
    """Note where a doubtful arc is, and blank what was read of it."""
    scan.doubt[arc, 0], scan.doubt[arc, 1], scan.scheduled[arc] = start, stop, False
    for side in range(2):
        scan.ends[arc, 0, side] = scan.ends[arc, 1, side] = scan.name[arc, side] = 0
    for field in range(DEPARTURES):
        scan.initial[field, arc] = UNBOUNDED if field == UPPER else 0
