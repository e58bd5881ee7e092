"""Where the cells lie."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True)
class Grid:
    """A north-up raster in metres: row 0 is the northern edge, column 0 the western.

    `crs` is anything that pyproj reads, or None for local coordinates.
    """

    rows: int
    columns: int
    dx: float
    dy: float
    west: float
    south: float
    crs: str | None = None

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def size(self) -> int:
        return self.rows * self.columns

    @property
    def east(self) -> float:
        return self.west + self.columns * self.dx

    @property
    def north(self) -> float:
        return self.south + self.rows * self.dy

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east, north."""
        return self.west, self.south, self.east, self.north

    @property
    def cell_area(self) -> float:
        return self.dx * self.dy

    @property
    def spacing(self) -> float:
        """The mean side of a cell."""
        return (self.dx + self.dy) / 2

    def x(self, columns: ArrayLike) -> NDArray[np.float64]:
        """Eastings of the centres of these columns."""
        return self.west + (np.asarray(columns) + 0.5) * self.dx

    def y(self, rows: ArrayLike) -> NDArray[np.float64]:
        """Northings of the centres of these rows."""
        return self.north - (np.asarray(rows) + 0.5) * self.dy

    def contains(self, x: float, y: float) -> bool:
        return self.west <= x <= self.east and self.south <= y <= self.north

    def locate(self, x: ArrayLike, y: ArrayLike) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """Row and column of the cell that holds each point, or of the nearest cell."""
        rows = np.minimum(np.maximum((self.north - np.asarray(y)) / self.dy, 0), self.rows - 1)
        columns = np.minimum(np.maximum((np.asarray(x) - self.west) / self.dx, 0), self.columns - 1)
        return rows.astype(np.intp), columns.astype(np.intp)

    def interpolate(
        self, values: NDArray[np.floating], x: ArrayLike, y: ArrayLike
    ) -> NDArray[np.float64]:
        """A raster at points, bilinear between the centres of those cells that are not NaN."""
        row = np.clip((self.north - np.asarray(y)) / self.dy - 0.5, 0, self.rows - 1)
        column = np.clip((np.asarray(x) - self.west) / self.dx - 0.5, 0, self.columns - 1)
        total, weights = np.zeros(np.shape(row)), np.zeros(np.shape(row))
        for j, down in ((np.floor(row), 1 - row % 1), (np.ceil(row), row % 1)):
            for i, across in ((np.floor(column), 1 - column % 1), (np.ceil(column), column % 1)):
                corner = values[j.astype(np.intp), i.astype(np.intp)]
                total += np.nan_to_num(corner) * down * across
                weights += ~np.isnan(corner) * down * across
        return total / np.where(weights > 0, weights, np.nan)

    def window(self, west: float, south: float, east: float, north: float) -> tuple[range, range]:
        """The rows and columns of every cell that touches a box."""
        slack = 1e-6
        top = int((self.north - north) / self.dy - slack)
        bottom = int((self.north - south) / self.dy + slack + 1)
        left = int((west - self.west) / self.dx - slack)
        right = int((east - self.west) / self.dx + slack + 1)
        return (
            range(max(top, 0), min(bottom, self.rows)),
            range(max(left, 0), min(right, self.columns)),
        )

    def describe_extent(self) -> str:
        return f"x {self.west:.10g} to {self.east:.10g}, y {self.south:.10g} to {self.north:.10g}"
