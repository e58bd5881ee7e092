"""Text on consoles and pipes that are not UTF-8, as most are on Windows."""

import codecs
import io
import sys
import unicodedata

_HANDLER = "ofmp-plain"
_PLAIN = {"−": "-", "–": "-", "×": "x", "·": "|", "€": "EUR ", "£": "GBP ", "°": " deg"}
_PLAIN |= {"→": "->", "≥": ">=", "≤": "<=", "≈": "~"}
_PLAIN |= dict.fromkeys("“”", '"') | dict.fromkeys("‘’", "'")


def spell_out_missing_letters() -> None:
    """Make the standard streams write what their encoding lacks in letters that it has."""
    codecs.register_error(_HANDLER, _plain)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def _plain(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    letter = error.object[error.start]
    unaccented = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
    escaped = letter.encode("ascii", "backslashreplace").decode()
    return _PLAIN.get(letter) or unaccented or escaped, error.start + 1
