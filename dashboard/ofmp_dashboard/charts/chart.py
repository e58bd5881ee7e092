"""A place on the page for a chart whose data keeps changing."""

import importlib
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import panel as pn
from panel.viewable import Viewer

from ofmp_dashboard.charts.data import ChartData
from ofmp_dashboard.views.parts import box, follow

if TYPE_CHECKING:
    from ofmp_dashboard.state.workbench import Workbench

_loaded = threading.Event()


def load_holoviews(*_: object) -> None:
    """Slow the first time, so not for the page's own thread."""
    importlib.import_module("ofmp_dashboard.charts.elements")
    _loaded.set()


class Chart(Viewer):
    """Streams data through a pipe to one plot. `on_tap` hears where the plot was clicked."""

    def __init__(
        self, bench: "Workbench", on_tap: Callable[[float, float], object] | None = None
    ) -> None:
        super().__init__()
        self._tasks, self._on_tap = bench.tasks, on_tap
        self._holder = box("chart")
        self._pipe: Any = None
        self._wanted: ChartData | None = None
        self._drawn: ChartData | None = None
        self._due = 0.0
        follow(self._refresh, bench.param.ticked)

    def __panel__(self) -> pn.viewable.Viewable:
        return self._holder

    def show(self, data: ChartData | None, within: float = 0.0) -> None:
        """Draw it at a tick. Waiting `within` seconds lets later data take its place."""
        due = time.monotonic() + within
        self._due = due if self._wanted is self._drawn else min(due, self._due)
        self._wanted = data
        if data is not None and not _loaded.is_set() and "charts" not in self._tasks.busy:
            self._tasks.submit("charts", load_holoviews, lambda _: None)

    def _refresh(self) -> None:
        # Panel answers a click without the document's lock, so drawing waits for a tick.
        data = self._wanted
        if data is self._drawn or not _loaded.is_set() or time.monotonic() < self._due:
            return
        self._drawn = data
        self._holder.visible = data is not None
        if data is not None:
            self._tasks.guard(self._draw, data)

    def _draw(self, data: ChartData) -> None:
        from ofmp_dashboard.charts.elements import streamed

        if self._pipe is not None and type(self._pipe.data) is type(data):
            self._pipe.send(data)
            return
        on_tap = self._on_tap and partial(self._tasks.guard, self._on_tap)
        self._pipe, plot = streamed(data, on_tap)
        options: dict[str, Any] = {"sizing_mode": "stretch_both", "linked_axes": False}
        self._holder.objects = [pn.pane.HoloViews(plot, backend="bokeh", margin=0, **options)]
