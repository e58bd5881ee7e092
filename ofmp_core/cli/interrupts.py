"""Ctrl-C, made safe for results that took long to find."""

import math
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from time import monotonic

from ofmp_core.cli.terminal import warn

_ECHO = 2.0  # s


def echoes_ignored() -> AbstractContextManager[None]:
    """People press Ctrl-C twice, and launchers pass it on again. That must not cut a stop short."""
    last = -math.inf

    def interrupt() -> None:
        nonlocal last
        if monotonic() - last > _ECHO:
            last = monotonic()
            raise KeyboardInterrupt

    return _handled_by(interrupt)


def confirmed(question: str) -> AbstractContextManager[None]:
    """The first Ctrl-C only prints `question`."""
    asked = False

    def interrupt() -> None:
        nonlocal asked
        if asked:
            raise KeyboardInterrupt
        asked = True
        warn(question)

    return _handled_by(interrupt)


@contextmanager
def _handled_by(handler: Callable[[], None]) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    usual = signal.signal(signal.SIGINT, lambda *_: handler())
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
