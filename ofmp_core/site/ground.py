"""The part of a scenario that says what the water runs over."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ofmp_core.site.fields import checked, layer, optional, pair
from ofmp_core.site.grid import Grid
from ofmp_core.site.terrain import checked_crs, checked_terrain


def _cell_size(name: str, size: object) -> tuple[float, float]:
    return pair(name, size if isinstance(size, tuple | list) else (size, size), above=0)


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Ground:
    terrain: NDArray[np.float64] = checked(lambda _, levels: checked_terrain(levels))
    cell_size: tuple[float, float] = checked(_cell_size, 1.0)
    origin: tuple[float, float] = checked(pair, (0.0, 0.0))
    crs: str | None = checked(optional(lambda _, crs: checked_crs(str(crs))), None)
    manning: NDArray[np.float64] = layer(0.035, highest=10)

    @cached_property
    def grid(self) -> Grid:
        rows, columns = self.terrain.shape
        return Grid(rows, columns, *self.cell_size, *self.origin, self.crs)
