"""How much of each cell a shape covers."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from ofmp_core.site.grid import Grid

_CHUNK = 200_000  # cells turned into boxes at once, which bounds the memory


@dataclass(frozen=True)
class Coverage:
    """A sparse table: shape `owner[k]` covers `area[k]` m² of the flat cell index `cell[k]`."""

    owner: NDArray[np.intp]
    cell: NDArray[np.intp]
    area: NDArray[np.float64]


def cover(grid: Grid, shapes: Sequence[BaseGeometry]) -> Coverage:
    """The exact area that each polygon shares with each cell."""
    parts, owners = shapely.get_parts(np.array(shapes, dtype=object), return_index=True)
    west, south, east, north = shapely.bounds(parts).reshape(-1, 4).T
    top, left = grid.locate(west, north)
    bottom, right = grid.locate(east, south)
    width = right - left + 1
    counts = width * (bottom - top + 1)
    starts = np.cumsum(counts) - counts
    shapely.prepare(parts)

    found = [(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0))]
    total = int(counts.sum())
    for first in range(0, total, _CHUNK):
        entry = np.arange(first, min(first + _CHUNK, total))
        part = np.searchsorted(starts, entry, side="right") - 1
        down, across = np.divmod(entry - starts[part], width[part])
        rows, columns = top[part] + down, left[part] + across
        area = _shared_area(grid, parts[part], rows, columns)
        keep = area > 1e-9 * grid.cell_area
        found.append((owners[part][keep], (rows * grid.columns + columns)[keep], area[keep]))
    return Coverage(*(np.concatenate(column) for column in zip(*found, strict=True)))


def _shared_area(
    grid: Grid, polygons: NDArray[np.object_], rows: NDArray[np.intp], columns: NDArray[np.intp]
) -> NDArray[np.float64]:
    x, y = grid.x(columns), grid.y(rows)
    boxes = shapely.box(x - grid.dx / 2, y - grid.dy / 2, x + grid.dx / 2, y + grid.dy / 2)
    inside = shapely.contains_properly(polygons, boxes)
    area = np.where(inside, grid.cell_area, 0.0)
    cut = ~inside & shapely.intersects(polygons, boxes)
    area[cut] = shapely.area(shapely.intersection(polygons[cut], boxes[cut]))
    return area


def spread(grid: Grid, shape: BaseGeometry) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    """The flat cells under a point, line or area, and the share of the shape in each.

    The shares add up to less than one where part of the shape is off the grid.
    """
    if shape.area > 0:
        coverage = cover(grid, [shape])
        cells, shares = coverage.cell, coverage.area / shape.area
    else:
        points, shares = _samples(grid, shape)
        on_grid = shapely.intersects_xy(shapely.box(*grid.bounds), *points.T)
        rows, columns = grid.locate(*points[on_grid].T)
        cells, shares = rows * grid.columns + columns, shares[on_grid]
    unique, inverse = np.unique(cells, return_inverse=True)
    return unique, np.bincount(inverse, shares, len(unique)).astype(np.float64)


def _samples(grid: Grid, shape: BaseGeometry) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Points that stand for a shape without area, and the share of it that each stands for."""
    if shape.length == 0:
        points = shapely.get_coordinates(shape)
        return points, np.full(len(points), 1 / len(points))
    step = max(min(grid.dx, grid.dy) / 32, shape.length / 1e6)
    ends, line = shapely.get_coordinates(
        shapely.get_parts(shapely.segmentize(shape, step)), return_index=True
    )
    joined = line[1:] == line[:-1]
    lengths = np.hypot(*np.diff(ends, axis=0).T)[joined]
    return ((ends[1:] + ends[:-1]) / 2)[joined], lengths / lengths.sum()
