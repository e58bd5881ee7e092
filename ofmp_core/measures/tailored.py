"""What the kinds that are made to fit their place have in common."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import shapely
from numpy.typing import NDArray

from ofmp_core.measures.measure import Measure
from ofmp_core.site.grid import Grid

HAIR = 0.05  # m: half the width of the footprint of what takes no room


@dataclass(frozen=True)
class Tailored(Measure):
    """A measure with no fixed size, which changes no cell. A plan or a person draws it."""

    placeable: ClassVar[bool] = False

    @classmethod
    def default_size(cls, grid: Grid) -> dict[str, float]:
        return {}

    @property
    def reach(self) -> float:
        return float(np.hypot(*(shapely.get_coordinates(self.geometry) - (self.x, self.y)).T).max())

    @property
    def polygon(self) -> shapely.Polygon:
        return self.geometry.buffer(HAIR, quad_segs=2)

    def covers(self, east: NDArray[Any], north: NDArray[Any], grid: Grid) -> NDArray[np.bool_]:
        return np.zeros(np.broadcast(east, north).shape, bool)

    def cells(self, grid: Grid) -> NDArray[np.intp]:
        return np.empty(0, np.intp)
