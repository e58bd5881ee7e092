"""How many cores and how much memory this process may use, and sharing those cores."""

import math
import os
import threading
import time
from _thread import LockType
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

CGROUPS, MEMBERSHIP = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def available_cores() -> int:
    """Those that the process may run on, or fewer if its container has a CPU quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return math.ceil(min([cores or 1, *_cpu_quotas()]))


def available_memory() -> float:
    """The bytes that the process can still take, within any limit of its container or shell."""
    import psutil

    free = [psutil.virtual_memory().available]
    for folder in _control_groups("memory"):
        limit = _numbers(folder / "memory.max") or _numbers(folder / "memory.limit_in_bytes")
        used = _numbers(folder / "memory.current") or _numbers(folder / "memory.usage_in_bytes")
        if limit:
            words = _words(folder / "memory.stat")
            stat = dict(zip(words[::2], words[1::2], strict=False))
            cached = int(stat.get("total_inactive_file", stat.get("inactive_file", 0)))
            free.append(limit[0] - sum(used) + cached)  # cached files give way when asked
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        if (most := process.rlimit(psutil.RLIMIT_AS)[0]) != psutil.RLIM_INFINITY:
            free.append(most - process.memory_info().vms)
    return max(min(free), 0)


@cache
def _cpu_quotas() -> tuple[float, ...]:
    """In cores. A group with none has "max" or -1."""
    quotas = []
    for folder in _control_groups("cpu"):
        first_version = (folder / "cpu.cfs_quota_us", folder / "cpu.cfs_period_us")
        match _numbers(folder / "cpu.max") or [n for path in first_version for n in _numbers(path)]:
            case [quota, period] if quota and period:
                quotas.append(quota / period)
    return tuple(quotas)


def _control_groups(controller: str) -> Iterator[Path]:
    """The folders of this process's Linux control groups and their parents, in either version.

    A container sees its own group at the root, whatever path it is told.
    """
    for line in _words(MEMBERSHIP):
        controllers, _, path = line.partition(":")[2].partition(":")
        if path and (not controllers or controller in controllers.split(",")):
            group = Path(path.lstrip("/"))
            root = CGROUPS / controller if controllers else CGROUPS
            yield from (root / part for part in (group, *group.parents))


def _words(path: Path) -> list[str]:
    try:
        return path.read_text("ascii", "replace").split()
    except OSError:
        return []


def _numbers(path: Path) -> list[int]:
    return [int(word) for word in _words(path) if word.isdecimal()]


def _closed_gate() -> LockType:
    """An event for one waiter, at a fraction of the cost of `threading.Event`."""
    gate = threading.Lock()
    gate.acquire()
    return gate


class Share:
    """One search's claim on the cores.

    No more simulations run than there are cores, which leaves room for a page to answer. A
    free core goes to the search that has had the least time, whatever its simulations' size.
    """

    _turns = threading.Lock()
    _free = available_cores()
    _waiting: list[tuple["Share", LockType]] = []  # noqa: RUF012 (shared on purpose)
    _served = 0.0  # the time used by the search that was last given a core

    def __init__(self) -> None:
        self._used = 0.0
        self._since = threading.local()

    @contextmanager
    def core(self) -> Iterator[None]:
        """Hold a core, waiting for one if need be."""
        self._take()
        try:
            yield
        finally:
            self._give_back()

    @contextmanager
    def aside(self) -> Iterator[None]:
        """Called while holding a core: leave it to others for a while."""
        self._give_back()
        try:
            yield
        finally:
            self._take()

    def give_way(self) -> None:
        """Called while holding a core: let a search that has had less time go first."""
        if Share._waiting:
            self._give_back(queue=(turn := _closed_gate()))
            turn.acquire()
            self._since.time = time.perf_counter()

    def _take(self) -> None:
        turn = _closed_gate()
        with Share._turns:
            # A newcomer starts nearly level with the others, rather than owed all their time.
            self._used = max(self._used, Share._served - 0.2)
            Share._waiting.append((self, turn))
            Share._hand_out()
        turn.acquire()
        self._since.time = time.perf_counter()

    def _give_back(self, queue: LockType | None = None) -> None:
        with Share._turns:
            self._used += time.perf_counter() - self._since.time
            Share._free += 1
            if queue is not None:
                Share._waiting.insert(0, (self, queue))
            Share._hand_out()

    @staticmethod
    def _hand_out() -> None:
        while Share._free and Share._waiting:
            entry = min(Share._waiting, key=lambda waiting: waiting[0]._used)
            Share._waiting.remove(entry)
            Share._free -= 1
            Share._served = max(Share._served, entry[0]._used)
            entry[1].release()
