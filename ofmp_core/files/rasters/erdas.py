"""Erdas Imagine files (.img), which GDAL reads once they are known to name no other file."""

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from ofmp_core.errors import InputError
from ofmp_core.files.text import read_start

_START = b"EHFA_HEADER_TAG"
_NODE = struct.Struct("<I8xI8x64s")  # the next node, the first child, and the name
_MOST_NODES = 100_000


def is_erdas(path: Path) -> bool:
    return read_start(path, len(_START)) == _START


def check_self_contained(path: Path) -> None:
    """A band can keep its cells in a 'spill file', at any path that the file cares to give."""
    try:
        with path.open("rb") as stream:
            spills = any(name.startswith(b"externalrasterdms") for name in _node_names(stream))
    except struct.error:
        raise InputError(f"{path.name} is cut short or damaged. Copy or export it again.") from None
    if spills:
        raise InputError(
            f"{path.name} keeps its cells in another file (.ige). Export it as a GeoTIFF."
        )


def _node_names(stream: BinaryIO) -> Iterator[bytes]:
    def read(position: int, size: int) -> bytes:
        stream.seek(position)
        return stream.read(size)

    (header,) = struct.unpack("<I", read(len(_START) + 1, 4))
    waiting, seen = list(struct.unpack("<I", read(header + 8, 4))), {0}
    while waiting:
        if (position := waiting.pop()) not in seen:
            seen.add(position)
            if len(seen) > _MOST_NODES:
                raise struct.error
            *links, name = _NODE.unpack(read(position, _NODE.size))
            waiting += links
            yield name.lower()
