"""Shapes as SVG paths."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import ndimage
from shapely.geometry.base import BaseGeometry

from ofmp_core import Scenario
from ofmp_core.measures import Measure
from ofmp_core.site.grid import Grid
from ofmp_dashboard.words import noun

SIDE = 1000.0
MOST_LABELS = 40
MOST_PONDS = 3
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

    def line(self, points: NDArray[Any]) -> str:
        placed = np.column_stack(self.place(points[:, 0], points[:, 1])).round(2)
        return "M" + " ".join(map(str, placed.ravel().tolist()))

    def areas(self, shapes: Iterable[BaseGeometry]) -> str:
        """Holes wind the other way, so that they are empty and overlaps are not."""
        parts = shapely.orient_polygons(shapely.get_parts(list(shapes) or [shapely.Polygon()]))
        rings = shapely.get_rings(shapely.simplify(parts, 0.02 / self.scale))
        return "".join(self.line(shapely.get_coordinates(ring)) + "Z" for ring in rings)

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

    def measure(self, measure: Measure) -> dict[str, Any]:
        """Its outline is around the origin and unturned, so that the browser can move it."""
        u, v = self.place(measure.x, measure.y)
        return {
            "name": noun(measure.kind),
            "u": u,
            "v": v,
            "angle": measure.properties().get("angle", 0.0),
            "turns": measure.turns,
            "solid": measure.rise > 0,
            "reach": measure.reach * self.scale,
            "outline": self.areas([measure.placed(self.grid.west, self.grid.north, 0).polygon]),
            "cells": self.cells(measure),
        }

    def pathlines(self, lines: tuple[NDArray[Any], ...]) -> str:
        """An even sample: all of them would be a solid patch."""
        chosen = lines[:: len(lines) // MOST_LINES + 1]
        return "".join(
            self.line(np.vstack([line[:: len(line) // MOST_POINTS + 1], line[-1:]]))
            for line in chosen
            if len(line) > 1
        )

    def site(self, scenario: Scenario) -> dict[str, Any]:
        """All that stays where it is during a search."""
        grid = self.grid
        named = sorted(scenario.assets, key=lambda asset: -asset.geometry.area)[:MOST_LABELS]
        inflows = {i.where for case in scenario.cases.values() for i in case.inflows}
        width, height = self.place(grid.east, grid.south)
        return {
            "bounds": list(grid.bounds),
            "width": width,
            "height": height,
            "metre": self.scale,
            "cell": grid.spacing * self.scale,
            "assets": self.areas(asset.geometry for asset in scenario.assets),
            "zones": self.areas(scenario.no_build),
            "existing": self.areas(measure.polygon for measure in scenario.existing),
            "inlets": "".join(
                self.line(shapely.get_coordinates(part))
                for part in shapely.get_parts(list(inflows) or [shapely.Point()])
                if part.length
            ),
            "labels": [self._label("asset", asset.name, asset.geometry) for asset in named]
            + [self._label("inflow", "Inflow", where.centroid) for where in inflows],
        }

    def pond_labels(self, scenario: Scenario) -> list[dict[str, Any]]:
        return [self._label("pond", "Flood starts here", point) for point in _ponds(scenario)]

    def _label(self, kind: str, text: str, shape: BaseGeometry) -> dict[str, Any]:
        west, south, east, north = shape.bounds
        box = [*self.place(west, north), *self.place(east, south)]
        return {"kind": kind, "text": text if len(text) <= 32 else text[:31] + "…", "box": box}


def _ponds(scenario: Scenario) -> list[shapely.Point]:
    """The middles of the largest bodies of water, in floods that have no other source."""
    grid, step = scenario.grid, max(scenario.grid.shape) // 200 + 1
    wet = np.zeros(grid.shape, bool)[::step, ::step].copy()
    for case in scenario.cases.values():
        fed = (
            case.inflows or case.rain or not all(isinstance(e, str) for e in case.boundary.values())
        )
        if not fed:
            wet |= case.initial_depth[::step, ::step] > 0
    bodies, count = ndimage.label(wet)
    if not count or wet.all():
        return []
    largest = np.argsort(-np.bincount(bodies.ravel())[1:])[:MOST_PONDS] + 1
    inland = ndimage.distance_transform_edt(np.pad(wet, 1))[1:-1, 1:-1]
    return [
        shapely.Point(grid.x(column * step), grid.y(row * step))
        for row, column in ndimage.maximum_position(inland, bodies, largest)
    ]
