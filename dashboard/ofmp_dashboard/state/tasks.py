"""Slow work, kept off the thread that answers the browser."""

import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from queue import SimpleQueue
from textwrap import shorten
from time import monotonic
from typing import Any, NamedTuple, TypeVar

import param

from ofmp_core import OfmpError
from ofmp_core.frontend.model import Interrupted, in_background

T = TypeVar("T")
ShouldStop = Callable[[], bool]
log = logging.getLogger("ofmp_dashboard")
_LONGEST_CAUSE = 160
_BRIEF = 1.0  # s for which a job runs before its progress shows, and between updates
_this_thread = threading.local()


class Waiting(NamedTuple):
    share: float
    seconds_left: float


@dataclass(eq=False)
class _Task:
    work: Callable[[ShouldStop], Any]
    then: Callable[[Any], object]
    cancelled: threading.Event = field(default_factory=threading.Event)
    first: tuple[float, float] | None = None  # when a share done was first told, and that share
    share: float = 0.0
    waiting: Waiting | None = None

    def tell(self, share: float) -> None:
        now = monotonic()
        if share < self.share:  # the job has gone on to another simulation
            self.first = None
        self.share = share
        since, first = self.first = self.first or (now, share)
        if share > first and now - since > _BRIEF:
            self.waiting = Waiting(share, (now - since) * (1 - share) / (share - first))


def teller(part: int = 0, parts: int = 1) -> Callable[..., None]:
    """What the job on this thread calls, from any thread, with the share of it that is done.

    A job of several like `parts` takes one for each.
    """
    task = getattr(_this_thread, "task", None)

    def tell(share: float, *_: object) -> None:
        if task is not None:
            task.tell((part + share) / parts)

    return tell


class Tasks(param.Parameterized):
    """Named jobs in threads. A new job replaces the one of the same name.

    Threads only queue their results. `deliver` hands them over on the page's own thread.
    """

    busy = param.Parameter(frozenset(), doc="The names of the jobs that have yet to deliver.")
    progress = param.Parameter({}, doc="A `Waiting` by name, for jobs that are taking a while.")
    error = param.String("", doc="The last failure, in words for the user.")

    def __init__(self) -> None:
        super().__init__()
        self.wake: Callable[[], object] = lambda: None
        """Called from a job's thread when there is something to deliver."""
        self._current: dict[str, _Task] = {}
        self._estimated = 0.0
        self._turns: dict[str, threading.Lock] = {}
        self._done: SimpleQueue[tuple[str, _Task, Any, Exception | None]] = SimpleQueue()

    def submit(
        self, name: str, work: Callable[[ShouldStop], T], then: Callable[[T], object]
    ) -> None:
        if name in self._current:
            self._current[name].cancelled.set()
        task = self._current[name] = _Task(work, then)
        turn = self._turns.setdefault(name, threading.Lock())
        in_background("ofmp-task", partial(self._run, name, task, turn), task.cancelled.set)
        self._announce()

    def _run(self, name: str, task: _Task, turn: threading.Lock) -> None:
        # Jobs of one name take turns, so that a dragged slider cannot pile up work.
        with turn:
            if task.cancelled.is_set():
                return
            _this_thread.task = task
            try:
                self._done.put((name, task, task.work(task.cancelled.is_set), None))
            except Interrupted:
                return
            except Exception as error:
                self._done.put((name, task, None, error))
        if not task.cancelled.is_set():
            self.wake()

    def cancel(self, *names: str) -> None:
        for name in names:
            if name in self._current:
                self._current.pop(name).cancelled.set()
        self._announce()

    def deliver(self) -> None:
        while not self._done.empty():
            name, task, result, error = self._done.get()
            if self._current.get(name) is not task:
                continue
            del self._current[name]
            if error is None:
                self.guard(task.then, result)
            else:
                self.report(error)
            self._announce()
        if monotonic() - self._estimated > _BRIEF:
            self._estimate()

    def guard(self, action: Callable[..., object], *arguments: Any) -> None:
        """Do something now. If it fails, the page says so and stays usable."""
        try:
            action(*arguments)
        except Exception as error:
            self.report(error)

    def report(self, error: Exception) -> None:
        if isinstance(error, OfmpError):
            self.error = str(error)
        else:
            log.error("Unexpected failure", exc_info=error)
            cause = shorten(f"{type(error).__name__}: {error}", _LONGEST_CAUSE, placeholder="…")
            self.error = f"That failed unexpectedly ({cause}). The server's terminal says more."

    def close(self) -> None:
        """Cancel everything, and tell nobody: the page has gone."""
        self.wake = lambda: None
        with param.discard_events(self):
            self.cancel(*self._current)

    def _announce(self) -> None:
        if self.busy != self._current.keys():
            self.busy = frozenset(self._current)
        if not self.progress.keys() <= self.busy:
            self._estimate()

    def _estimate(self) -> None:
        self._estimated = monotonic()
        found = {name: task.waiting for name, task in self._current.items() if task.waiting}
        if found != self.progress:
            self.progress = found
