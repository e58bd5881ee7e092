"""A raster file whose header has been read, and whose cells have not."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from affine import Affine
from numpy.typing import NDArray

Cells = NDArray[np.float64]
Bounds = tuple[float, float, float, float]
STRIP_CELLS = 2_000_000  # read at once, which bounds the memory


@dataclass(frozen=True)
class Raster:
    """`strips(rows, columns)` yields a window from the top down, with NaN for no-data.

    Its values are as stored: a level is `value × scale + offset`, in `unit`.
    `in_true_metres` vouches for its coordinates, whatever its CRS says.
    """

    name: str
    rows: int
    columns: int
    transform: Affine
    strips: Callable[[range, range], Iterator[Cells]]
    crs: str | None = None
    declares_nodata: bool = False
    scale: float = 1.0
    offset: float = 0.0
    unit: str = ""
    exact_south: float = np.nan
    in_true_metres: bool = False
    notes: tuple[str, ...] = ()

    @property
    def is_rotated(self) -> bool:
        return bool(self.transform.b or self.transform.d)

    @property
    def bounds(self) -> Bounds:
        x, y = apply(self.transform, [0, 0, self.columns, self.columns], [0, self.rows] * 2)
        return float(x.min()), float(y.min()), float(x.max()), float(y.max())


def apply(transform: Affine, x: object, y: object) -> tuple[Cells, Cells]:
    """`transform` applied to arrays of points."""
    a, b, c, d, e, f = tuple(transform)[:6]
    xs, ys = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    return a * xs + b * ys + c, d * xs + e * ys + f


def without(cells: Cells, nodata: float | None) -> Cells:
    """`cells` with NaN for `nodata`, which headers often state to fewer digits than the cells."""
    if nodata is not None:
        if abs(nodata) > 1e30:
            cells[cells * np.sign(nodata) > 1e30] = np.nan
        else:
            cells[(cells == nodata) | (cells == float(np.float32(nodata)))] = np.nan
    return cells
