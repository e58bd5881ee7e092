"""Each kind of chart as a HoloViews overlay, the same on the page and in a notebook."""

import weakref
from collections.abc import Callable
from typing import Any

import holoviews as hv

from ofmp_dashboard.charts import searches, water
from ofmp_dashboard.charts.data import ChartData, Convergence, Frontier, Hydrograph, LongSection
from ofmp_dashboard.charts.layers import styled
from ofmp_dashboard.charts.look import quieten

_DRAW: dict[type, Callable[[Any], Any]] = {
    Convergence: searches.convergence,
    Frontier: searches.frontier,
    Hydrograph: water.hydrograph,
    LongSection: water.long_section,
}


def overlay(data: ChartData) -> Any:
    """Charts of one kind always have the same layers, so that one can replace another."""
    return _DRAW[type(data)](data)


def streamed(data: ChartData, on_tap: Callable[[float, float], object] | None) -> tuple[Any, Any]:
    """A pipe, and the plot that shows whatever is sent down it. The caller keeps `on_tap` alive."""
    # HoloViews holds hooks in a global, which would keep every visitor's page for ever.
    tapped = weakref.ref(on_tap) if on_tap else lambda: None

    def finish(plot: Any, _: object) -> None:
        if "quiet" not in plot.handles:
            plot.handles["quiet"] = True
            quieten(plot.state, tapped())

    options: dict[str, Any] = {"toolbar": None, "default_tools": [], "active_tools": []}
    options |= {"responsive": True, "framewise": True, "shared_axes": False, "hooks": [finish]}
    if isinstance(data, Convergence | Frontier):
        options["labelled"] = []  # their headings on the page name the axes
    pipe = hv.streams.Pipe(data=data)
    return pipe, hv.DynamicMap(lambda data: styled(overlay(data), **options), streams=[pipe])
