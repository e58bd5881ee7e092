"""What KML and GML share: XML that is never trusted."""

import re
from pathlib import Path

from ofmp_core import limits
from ofmp_core.errors import InputError
from ofmp_core.files.text import Decoder, codec_named, encoding_of, read_start, read_text

_DECLARATION = re.compile(r"""\s*<\?xml\b(?:[^>]*encoding=["']([\w.-]+))?[^>]*>""")
_PROLOGUE = re.compile(r"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>]*>)*+", re.DOTALL)
_START = 65_536  # bytes in which the root is looked for


def _start(path: Path) -> str:
    start = read_start(path, _START)
    return start.decode(encoding_of(start), errors="ignore").lstrip("\ufeff")


def _from_the_root(text: str) -> str:
    return _PROLOGUE.sub("", text, count=1)


def root_name(path: Path) -> str:
    """The name of the outermost element, without its prefix, or '' if the file is not XML."""
    found = re.match(r"<(?:[\w.-]+:)?([\w.-]+)", _from_the_root(_start(path)))
    return found[1] if found else ""


def xml_text(path: Path) -> str:
    """The text from the root on. Without a DOCTYPE, no entity can name a file or fill memory."""
    declared = _DECLARATION.match(_start(path))
    encoding = codec_named(declared[1]) if declared and declared[1] else None
    text = read_text(path, limits.MAX_GEOJSON_BYTES, Decoder(path.name, encoding))
    root = _from_the_root(text)
    return "\n" * text.count("\n", 0, len(text) - len(root)) + root


def damaged_xml(name: str, error: Exception) -> InputError:
    return InputError(f"{name} is cut short or damaged ({error}). Copy or export it again.")
