"""Shapes as SVG paths."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from ofmp_core.frontend.model import Grid, Measure

SIDE = 1000.0
LONGEST_NAME = 32
MOST_LINES = 160
MOST_POINTS = 80  # of a pathline
MOST_CELLS = 600  # of a measure, drawn one by one


class Frame:
    """The map's own coordinates: from the north-west corner, with the longer side 1000 long.

    Browsers draw in single precision, which cannot hold a national grid's coordinates.
    """

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.scale = SIDE / max(grid.east - grid.west, grid.north - grid.south)

    def place(self, x: Any, y: Any) -> tuple[Any, Any]:
        return (x - self.grid.west) * self.scale, (self.grid.north - y) * self.scale

    def locate(self, u: float, v: float) -> tuple[float, float]:
        return self.grid.west + u / self.scale, self.grid.north - v / self.scale

    def line(self, points: NDArray[Any], origin: tuple[float, float] = (0, 0)) -> str:
        placed = (np.column_stack(self.place(points[:, 0], points[:, 1])) - origin).round(2)
        return "M" + " ".join(map(str, placed.ravel().tolist()))

    def lines(self, shapes: Iterable[BaseGeometry]) -> str:
        """Lines as they are and areas by their outlines. Points leave no trace."""
        parts = shapely.get_parts(list(shapes) or [shapely.Point()])
        return "".join(
            self.areas([part]) if part.area else self.line(shapely.get_coordinates(part))
            for part in parts
            if part.length
        )

    def box(self, shape: BaseGeometry) -> list[float]:
        """Left, top, right and bottom."""
        west, south, east, north = shape.bounds
        return [*self.place(west, north), *self.place(east, south)]

    def label(self, kind: str, text: str, shape: BaseGeometry) -> dict[str, Any]:
        """A name, a symbol or both: see static/labels.js."""
        return {"kind": kind, "text": shortened(text), "box": self.box(shape)}

    def extent(self) -> dict[str, Any]:
        grid = self.grid
        width, height = self.place(grid.east, grid.south)
        return {
            "bounds": list(grid.bounds),
            "width": width,
            "height": height,
            "metre": self.scale,
            "cell": grid.spacing * self.scale,
        }

    def areas(self, shapes: Iterable[BaseGeometry], origin: tuple[float, float] = (0, 0)) -> str:
        """Holes wind the other way, so that they are empty and overlaps are not."""
        parts = shapely.orient_polygons(shapely.get_parts(list(shapes) or [shapely.Polygon()]))
        rings = shapely.get_rings(shapely.simplify(parts, 0.02 / self.scale))
        return "".join(self.line(shapely.get_coordinates(ring), origin) + "Z" for ring in rings)

    def cells(self, measure: Measure) -> str:
        """The cells that a measure changes: one by one if it raises few, and else row by row."""
        grid, cells = self.grid, measure.cells(self.grid)
        first = np.arange(len(cells))
        if not measure.rise or len(cells) > MOST_CELLS:
            first = np.flatnonzero((np.diff(cells, prepend=-2) != 1) | (cells % grid.columns == 0))
        width, height = grid.dx * self.scale, grid.dy * self.scale
        rows, columns = np.divmod(cells[first], grid.columns)
        lengths = np.diff(first, append=len(cells)) * width
        return "".join(
            f"M{u:.2f} {v:.2f}h{length:.2f}v{height:.2f}h{-length:.2f}Z"
            for u, v, length in zip(columns * width, rows * height, lengths, strict=True)
        )

    def pathlines(self, lines: tuple[NDArray[Any], ...]) -> str:
        """An even sample: all of them would be a solid patch."""
        chosen = lines[:: len(lines) // MOST_LINES + 1]
        return "".join(
            self.line(np.vstack([line[:: len(line) // MOST_POINTS + 1], line[-1:]]))
            for line in chosen
            if len(line) > 1
        )


def shortened(name: str) -> str:
    return name if len(name) <= LONGEST_NAME else name[: LONGEST_NAME - 1] + "…"
