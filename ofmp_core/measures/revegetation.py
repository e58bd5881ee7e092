"""A round planting: equation 9f of Tasseff et al. (2019)."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import shapely
from numpy.typing import NDArray

from ofmp_core.measures.measure import Measure, Quantity, priced
from ofmp_core.site.grid import Grid
from ofmp_core.site.scenario import Scenario

_TURN = np.linspace(0, 2 * np.pi, 48, endpoint=False)
_CIRCLE = np.column_stack([np.cos(_TURN), np.sin(_TURN)])


@dataclass(frozen=True)
class Revegetation(Measure):
    """A disc of plants that adds `added_manning` to the ground's roughness."""

    kind: ClassVar[str] = "revegetation"
    radius: float
    added_manning: float

    @classmethod
    def default_size(cls, grid: Grid) -> dict[str, float]:
        extent = math.sqrt(grid.size * grid.cell_area)
        radius = float(f"{max(4 * grid.spacing, extent / 28):.2g}")
        return {"radius": radius, "added_manning": 0.088}

    @property
    def roughness(self) -> float:
        return self.added_manning

    @property
    def reach(self) -> float:
        return self.radius

    @property
    def polygon(self) -> shapely.Polygon:
        return shapely.polygons(_CIRCLE * self.radius + (self.x, self.y))

    def quantities(self, scenario: Scenario) -> tuple[Quantity, ...]:
        rate = scenario.costs.revegetation_per_square_metre
        return (priced("Planting", math.pi * self.radius**2, "m²", rate),)

    def covers(self, east: NDArray[Any], north: NDArray[Any], grid: Grid) -> NDArray[np.bool_]:
        """Cells with their centre in the disc, and the cell that holds its own centre."""
        holds_centre = (np.abs(east) <= grid.dx / 2) & (np.abs(north) <= grid.dy / 2)
        return (east**2 + north**2 <= self.radius**2) | holds_centre
