"""Static maps of depths and their changes, over shaded terrain."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from ofmp_core.flood.kernels.layout import ARRIVAL_DEPTH
from ofmp_core.flood.results import Flood
from ofmp_core.measures import Measure
from ofmp_core.site.grid import Grid
from ofmp_core.site.scenario import DEEPER, Scenario
from ofmp_core.views import palette
from ofmp_core.views.overlays import Overlays
from ofmp_core.views.picture import Picture, lettering, render
from ofmp_core.views.shading import hillshade, scale_limit

_MOST_PIXELS = 900  # a side
_DEPTH = "Greatest depth, m"
_SIDE = 4.6  # inches


def depth_map(
    scenario: Scenario,
    depth: NDArray[Any],
    design: Sequence[Measure] = (),
    *,
    restriction: BaseGeometry | None = None,
    pathlines: Sequence[NDArray[Any]] = (),
    title: str = "",
    limit: float | None = None,
    label: str = _DEPTH,
) -> Picture:
    """A map of `depth` on the scenario's site. `limit` is the top of the colour scale."""

    def overlay(over: Overlays) -> None:
        over.pathlines(pathlines)
        if restriction is not None:
            over.areas("Restriction", [restriction], palette.RESTRICTION, 0, lw=1.3, ls="--")
        over.site(scenario, design)

    span = 0, limit or scale_limit(depth)
    return _map(scenario.grid, scenario.terrain, depth, span, label, title, overlay)


def difference_map(
    scenario: Scenario,
    change: NDArray[Any],
    design: Sequence[Measure] = (),
    *,
    wetter: NDArray[np.bool_] | None = None,
    title: str = "",
) -> Picture:
    """A map of the depth with a design less the depth without, with `wetter` outlined."""

    def overlay(over: Overlays) -> None:
        if wetter is not None and wetter.any():
            _outline(over, wetter, f"Over {DEEPER * 100:g} cm deeper")
        over.site(scenario, design)

    limit = scale_limit(change)
    label = "← shallower      Change in depth, m      deeper →"
    return _map(scenario.grid, scenario.terrain, change, (-limit, limit), label, title, overlay)


def close_up(scenario: Scenario, depth: NDArray[Any], design: Sequence[Measure]) -> Picture | None:
    """The surroundings of the design, unless they are most of the map anyway."""
    grid = scenario.grid
    west, south, east, north = shapely.total_bounds([measure.polygon for measure in design])
    x, y = (west + east) / 2, (south + north) / 2
    reach = max(0.8 * max(east - west, north - south), 12 * grid.spacing)
    rows, columns = grid.window(x - reach, y - reach, x + reach, y + reach)
    if not 0 < len(rows) * len(columns) < grid.size / 3:
        return None
    west, south = grid.west + columns.start * grid.dx, grid.north - rows.stop * grid.dy
    part = replace(grid, rows=len(rows), columns=len(columns), west=west, south=south)
    cells = np.ix_(rows, columns)
    return _map(
        part,
        scenario.terrain[cells],
        depth[cells],
        (0, scale_limit(depth[cells])),
        _DEPTH,
        "The design, close up",
        lambda over: over.site(scenario, design),
    )


def flood_map(flood: Flood) -> Picture:
    """A map of a flood by itself, which does not know the assets."""
    span = 0, scale_limit(flood.max_depth)
    return _map(flood.grid, flood.ground, flood.max_depth, span, _DEPTH, "", None)


def _map(
    grid: Grid,
    ground: NDArray[Any],
    values: NDArray[Any],
    span: tuple[float, float],
    label: str,
    title: str,
    overlay: Callable[[Overlays], None] | None,
) -> Picture:
    width, height = grid.east - grid.west, grid.north - grid.south
    inches = _SIDE / max(width, height)
    size = _SIDE + 1.0, max(height * inches, 2.0) + 0.45 + 0.3 * bool(title)

    def draw(figure: Figure) -> None:
        axes = figure.add_subplot(xticks=[], yticks=[])
        axes.spines[:].set_color(palette.BEFORE)
        axes.set_title(lettering(title, 56, ""), loc="left", size=11, weight="bold")
        _draw_rasters(axes, grid, ground, values, span, label)
        axes.set(xlim=(grid.west, grid.east), ylim=(grid.south, grid.north))
        over = Overlays(axes, grid)
        if overlay:
            overlay(over)
        over.scale()
        if np.isnan(ground).any():
            over.legend.append(Patch(color=palette.SOLID, label="No data (solid)"))
        if over.legend:
            style: dict[str, Any] = {"frameon": False, "fontsize": 8, "columnspacing": 1.2}
            figure.legend(handles=over.legend, loc="outside lower center", ncols=5, **style)

    return render(f"Map: {title or label}", size, draw)


def _draw_rasters(
    axes: Axes,
    grid: Grid,
    ground: NDArray[Any],
    values: NDArray[Any],
    span: tuple[float, float],
    label: str,
) -> None:
    step, shown = _thinned(grid)
    ground, values = ground[::step, ::step], _extremes(values, step)
    extent = shown.west, shown.east, shown.south, shown.north
    relief = LinearSegmentedColormap.from_list("terrain", palette.TERRAIN)(hillshade(ground, shown))
    relief[np.isnan(ground)] = to_rgba(palette.SOLID)
    axes.imshow(relief, extent=extent, interpolation="nearest")
    stops = palette.DIFFERENCE if span[0] < 0 else palette.DEPTH
    water = np.ma.masked_where(~(np.abs(values) > ARRIVAL_DEPTH), values)
    colours = LinearSegmentedColormap.from_list("water", stops)
    image = axes.imshow(water, colours, extent=extent, interpolation="nearest", alpha=0.92)
    image.set_clim(*span)
    if water.count():
        extend = "both" if span[0] < 0 else "max"
        bar = axes.figure.colorbar(image, ax=axes, extend=extend, shrink=0.85, aspect=28, pad=0.02)
        bar.set_label(label, size=8)
        bar.ax.tick_params(labelsize=8)


def _outline(over: Overlays, cells: NDArray[np.bool_], label: str) -> None:
    step, shown = _thinned(over.grid)
    padded = np.pad(_extremes(cells.astype(float), step), 1)
    x, y = shown.x(np.arange(-1, shown.columns + 1)), shown.y(np.arange(-1, shown.rows + 1))
    over.axes.contour(x, y, padded, [0.5], colors=palette.WETTER, linewidths=0.8)
    over.legend.append(Patch(facecolor="none", edgecolor=palette.WETTER, label=label))


def _thinned(grid: Grid) -> tuple[int, Grid]:
    """How many cells a side share a pixel, and the grid of those pixels."""
    step = -(-max(grid.shape) // _MOST_PIXELS)
    rows, columns, dy = -(-grid.rows // step), -(-grid.columns // step), grid.dy * step
    return step, replace(
        grid, rows=rows, columns=columns, dx=grid.dx * step, dy=dy, south=grid.north - rows * dy
    )


def _extremes(values: NDArray[Any], step: int) -> NDArray[Any]:
    """The value farthest from zero in each block, so that a narrow stream stays on the map."""
    padded = np.pad(values, [(0, -size % step) for size in values.shape])
    blocks = padded.reshape(-1, step, padded.shape[1] // step, step)
    high, low = blocks.max(axis=(1, 3)), blocks.min(axis=(1, 3))
    return np.where(high >= -low, high, low)
