"""How kernels are compiled, and where the machine code is kept."""

import getpass
import hashlib
import os
import tempfile
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.codegen import get_host_cpu_features

_config: Any = numba.config

# Of the processor that numba compiles for, which its settings can make another than this one.
_FEATURES = get_host_cpu_features() if _config.CPU_FEATURES is None else _config.CPU_FEATURES
AVX = "+avx" in _FEATURES
LANES = 16 if "+avx512f" in _FEATURES else 8  # float32 values in a vector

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


class _Cache(FunctionCache):
    """A damaged file or a full disk costs a compilation, and nothing else."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # it reads the index first
            super().save_overload(sig, data)


def _cached(function: Callable[..., Any], flags: dict[str, Any]) -> Any:
    dispatcher: Any = numba.njit(**flags)(function)
    if folder := cache_folder():
        previous, _config.CACHE_DIR = _config.CACHE_DIR, str(folder)
        try:
            dispatcher._cache = _Cache(function)
        finally:
            _config.CACHE_DIR = previous
    return dispatcher


@cache
def cache_folder() -> Path | None:
    """A writable folder outside the install, named after the kernels' source and `LANES`.

    numba itself notices edits only in the file that defines the outermost function.
    """
    digest = hashlib.sha256()
    for source in [Path(__file__), *sorted(Path(__file__).parent.glob("flood/kernels/*.py"))]:
        digest.update(source.read_bytes())
    for root in _cache_roots():
        folder = root / f"kernels-{digest.hexdigest()[:16]}-{LANES}"
        # Not `tempfile`: where Windows denies it, it tries other names for hours.
        probe = folder / uuid.uuid4().hex
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            probe.touch(exist_ok=False)
            probe.unlink()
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
