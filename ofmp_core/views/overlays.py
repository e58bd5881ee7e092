"""What is drawn over a map: assets, measures, zones, pathlines and a scale."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from ofmp_core.measures import Measure
from ofmp_core.measures.naming import noun
from ofmp_core.site.grid import Grid
from ofmp_core.site.scenario import Scenario
from ofmp_core.views import palette
from ofmp_core.views.picture import lettering
from ofmp_core.views.wording import length

_MOST_LABELS = 12
_HALO = [withStroke(linewidth=2.5, foreground="white")]


class Overlays:
    """Draws on a map that shows `grid`, and collects the entries of its legend."""

    def __init__(self, axes: Axes, grid: Grid) -> None:
        self.axes, self.grid = axes, grid
        self.legend: list[Artist] = []
        self._taken: list[BaseGeometry] = []

    def site(self, scenario: Scenario, design: Sequence[Measure]) -> None:
        self._site(scenario)
        self._design(design)
        assets = scenario.assets if len(scenario.assets) <= _MOST_LABELS else ()
        measures = design if len(design) <= 2 * _MOST_LABELS else ()
        self._taken += [asset.geometry for asset in assets] + [m.polygon for m in measures]
        for k, measure in enumerate(measures, 1):
            roomy = measure.reach > 18 * self._point
            place = shapely.Point(measure.x, measure.y) if roomy else measure.polygon
            self._label(str(k), place, palette.MEASURE_EDGE)
        for k, asset in enumerate(assets, 1):
            self._label(lettering(asset.name, 22, f"asset {k}"), asset.geometry, palette.ASSET)

    def _site(self, scenario: Scenario) -> None:
        self.areas("No building", scenario.no_build, palette.NO_BUILD, 0, hatch="xxx", lw=0.6)
        self.areas("Existing", [m.polygon for m in scenario.existing], palette.EXISTING, 0.7)
        shapes = [asset.geometry for asset in scenario.assets]
        few = len(shapes) <= _MOST_LABELS
        self.areas("Asset", shapes, palette.ASSET, 0.12, hatch="////", lw=1.4 if few else 0.5)
        places = {i.where for case in scenario.cases.values() for i in case.inflows}
        if places:
            x, y = np.array([place.representative_point().coords[0] for place in places]).T
            style: dict[str, Any] = {"ls": "", "marker": "v", "ms": 8, "mec": "white"}
            self.legend += self.axes.plot(x, y, color=palette.INFLOW, label="Inflow", **style)

    def _design(self, design: Sequence[Measure]) -> None:
        for kind in dict.fromkeys(m.kind for m in sorted(design, key=lambda m: m.rise)):
            members = [measure for measure in design if measure.kind == kind]
            shapes, solid = [measure.polygon for measure in members], members[0].rise > 0
            if solid:  # a wall may be thinner than a pixel
                shapes = [_widened(shape, 3 * self._point) for shape in shapes]
            style = {"edgecolor": palette.MEASURE_EDGE, "lw": 0.8, "hatch": None if solid else ".."}
            label = noun(kind).capitalize()
            self.areas(label, shapes, palette.MEASURE, 1 if solid else 0.5, **style)

    def pathlines(self, lines: Sequence[NDArray[Any]]) -> None:
        if len(lines):
            drawn = LineCollection(lines, colors=palette.PATHLINE, linewidths=0.5, alpha=0.55)
            self.axes.add_collection(drawn, autolim=False)
            self.legend.append(Line2D([], [], color=palette.PATHLINE, lw=1, label="Pathline"))

    def areas(
        self, label: str, shapes: Iterable[BaseGeometry], colour: str, fill: float, **style: Any
    ) -> None:
        parts = shapely.get_parts(shapely.get_parts(np.array(list(shapes), dtype=object)))
        rings = shapely.get_rings(shapely.orient_polygons(parts))
        if not len(rings):
            return
        path = Path.make_compound_path(*(Path(np.array(r.coords), closed=True) for r in rings))
        style = {"facecolor": to_rgba(colour, fill), "edgecolor": colour} | style
        # add_patch would walk every vertex to widen limits that are already fixed.
        self.axes.add_artist(PathPatch(path, **style))
        self.legend.append(Patch(label=label, **style))

    def scale(self) -> None:
        """A bar of a round length, and an arrow to the north."""
        grid, step = self.grid, self._point
        target = (grid.east - grid.west) / 5
        unit = 10.0 ** math.floor(math.log10(target))
        size = max(k * unit for k in (1, 2, 5) if k * unit <= target * 1.001)
        x, y = grid.west + 8 * step, grid.south + 8 * step
        halo = [withStroke(linewidth=4.5, foreground="white")]
        self.axes.plot(
            [x, x + size], [y, y], color=palette.INK, lw=2, solid_capstyle="butt", path_effects=halo
        )
        text = f"{length(size)}   ↑ N"
        self.axes.text(x, y + 4 * step, text, size=8, color=palette.INK, path_effects=_HALO)

    @property
    def _point(self) -> float:
        """About how many metres one typographic point covers."""
        grid = self.grid
        return max(grid.east - grid.west, grid.north - grid.south) / 330

    def _label(self, text: str, shape: BaseGeometry, colour: str) -> None:
        """Set `text` within the map: on a point, or beside an area where it hides the least."""
        grid, step = self.grid, self._point
        if not shape.intersects(shapely.box(*grid.bounds)):
            return
        half_width, half_height = (2.6 * len(text) + 2) * step, 6 * step
        west, south, east, north = shape.bounds
        x, y = (west + east) / 2, (south + north) / 2
        boxes = []
        above, below = (x, north + half_height), (x, south - half_height)
        sides = [above, below, (east + half_width, y), (west - half_width, y)]
        for cx, cy in sides if shape.area else [(x, y)]:
            cx = min(max(cx, grid.west + half_width), grid.east - half_width)
            cy = min(max(cy, grid.south + half_height), grid.north - half_height)
            boxes.append(
                shapely.box(cx - half_width, cy - half_height, cx + half_width, cy + half_height)
            )
        box = min(
            boxes,
            key=lambda box: (
                round(shapely.area(shapely.intersection(box, self._taken)).sum() / step**2),
                round(box.distance(shape) / (3 * step)),
            ),
        )
        self._taken.append(box)
        style: dict[str, Any] = {"size": 8, "weight": "bold", "ha": "center", "va": "center"}
        centre = box.centroid
        label = self.axes.text(centre.x, centre.y, text, color=colour, path_effects=_HALO, **style)
        label.set_in_layout(False)


def _widened(shape: BaseGeometry, least: float) -> BaseGeometry:
    width = 2 * shape.area / shape.length if shape.length else 0
    return shape.buffer(max(least - width, 0) / 2, join_style="mitre")
