"""Slow work, kept off the thread that answers the browser."""

import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from queue import SimpleQueue
from textwrap import shorten
from typing import Any, TypeVar

import param

from ofmp_core import OfmpError
from ofmp_core.frontend.model import Interrupted, in_background

T = TypeVar("T")
ShouldStop = Callable[[], bool]
log = logging.getLogger("ofmp_dashboard")
_LONGEST_CAUSE = 160


@dataclass(eq=False)
class _Task:
    work: Callable[[ShouldStop], Any]
    then: Callable[[Any], object]
    cancelled: threading.Event = field(default_factory=threading.Event)


class Tasks(param.Parameterized):
    """Named jobs in threads. A new job replaces the one of the same name.

    Threads only queue their results. `deliver` hands them over on the page's own thread.
    """

    busy = param.Parameter(frozenset(), doc="The names of the jobs that have yet to deliver.")
    error = param.String("", doc="The last failure, in words for the user.")

    def __init__(self) -> None:
        super().__init__()
        self.wake: Callable[[], object] = lambda: None
        """Called from a job's thread when there is something to deliver."""
        self._current: dict[str, _Task] = {}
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
