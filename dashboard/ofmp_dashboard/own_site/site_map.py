"""The map on which the user crops, draws and sees the flood."""

from dataclasses import replace
from typing import Any

import panel as pn
import param
import shapely
from panel.custom import JSComponent
from panel.viewable import Viewer

from ofmp_core.site.grid import Grid
from ofmp_core.views.shading import hillshade, scale_limit
from ofmp_dashboard.map.legend import legend_html
from ofmp_dashboard.map.paths import Frame
from ofmp_dashboard.map.pictures import Viewport, Window, depth_picture, ground_picture
from ofmp_dashboard.own_site.draft import Draft
from ofmp_dashboard.own_site.parts import HERE, SHEET
from ofmp_dashboard.own_site.pen import ASSETS, Pen
from ofmp_dashboard.style import MAP, STATIC
from ofmp_dashboard.views.parts import follow

_PIXELS = 1500  # along the longer side of a picture, at most
_WAITING = {"preview": "Simulating the flood…", "ground": "Reading the terrain…"}
_SCRIPTS = [*(STATIC / f"{name}.js" for name in ("svg", "camera", "labels")), HERE / "canvas.js"]


class SiteCanvas(JSComponent):
    """Sends a "draw" message with the points of each gesture, in the map's frame."""

    site = param.Dict({})
    ground = param.Dict({})
    water = param.Dict({})
    chosen = param.String("")
    gesture = param.String("box")
    hint = param.String("")
    legend = param.String("")
    status = param.String("")

    _esm = "\n".join(path.read_text(encoding="utf-8") for path in _SCRIPTS)
    _stylesheets = [MAP, SHEET]  # noqa: RUF012


class SiteMap(Viewer):
    def __init__(self, draft: Draft, pen: Pen) -> None:
        super().__init__()
        self._draft, self._pen = draft, pen
        self._canvas = SiteCanvas(margin=0)
        self._canvas.on_msg(lambda event: draft.tasks.guard(self._receive, event.data))
        follow(self._draw_ground, draft.param.ground)
        follow(self._draw_contents, draft.param.ground, draft.param.contents)
        follow(self._draw_water, draft.param.preview)
        follow(self._draw_pen, *pen.param.objects().values(), draft.param.contents)
        follow(self._draw_status, draft.tasks.param.busy)

    def __panel__(self) -> pn.viewable.Viewable:
        return self._canvas

    @property
    def _grid(self) -> Grid:
        return self._draft.ground.scenario.grid

    def _receive(self, message: dict[str, Any]) -> None:
        if tuple(message["bounds"]) == self._grid.bounds:
            self._draft.tasks.error = ""
            self._pen.draw([Frame(self._grid).locate(u, v) for u, v in message["points"]])

    def _window(self) -> Window:
        grid = self._grid
        pixel = max(grid.east - grid.west, grid.north - grid.south) / _PIXELS
        return Window(grid, Frame(grid), Viewport(*grid.bounds, pixel))

    def _paint(self, layer: str, work: Any) -> None:
        self._draft.tasks.submit(
            f"paint {layer}", lambda _: work(), lambda value: setattr(self._canvas, layer, value)
        )

    def _draw_ground(self) -> None:
        if self._draft.ground is not None:
            window, ground = self._window(), self._draft.ground.scenario
            self._paint(
                "ground", lambda: ground_picture(window, hillshade(ground.terrain, ground.grid))
            )

    def _draw_contents(self) -> None:
        if self._draft.ground is None:
            return
        contents, ground = self._draft.contents, self._draft.ground.scenario
        frame = Frame(ground.grid)

        def work() -> dict[str, Any]:
            # Inflows are added by hand, so that those which are unfinished or refused show too.
            site = frame.site(replace(contents, inlets=()).put_on(ground, []))
            for position, inlet in enumerate(contents.inlets, 1):
                if inlet.where is not None:
                    centre = frame.place(*inlet.where.centroid.coords[0])
                    label = {"kind": "inflow", "text": f"Inflow {position}", "box": centre * 2}
                    site["labels"].append(label)
                    site["inlets"] += frame.line(shapely.get_coordinates(inlet.where))
            return site

        self._paint("site", work)

    def _draw_water(self) -> None:
        outcome = self._draft.preview
        self._draft.tasks.cancel("paint water")
        if outcome is None:
            self._canvas.param.update(water={}, legend="")
            return
        window, limit = self._window(), scale_limit(outcome.max_depth)
        self._paint("water", lambda: depth_picture(window, outcome.max_depth, limit))
        self._canvas.legend = legend_html("Greatest depth (m)", limit, False, [("asset", "Asset")])

    def _draw_pen(self) -> None:
        pen, assets = self._pen, self._draft.contents.assets
        chosen = assets[pen.asset : pen.asset + 1] if pen.step == ASSETS else ()
        outline = self._draft.ground and Frame(self._grid).areas(a.geometry for a in chosen)
        gesture, hint = pen.gesture
        self._canvas.param.update(gesture=gesture, hint=hint, chosen=outline or "")

    def _draw_status(self) -> None:
        busy = self._draft.tasks.busy
        self._canvas.status = next((text for job, text in _WAITING.items() if job in busy), "")
