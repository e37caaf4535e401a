"""Numbers the different strings among millions, with no Python object for each that recurs."""

import secrets
from typing import NamedTuple

import numpy as np

from app.flow.arrays import ByteArray, IndexArray
from app.flow.kernel import kernel, prefetch, primitive, signed

_MULTIPLIER = secrets.randbits(63) | 1  # so that nobody can foresee which strings collide
_COMMA = ord(",")
_AHEAD = 8


class Spellings(NamedTuple):
    """In the order in which they first occur."""

    number: IndexArray  # by span
    first: IndexArray  # by spelling: the first span that has it


def spellings_of(text: ByteArray, spans: IndexArray) -> Spellings:
    """Each row of `spans` is where a string starts in `text`, and where it stops."""
    found = Spellings(np.empty(len(spans), np.uint32), np.empty(len(spans), np.uint32))
    slots = np.zeros(2 ** len(spans).bit_length() * 2, np.uint32)
    shift = 64 - (len(slots) - 1).bit_length()
    count = _number(text, spans, _MULTIPLIER, shift, slots, found)
    return Spellings(found.number, found.first[:count])


def numbered(names: list[str], places: IndexArray) -> tuple[dict[str, int], IndexArray]:
    """A number for each different one of `names`, and `places` in that list as those numbers."""
    number = dict(zip(names, range(len(names)), strict=True))
    if len(number) == len(names):
        return number, places
    number = dict(zip(number, range(len(number)), strict=True))
    return number, np.fromiter(map(number.__getitem__, names), np.uint32, len(names))[places]


def joined(text: ByteArray, spans: IndexArray) -> bytes:
    """The strings, with commas between them."""
    whole = np.empty(int((spans[:, 1] - spans[:, 0]).sum()) + len(spans), np.uint8)
    _join(text, spans, whole)
    return whole[:-1].tobytes()


@kernel
def _number(
    text: ByteArray,
    spans: IndexArray,
    multiplier: int,
    shift: int,
    slots: IndexArray,
    found: Spellings,
) -> int:
    """Open addressing. A slot holds 1 more than the latest span of a spelling, or 0.

    Until a span's turn, its number is the slot where its search begins.
    """
    count, mask = 0, len(slots) - 1
    for span in range(len(spans)):
        digest = multiplier
        for at in range(spans[span, 0], spans[span, 1]):
            digest = (digest ^ digest >> 29 ^ signed(text[at])) * multiplier
        found.number[span] = digest >> shift & mask
    for span in range(len(spans)):
        _fetch_ahead(text, spans, slots, found.number, span)
        slot = signed(found.number[span])
        while slots[slot] and not _are_alike(text, spans, span, signed(slots[slot]) - 1):
            slot = slot + 1 & mask
        if slots[slot]:
            found.number[span] = found.number[signed(slots[slot]) - 1]
        else:
            found.number[span], found.first[count] = count, span
            count += 1
        slots[slot] = span + 1
    return count


@primitive
def _fetch_ahead(
    text: ByteArray, spans: IndexArray, slots: IndexArray, homes: IndexArray, span: int
) -> None:
    """Each step of a later span's search needs the one before, so each is fetched in turn."""
    if span + 3 * _AHEAD < len(spans):
        prefetch(slots, homes[span + 3 * _AHEAD])
        rival = max(signed(slots[homes[span + 2 * _AHEAD]]) - 1, 0)
        prefetch(spans[rival], 0)
        prefetch(homes, rival)
        prefetch(text, spans[max(signed(slots[homes[span + _AHEAD]]) - 1, 0), 0])


@primitive
def _are_alike(text: ByteArray, spans: IndexArray, one: int, other: int) -> bool:
    here, there = signed(spans[one, 0]), signed(spans[other, 0])
    length = signed(spans[one, 1]) - here
    if length != signed(spans[other, 1]) - there:
        return False
    difference = 0
    for place in range(length):
        difference |= text[np.uint64(here + place)] ^ text[np.uint64(there + place)]
    return difference == 0


@kernel
def _join(text: ByteArray, spans: IndexArray, whole: ByteArray) -> None:
    end = 0
    for span in range(len(spans)):
        for at in range(spans[span, 0], spans[span, 1]):
            whole[end] = text[at]
            end += 1
        whole[end] = _COMMA
        end += 1
