"""The members of a saved run, which may come from anyone.

They are read by name and never unpacked, their sizes are checked first, and maps are bare numbers
with no header to trust.
"""

from typing import IO, Any
from zipfile import ZipFile

import numpy as np
from numpy.typing import NDArray

from ofmp_core.errors import InputError


def damaged(cause: str) -> InputError:
    return InputError(
        f"This is not a saved run, or it is damaged ({cause}). Save or copy it again."
    )


def open_member(archive: ZipFile, name: str) -> IO[bytes]:
    if name not in archive.NameToInfo:
        raise damaged(f"it has no {name}")
    return archive.open(name)


def read_member(archive: ZipFile, name: str, most: int) -> bytes:
    with open_member(archive, name) as member:
        if (size := archive.getinfo(name).file_size) > most:
            raise damaged(f"{name} is too large")
        return member.read(size)


def read_array(archive: ZipFile, name: str, kind: str, shape: tuple[int, ...]) -> NDArray[Any]:
    size = int(np.prod(shape)) * np.dtype(kind).itemsize
    if len(content := read_member(archive, name, size)) != size:
        raise damaged(f"{name} does not fit the terrain")
    return np.frombuffer(content, kind).reshape(shape)
