"""The places to protect, and the harm that water does them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from ofmp_core.errors import InputError, number
from ofmp_core.site.coverage import cover
from ofmp_core.site.grid import Grid


def checked_area(field: str, shape: object) -> BaseGeometry:
    """`shape` if it is a valid polygon or multipolygon with an area."""
    if not isinstance(shape, shapely.Polygon | shapely.MultiPolygon):
        raise InputError(
            f"{field} must be a shapely polygon, such as shapely.box(west, south, east, north), "
            f"not {type(shape).__name__}."
        )
    if not shape.is_valid or not shape.area > 0:
        reason = "it has no area" if shape.is_valid else shapely.is_valid_reason(shape)
        raise InputError(f"{field} is not a valid polygon ({reason}). Redraw its outline.")
    return shape


@dataclass(frozen=True)
class Asset:
    """A place to protect: a polygon in the terrain's coordinates.

    Its harm is `weight` × the maximum depth beyond `harmless_depth`, integrated over its area.
    """

    name: str
    geometry: BaseGeometry
    weight: float = 1.0
    harmless_depth: float = 0.0

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name:
            raise InputError(f"An asset's name must be text that is not empty, not {self.name!r}.")
        checked_area(f"Asset {self.name!r}", self.geometry)
        for field in ("weight", "harmless_depth"):
            value = number(f"{field} of asset {self.name!r}", getattr(self, field), at_least=0)
            object.__setattr__(self, field, value)


class Exposure:
    """The assets as the grid sees them. Turns a map of maximum depth into equation 8a."""

    def __init__(self, grid: Grid, assets: Sequence[Asset]) -> None:
        coverage = cover(grid, [asset.geometry for asset in assets])
        self.count = len(assets)
        self.owner, self.cell, self.area = coverage.owner, coverage.cell, coverage.area
        self.weight = self.area * np.array([asset.weight for asset in assets])[self.owner]
        self.harmless = np.array([asset.harmless_depth for asset in assets])[self.owner]
        self.occupied = np.bincount(self.cell, self.area, grid.size).astype(np.float32)
        """The area of assets in each flat cell, m²."""

    def harm(self, max_depth: NDArray[np.floating]) -> NDArray[np.float64]:
        """Each asset's part of the objective, m³."""
        return np.bincount(self.owner, self.harm_by_entry(max_depth), self.count).astype(np.float64)

    def harm_by_entry(self, max_depth: NDArray[np.floating]) -> NDArray[np.float64]:
        """The same for each pair of an asset and a cell."""
        return self.weight * np.maximum(max_depth.ravel()[self.cell] - self.harmless, 0)
