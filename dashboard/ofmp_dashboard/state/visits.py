"""Finds a visitor's work again after a reload, and lets go of it once they have left.

A visit's token lives in the tab's session storage and not in the address, so a presenter can
hand the address to a room without handing over their own search.
"""

import threading
from collections.abc import Callable
from functools import partial

from ofmp_dashboard.state.heap import trim_heap
from ofmp_dashboard.state.workbench import Workbench

GRACE = 600.0  # s for which the work of a closed page is kept, as for a tablet that went to sleep
MOST_LEFT = 12

_lock = threading.Lock()
_present: dict[str, Workbench] = {}
_left: dict[str, tuple[Workbench, threading.Timer]] = {}


def arrive(token: str, bench: Workbench) -> Workbench | None:
    """Register a page. Returns the state of the page that it replaces, if there is one."""
    with _lock:
        earlier = _present.get(token)
        if token in _left:
            earlier, timer = _left.pop(token)
            timer.cancel()
        _present[token] = bench
    return earlier


def leave(token: str | None, bench: Workbench) -> None:
    """A page has gone: its search ends now, and its results are kept for a while."""
    bench.close()
    with _lock:
        if token is None or _present.get(token) is not bench:
            return
        del _present[token]
        _left[token] = bench, _later(GRACE, partial(_forget, token))
        oldest = list(_left)[:-MOST_LEFT]
    for old in oldest:
        _forget(old)
    _later(2.0, trim_heap)  # by when the page's objects have been collected


def end_all() -> None:
    """The server is ending. What the searches have found so far goes on the shelves."""
    with _lock:
        benches = list(_present.values())
    for bench in benches:
        bench.close()


def _later(seconds: float, action: Callable[[], None]) -> threading.Timer:
    timer = threading.Timer(seconds, action)
    timer.daemon = True
    timer.start()
    return timer


def _forget(token: str) -> None:
    with _lock:
        entry = _left.pop(token, None)
    if entry is not None:
        entry[1].cancel()
