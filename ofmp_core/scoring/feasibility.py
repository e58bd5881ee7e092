"""Where measures may stand: constraints 9c, 9d and 9g, and the no-build zones."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from ofmp_core.measures import Levee, Measure
from ofmp_core.measures.naming import measure_names
from ofmp_core.site.coverage import cover
from ofmp_core.site.scenario import Scenario

GRAZE = 0.05  # m by which a line may pass a limit
QUICK_CELLS = 500_000  # on larger grids, simulating dwarfs the time that a shortcut saves


class Rules:
    """Tells whether a measure may be built, and how badly it offends if not."""

    def __init__(self, scenario: Scenario, searching: bool = False) -> None:
        grid = self._grid = scenario.grid
        self._scenario = scenario
        self._sites = np.array([*(asset.geometry for asset in scenario.assets), *scenario.no_build])
        self._tree = shapely.STRtree(self._sites)
        quick = searching and grid.size <= QUICK_CELLS
        self._taken = self._cells_taken() if quick else None

    @cached_property
    def _all_on_the_map(self) -> bool:
        """Sites may go on beyond the map, where there are no cells to mark them."""
        bounds = self._grid.bounds
        return tuple(shapely.total_bounds([*self._sites, shapely.box(*bounds)])) == bounds

    def _cells_taken(self) -> NDArray[np.bool_]:
        """Those that any site has a part of."""
        taken = self._scenario.exposure.occupied > 0
        taken[cover(self._grid, self._scenario.no_build).cell] = True
        return taken.reshape(self._grid.shape)

    def _surely_clear(self, measure: Measure) -> bool:
        """A shortcut, which spares most measures a look at their polygons."""
        if self._taken is None:
            return False
        grid = self._grid
        if not self._all_on_the_map:
            x, y, reach = measure.x, measure.y, measure.reach
            if not (grid.contains(x - reach, y - reach) and grid.contains(x + reach, y + reach)):
                return False
        return not measure.may_touch(self._taken, grid)

    def penalty(self, measure: Measure) -> float:
        """Zero where the measure may stand, and else the paper's penalty p2 (equation 21c).

        A centre off the map adds its distance from it.
        """
        grid, x, y = self._grid, measure.x, measure.y
        if not grid.contains(x, y):
            return float(shapely.distance(shapely.box(*grid.bounds), shapely.Point(x, y)))
        if self._surely_clear(measure):
            return 0.0
        # Raising a cell that an asset shares would lift the asset, so cells count as well.
        area = float(self._scenario.exposure.occupied[measure.cells(grid)].sum())
        area = area or sum(self._overlaps(measure).values())
        return area * (measure.rise + measure.roughness) / grid.spacing**2

    def _overlaps(self, measure: Measure) -> dict[int, float]:
        """The area that the measure shares with each site that it enters."""
        polygon = measure.polygon
        hits = self._tree.query(polygon, "intersects")
        if not len(hits):
            return {}
        areas = shapely.area(shapely.intersection(self._sites[hits], polygon))
        least = 1e-9 * self._grid.cell_area
        return {int(k): float(area) for k, area in zip(hits, areas, strict=True) if area > least}

    def objection(self, measure: Measure) -> str | None:
        """Why the measure may not stand, as the rest of a sentence about it."""
        if not measure.placeable:
            return self._against_lines(measure) or self._against_protection(measure)
        if not self.penalty(measure):
            return None
        if not self._grid.contains(measure.x, measure.y):
            return "has its centre off the map"
        for site in self._overlaps(measure):
            return self._trespass(site)
        covered = self._scenario.footprints.covered
        owner = covered.owner[np.isin(covered.cell, measure.cells(self._grid))][0]
        return f"is so close to {self._scenario.assets[owner].name!r} that they share a cell"

    def _trespass(self, site: int) -> str:
        assets = self._scenario.assets
        return f"stands on {assets[site].name!r}" if site < len(assets) else "is in a no-build zone"

    def _against_lines(self, measure: Measure) -> str | None:
        scenario, grid = self._scenario, self._grid
        for line in measure.crests:
            if not shapely.box(*grid.bounds).buffer(grid.spacing).covers(line):
                return "runs off the map"
            hits = self._tree.query(line, "intersects")
            # A line may run along the wall of a building.
            inside = shapely.intersects(shapely.buffer(self._sites[hits], -GRAZE), line)
            for site in hits[inside]:
                return self._trespass(int(site))
        if isinstance(measure, Levee) and not measure.culverts:
            height, most = float(measure.section(scenario).height.max()), scenario.levee.max_height
            if height > most + GRAZE:
                return f"stands {height:.1f} m above the ground, where {most:g} m is the most"
        return None

    def _against_protection(self, measure: Measure) -> str | None:
        for name, depth in measure.protects.items():
            if name not in self._names:
                return f"is for {name!r}, which is none of the assets"
            if depth > (most := self._scenario.protection_depth):
                return f"keeps out {depth:g} m, where {most:g} m is the most"
        return None

    @cached_property
    def _names(self) -> set[str]:
        return {asset.name for asset in self._scenario.assets}


def conflicts(scenario: Scenario, design: Iterable[Measure]) -> list[str]:
    """Plain sentences on why a design may not be built; none if it may."""
    measures = list(design)
    if not measures:
        return []
    rules = Rules(scenario)
    return [
        f"{name.capitalize()} {objection}."
        for name, measure in zip(measure_names(measures), measures, strict=True)
        if (objection := rules.objection(measure))
    ]
