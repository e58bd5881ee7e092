"""Sharing this machine's cores."""

import os
import threading
import time
from _thread import LockType
from collections.abc import Iterator
from contextlib import contextmanager


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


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
