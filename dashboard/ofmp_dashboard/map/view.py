"""Keeps the map in step with the state."""

from functools import partial
from typing import Any

import panel as pn
from panel.viewable import Viewer

from ofmp_core import Design
from ofmp_core.views.shading import hillshade, scale_limit
from ofmp_dashboard.map.canvas import MapCanvas
from ofmp_dashboard.map.layers import Water
from ofmp_dashboard.map.legend import legend_html
from ofmp_dashboard.map.paths import Frame
from ofmp_dashboard.map.pictures import Viewport, Window, ground_picture, mask_picture
from ofmp_dashboard.state.display import (
    ASSESSMENT,
    DIFFERENCE,
    PATHLINES,
    RESTRICTION,
    WITHOUT,
    YOURS,
)
from ofmp_dashboard.state.workbench import Workbench
from ofmp_dashboard.views.parts import follow

_WAITING = {
    "baseline": "Simulating the flood…",
    "draw film": "Recording the flood…",
    "sketch": "Simulating your design…",
}


class MapView(Viewer):
    """Pictures are made in the background. The zoom is the browser's, so updates leave it alone."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._canvas = MapCanvas(margin=0)
        self._canvas.on_msg(lambda event: bench.tasks.guard(self._receive, event.data))
        self._frame: Frame | None = None
        self._viewport: Viewport | None = None
        self._pointer: tuple[float, float] | None = None
        self._water: Water | None = None
        self._shade: Any = None
        self._limit = 1.0
        site, display, sketch = bench.site, bench.display, bench.sketch
        follow(self._draw_site, site.param.scenario)
        follow(self._set_scale, site.param.baseline)
        follow(self._draw_water, bench.param.outcome, display.param.view, display.param.flood)
        follow(self._play, display.param.playing, display.param.view, display.param.flood)
        follow(self._draw_wetter, bench.param.assessment, display.param.tab, display.param.playing)
        follow(
            self._draw_measures,
            *(
                sketch.param.design,
                sketch.param.problems,
                sketch.param.kind,
                bench.controls.param.sizes,
            ),
            *(bench.param.outcome, display.param.mode, display.param.view, display.param.playing),
        )
        follow(self._draw_pathlines, site.param.pathlines, display.param.overlays)
        follow(self._draw_restriction, site.param.restriction, display.param.overlays)
        follow(self._draw_status, bench.tasks.param.busy)

    def __panel__(self) -> pn.viewable.Viewable:
        return self._canvas

    def _receive(self, message: dict[str, Any]) -> None:
        frame, sketch, kind = self._frame, self._bench.sketch, message["type"]
        if frame is None:
            return
        point = frame.locate(message["u"], message["v"]) if "u" in message else None
        if kind == "view" and tuple(message["bounds"]) == frame.grid.bounds:
            left, top, right, bottom = message["box"]
            corners = *frame.locate(left, bottom), *frame.locate(right, top)
            self._viewport = Viewport(*corners, message["pixel"] / frame.scale)
            self._draw_rasters()
        elif kind == "hover":
            self._pointer = point
            self._draw_readout()
        elif kind == "place" and point:
            sketch.place(*point)
        elif kind == "move" and point:
            sketch.move(message["index"], *point, message["angle"])
        elif kind == "remove":
            sketch.remove(message["index"])

    def _window(self) -> Window | None:
        if self._frame is None or self._viewport is None:
            return None
        return Window(self._frame.grid, self._frame, self._viewport)

    def _draw_site(self) -> None:
        scenario = self._bench.site.scenario
        if scenario is None:
            return
        frame = Frame(scenario.grid)
        self._frame = self._viewport = self._water = self._shade = None
        self._bench.tasks.cancel("draw ground", "draw water", "draw wetter")

        def show(result: tuple[dict[str, Any], Any]) -> None:
            self._frame, (site, self._shade) = frame, result
            # The browser answers a new site with its viewport, even for one that looks the same.
            site["serial"] = self._canvas.site.get("serial", 0) + 1
            self._canvas.param.update(site=site, ground={}, water={}, wetter={})
            self._draw_measures()
            self._draw_pathlines()
            self._draw_restriction()

        def survey(_: object) -> tuple[dict[str, Any], Any]:
            site = frame.site(scenario)
            site["labels"] += frame.pond_labels(scenario)
            return site, hillshade(scenario.terrain, frame.grid)

        self._bench.tasks.submit("draw site", survey, show)

    def _draw_rasters(self) -> None:
        window, shade = self._window(), self._shade
        if window is not None:
            self._paint("ground", lambda _: ground_picture(window, shade))
            self._draw_water()
            self._draw_wetter()
            if not self._canvas.film and "draw film" not in self._bench.tasks.busy:
                self._play()

    def _paint(self, layer: str, work: Any) -> None:
        self._bench.tasks.submit(f"draw {layer}", work, partial(setattr, self._canvas, layer))

    def _erase(self, layer: str) -> None:
        self._bench.tasks.cancel(f"draw {layer}")
        setattr(self._canvas, layer, type(getattr(self._canvas, layer))())

    def _set_scale(self) -> None:
        if (baseline := self._bench.site.baseline) is not None:
            self._limit = scale_limit(baseline.max_depth[:: baseline.max_depth.size // 10**6 + 1])
            self._draw_water()

    def _draw_water(self) -> None:
        bench, window = self._bench, self._window()
        site, display = bench.site, bench.display
        if site.baseline is None or window is None:
            return
        water = self._water = Water(
            site.scenario, site.baseline, bench.outcome, display.view, display.flood, self._limit
        )
        self._paint("water", lambda _: water.still(window))
        self._draw_readout()
        self._draw_legend()

    def _play(self) -> None:
        water, viewport = self._water, self._viewport
        if self._bench.display.playing and water and viewport:
            self._paint("film", lambda stop: water.film(viewport, stop))
            self._show_measures(water.outcome.design if water.outcome else Design())
        else:
            self._erase("film")
        self._draw_legend()

    @property
    def _wetter(self) -> Any:
        """Who gets wetter, while the assessment is on screen."""
        bench = self._bench
        shown = bench.assessment and bench.display.tab == ASSESSMENT and not bench.display.playing
        return bench.assessment.wetter if shown else None

    def _draw_wetter(self) -> None:
        window, wetter = self._window(), self._wetter
        if window is None or wetter is None:
            self._erase("wetter")
        else:
            self._paint("wetter", lambda _: mask_picture(window, wetter))
        self._draw_legend()

    def _draw_measures(self) -> None:
        bench, frame = self._bench, self._frame
        if frame is None:
            return
        display = bench.display
        editing = display.mode == YOURS and display.view != WITHOUT and not display.playing
        tool = bench.controls.measure(bench.site.scenario, bench.sketch.kind) if editing else None
        self._canvas.tool = frame.measure(tool) if tool else {}
        # A film keeps the design that it was made of, whatever the search finds meanwhile.
        if not display.playing:
            self._show_measures(bench.design)

    def _show_measures(self, design: Design) -> None:
        bench, frame = self._bench, self._frame
        assert frame is not None
        refused = bench.sketch.problems if bench.display.mode == YOURS else {}
        self._canvas.measures = [
            frame.measure(measure) | {"allowed": index not in refused}
            for index, measure in enumerate(() if bench.display.view == WITHOUT else design)
        ]
        self._draw_legend()

    def _draw_pathlines(self) -> None:
        frame, pathlines = self._frame, self._bench.site.pathlines
        if frame and pathlines and PATHLINES in self._bench.display.overlays:
            self._paint("pathlines", lambda _: frame.pathlines(pathlines.lines))
        else:
            self._erase("pathlines")
        self._draw_legend()

    def _draw_restriction(self) -> None:
        frame, restriction = self._frame, self._bench.site.restriction
        shown = frame and restriction and RESTRICTION in self._bench.display.overlays
        self._canvas.restriction = frame.areas([restriction.geometry]) if frame and shown else ""
        self._draw_legend()

    def _draw_status(self) -> None:
        busy = self._bench.tasks.busy
        self._canvas.status = next((text for name, text in _WAITING.items() if name in busy), "")

    def _draw_readout(self) -> None:
        water, pointer = self._water, self._pointer
        rows = water.readout(*pointer) if water and pointer else []
        self._canvas.readout = [list(row) for row in rows]

    def _draw_legend(self) -> None:
        water, display = self._water, self._bench.display
        if water is None:
            return
        scenario, measures = water.scenario, self._canvas.measures
        kinds = {measure["name"]: measure["solid"] for measure in measures}
        keys = [
            ("asset", "Asset", scenario.assets),
            *(("wall" if solid else "soft", name.capitalize(), 1) for name, solid in kinds.items()),
            ("cells", "As simulated", any(kinds.values())),
            ("existing", "Existing", scenario.existing),
            ("zone", "No building", scenario.no_build),
            ("restriction", "Restriction", RESTRICTION in display.overlays),
            ("pathline", "Pathline", PATHLINES in display.overlays),
            ("wetter", "Over 10 cm deeper", self._wetter is not None),
        ]
        diverging = water.view == DIFFERENCE
        title = "Change in depth" if diverging else "Depth" if display.playing else "Greatest depth"
        self._canvas.legend = legend_html(
            f"{title} (m)", water.top, diverging, [key[:2] for key in keys if key[2]]
        )
