"""How kernels are compiled, and where the machine code is kept."""

import getpass
import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba

# Without its runtime, numba cannot allocate and does not count references to arrays.
_FLAGS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
}
_INNER: dict[str, Any] = _FLAGS | {"no_cpython_wrapper": True}


def formula(function: Callable[..., Any]) -> Any:
    """A small function that is inlined into the kernels that use it."""
    return numba.njit(forceinline=True, **_INNER)(function)


def routine(function: Callable[..., Any]) -> Any:
    """A function that only kernels call."""
    return numba.njit(**_INNER)(function)


def kernel(function: Callable[..., Any]) -> Any:
    """A function that Python calls. It releases the GIL, and is cached on disk if possible."""
    return _cached(function, _FLAGS)


def brief_kernel(function: Callable[..., Any]) -> Any:
    """A kernel that keeps the GIL, because waiting to get it back would take longer than it."""
    return _cached(function, _FLAGS | {"nogil": False})


def _cached(function: Callable[..., Any], flags: dict[str, Any]) -> Any:
    folder = cache_folder()
    previous = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    numba.config.CACHE_DIR = str(folder or "")  # type: ignore[attr-defined]
    try:
        return numba.njit(cache=folder is not None, **flags)(function)
    finally:
        numba.config.CACHE_DIR = previous  # type: ignore[attr-defined]


@cache
def cache_folder() -> Path | None:
    """A writable folder outside the install, named after the kernels' source.

    numba itself notices edits only in the file that defines the outermost function.
    """
    digest = hashlib.sha256()
    for source in [Path(__file__), *sorted(Path(__file__).parent.glob("flood/kernels/*.py"))]:
        digest.update(source.read_bytes())
    for root in _cache_roots():
        folder = root / f"kernels-{digest.hexdigest()[:16]}"
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def _cache_roots() -> Iterator[Path]:
    for variable in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"):
        if os.environ.get(variable):
            yield Path(os.environ[variable], "ofmp")
    with suppress(RuntimeError):
        yield Path.home() / ".cache" / "ofmp"
    with suppress(OSError, KeyError):
        # The cache is code that gets run, so never use a folder that someone else made.
        private = Path(tempfile.gettempdir(), f"ofmp-{getpass.getuser()}")
        private.mkdir(mode=0o700, exist_ok=True)
        if not hasattr(os, "getuid") or private.lstat().st_uid == os.getuid():
            yield private
