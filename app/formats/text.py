"""Bytes as text, in whatever encoding they were saved."""

import codecs

from app.errors import Fault, InvalidInputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 4096
_CHUNK = 2**24
# Latin-1 for the five bytes that Windows-1252 lacks, so that distinct names stay distinct.
_WINDOWS_1252 = [bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256)]
_OR_WINDOWS_1252 = "minflow-windows-1252"


def as_utf8(data: bytes, file: str, encoding: str | None, warnings: list[str]) -> bytes:
    """`data` in UTF-8, with no byte-order mark and with a line feed in every line end.

    `encoding` is for text that neither has a mark nor is valid UTF-8.
    """
    wide = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked(data)
    if wide:
        data = _recoded(data, file, wide)
    elif not _is_utf8(data):
        data = _recoded(data, file, encoding) if encoding else _guessed(data, file, warnings)
    while data.startswith(codecs.BOM_UTF8):
        data = data[len(codecs.BOM_UTF8) :]
    if b"\r" in data and data.count(b"\r") > data.count(b"\r\n"):
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.rstrip(b"\x1a\0")  # Old programs mark or pad the end.


def _unmarked(data: bytes) -> str | None:
    """UTF-16 with no mark still shows: separators and digits have a zero in every second byte."""
    sample = data[:_SAMPLE]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > max(len(sample) // 8, 4 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _is_utf8(data: bytes) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, 0 if data.isascii() else len(data), _CHUNK):
            decoder.decode(data[start : start + _CHUNK], final=start + _CHUNK >= len(data))
    except UnicodeDecodeError:
        return False
    return True


def _recoded(data: bytes, file: str, encoding: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except LookupError:
        message = f"There is no encoding {encoding!r}. Use a name such as cp1252 or shift_jis."
        raise InvalidInputError([Fault("encoding", message)]) from None
    except ValueError:
        message = f"The text is not valid {encoding}. Save it as UTF-8."
        raise InvalidInputError([Fault(file, message)]) from None


def _guessed(data: bytes, file: str, warnings: list[str]) -> bytes:
    """What is valid UTF-8 stays so: one pasted byte must not garble every other name."""
    warnings.append(
        f"{file} has text that is not UTF-8, which was read as Windows-1252. If its names look "
        "wrong, give `encoding`, such as cp1250 or shift_jis."
    )
    return data.decode("utf-8", _OR_WINDOWS_1252).encode()


def _stray_byte(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return _WINDOWS_1252[error.object[error.start]], error.start + 1


codecs.register_error(_OR_WINDOWS_1252, _stray_byte)
