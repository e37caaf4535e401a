"""The plainest tokens of JSON. Each function takes a position and gives the one after its token.

Whatever is not as expected gives `LOST`, and so does everything that is read from there. A caller
therefore reads on, and looks once at the end.
"""

import numpy as np

from app.flow.arrays import ByteArray
from app.flow.kernel import primitive, signed

LOST = 2**48
QUOTE, COMMA, COLON, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT = b'",:[]{}'

_SPACE, _TAB, _LINE_FEED, _RETURN, _BACKSLASH, _MINUS, _POINT = b" \t\n\r\\-."
_ZERO, _NINE, _A, _Z, _N, _U, _L = b"09aznul"
_MOST_DIGITS, _MOST_LETTERS, _LETTER_BITS = 18, 12, 5


def word_of(key: str) -> int:
    """A key of small letters as the number that `past_key` gives for it."""
    return sum(ord(c) - _A + 1 << _LETTER_BITS * place for place, c in enumerate(reversed(key)))


@primitive
def byte(text: ByteArray, at: int) -> int:
    return signed(text[np.uint64(at)]) if at < len(text) else 0


@primitive
def past_space(text: ByteArray, at: int) -> int:
    while True:
        found = byte(text, at)
        if found > _SPACE or found not in (_SPACE, _LINE_FEED, _TAB, _RETURN):
            return at
        at += 1


@primitive
def past_mark(text: ByteArray, at: int, mark: int) -> int:
    """And past the space on both sides of it."""
    at = past_space(text, at)
    return past_space(text, at + 1) if byte(text, at) == mark else LOST


@primitive
def past_key(text: ByteArray, at: int) -> tuple[int, int]:
    """And past its colon; with the key's `word_of`."""
    word, end = 0, at + 1
    while _A <= byte(text, end) <= _Z:
        word, end = word << _LETTER_BITS | byte(text, end) - _A + 1, end + 1
    if byte(text, at) != QUOTE or byte(text, end) != QUOTE or end - at - 1 > _MOST_LETTERS:
        return LOST, 0
    return past_mark(text, end + 1, COLON), word


@primitive
def is_null(text: ByteArray, at: int) -> bool:
    if byte(text, at) != _N or byte(text, at + 1) != _U:
        return False
    return byte(text, at + 2) == _L and byte(text, at + 3) == _L


@primitive
def _past_digits(text: ByteArray, at: int) -> tuple[int, int]:
    value, end = 0, at
    while _ZERO <= byte(text, end) <= _NINE and end - at < _MOST_DIGITS:
        value, end = 10 * value + byte(text, end) - _ZERO, end + 1
    is_padded = end > at + 1 and byte(text, at) == _ZERO
    return LOST if end == at or is_padded else end, value


@primitive
def past_integer(text: ByteArray, at: int) -> int:
    return _past_digits(text, at + (byte(text, at) == _MINUS))[0]


@primitive
def past_whole(text: ByteArray, at: int, most: int) -> tuple[int, int]:
    """Such as 5 or 5.0, with its value."""
    at, value = _past_digits(text, at)
    if byte(text, at) == _POINT and byte(text, at + 1) == _ZERO:
        at += 2
    return at if value <= most else LOST, value


@primitive
def past_string(text: ByteArray, at: int) -> int:
    """From its opening quote. What lies between the quotes is not checked."""
    at += 1
    while at < len(text):
        if byte(text, at) == QUOTE:
            return at + 1
        at += 2 if byte(text, at) == _BACKSLASH else 1
    return LOST


@primitive
def past_item(text: ByteArray, at: int) -> int:
    """Up to the comma or bracket that ends an item of a list, whatever that holds."""
    depth = 0
    while at < len(text):
        found = byte(text, at)
        if depth == 0 and found in (COMMA, CLOSE_LIST):
            return at
        depth += (found in (OPEN_LIST, OPEN_OBJECT)) - (found in (CLOSE_LIST, CLOSE_OBJECT))
        at = past_string(text, at) if found == QUOTE else at + 1
    return LOST
