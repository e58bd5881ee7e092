"""Compiling the kernels ahead of timed work."""

import sys
import threading
from collections.abc import Callable

import numpy as np
from numba.core import event

from ofmp_core.flood.domain import Domain
from ofmp_core.flood.kernels.stepping import advance
from ofmp_core.flood.snapshots import blank_film
from ofmp_core.measures import Design, Wall
from ofmp_core.site.scenario import Scenario

MESSAGE = "Compiling the flood solver for this processor. This takes a few seconds, once."

_lock = threading.Lock()
_ready = threading.Event()


class _Announcer(event.Listener):
    """Speaks up when numba first compiles, which it does not when it can load from disk."""

    def __init__(self, notify: Callable[[str], None]) -> None:
        self._notify, self._said = notify, False

    def on_start(self, event: event.Event) -> None:
        if not self._said:
            self._said = True
            self._notify(MESSAGE)

    def on_end(self, event: event.Event) -> None:
        pass


def warm_up(notify: Callable[[str], None] | None = None) -> None:
    """Load the kernels, or compile them after telling `notify` (by default, standard error)."""
    if _ready.is_set():
        return
    announcer = _Announcer(notify or (lambda message: print(message, file=sys.stderr)))
    with _lock, event.install_listener("numba:compile", announcer):
        domain = Domain(Scenario(np.zeros((1, 1)), 1.0))
        state = domain.first_state(Design(), domain.builder.site, film=blank_film(domain))
        advance(domain.model, state, domain.workspace(), 1.0, 1.0, 1)
        domain.read(state)
        wall, grid = Wall(0.5, 0.5, 0, 1, 1, 1), domain.grid
        wall.cells(grid)
        wall.may_touch(np.zeros(grid.shape, bool), grid)
        _ready.set()
