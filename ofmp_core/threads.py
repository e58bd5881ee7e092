"""Background threads that end with the program.

A thread that is still in native code, such as numba's, crashes Python as it shuts down.
"""

import atexit
import threading
from collections.abc import Callable
from contextlib import suppress

_running: dict[threading.Thread, Callable[[], object]] = {}


def in_background(name: str, work: Callable[[], object], stop: Callable[[], object]) -> None:
    """Do `work` in a thread. If the program ends first, it calls `stop` and waits."""

    def run() -> None:
        try:
            work()
        finally:
            _running.pop(thread, None)

    thread = threading.Thread(target=run, name=name, daemon=True)
    # The last handler registered runs first, so the libraries in use are still whole.
    atexit.unregister(_stop_all)
    atexit.register(_stop_all)
    _running[thread] = stop
    thread.start()


def _stop_all() -> None:
    with suppress(KeyboardInterrupt):  # a second Ctrl-C does not wait
        running = _running.copy()
        for stop in running.values():
            stop()
        for thread in running:
            if thread.is_alive():
                thread.join()
