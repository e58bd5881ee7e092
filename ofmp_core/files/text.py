"""Text as editors and spreadsheets save it."""

import codecs
from pathlib import Path

from ofmp_core.errors import InputError

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS = {0xDC00 + b: bytes([b]).decode("cp1252", errors="replace") for b in range(128, 256)}


def read_start(path: Path, size: int) -> bytes:
    """Up to `size` bytes from the start of a file."""
    try:
        with path.open("rb") as stream:
            return stream.read(size)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def check_size(name: str, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(
            f"{name} takes {size / 1e6:,.0f} MB, and the limit is {limit / 1e6:,.0f} MB. "
            "Keep only what the site needs."
        )


def encoding_of(start: bytes) -> str:
    """The Unicode encoding that the first bytes of a text show."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    # Without a mark, UTF-16 gives itself away by the zero beside each ASCII character.
    even, odd = start[0:200:2], start[1:200:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return "utf-8-sig"


def decoded(content: bytes) -> str:
    """UTF-8, and Windows-1252 for each byte that is not. Files that were pasted into hold both."""
    return content.decode("utf-8", errors="surrogateescape").translate(_WINDOWS)


def read_text(path: Path, limit: int) -> str:
    """A file in UTF-8, UTF-16 or Windows-1252, with its lines ended by newlines."""
    encoding = encoding_of(read_start(path, 200))
    size = path.stat().st_size
    check_size(path.name, size, limit)
    content = read_start(path, size)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8-sig":
            raise InputError(f"{path.name} is cut short or damaged. Save it again.") from None
        text = decoded(content)
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(f"{path.name} is not a text file. Check that it is the right file.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
