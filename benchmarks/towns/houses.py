"""Buildings for a landscape, in and around its flood."""

import numpy as np
import shapely
from scipy.ndimage import binary_erosion, maximum_filter

from ofmp_core import Asset, Scenario, simulate

MARGIN = 5  # cells along the map's edge where nobody builds
DEEPEST = 1.2  # m of flood in which a house may stand
SHALLOWEST = 0.12  # m of flood at the centre of a village


def houses(site: Scenario, rng: np.random.Generator) -> list[Asset]:
    """Three to five villages on the flood plain, clear of channels and standing water."""
    grid, depth = site.grid, simulate(site, workers=1).max_depth
    wet = (depth > DEEPEST) | (site.initial_depth > 0)
    plots = binary_erosion(np.ones(grid.shape), iterations=MARGIN) & ~maximum_filter(wet, 3)
    plots[:, : grid.columns // 6] = False  # where rivers enter
    rows, columns = np.nonzero(plots & (depth > SHALLOWEST))
    boxes: list[shapely.Polygon] = []
    for k in rng.choice(len(rows), rng.integers(3, 6), replace=False):
        centre = np.array([grid.x(columns[k]), grid.y(rows[k])])
        spread = rng.uniform(2, 4, 2) * grid.spacing
        for x, y in centre + rng.normal(size=(rng.integers(12, 36), 2)) * spread:
            a, b = rng.uniform(4, 7, 2)
            box = shapely.box(x - a, y - b, x + a, y + b)
            if plots[grid.locate(x, y)] and not shapely.dwithin(box, boxes, 6).any():
                boxes.append(box)
    return _named(boxes)


def street_blocks(site: Scenario, rng: np.random.Generator) -> list[Asset]:
    """Rows of houses along a grid of streets, with some plots left empty."""
    grid, boxes = site.grid, []
    for x in np.arange(0.35 * grid.east, 0.88 * grid.east, rng.uniform(24, 30)):
        for y in np.arange(0.15 * grid.north, 0.85 * grid.north, rng.uniform(26, 34)):
            a, b = rng.uniform(9, 14, 2)
            if rng.random() < 0.8:
                boxes.append(shapely.box(x, y, x + a, y + b))
    return _named(boxes)


def _named(boxes: list[shapely.Polygon]) -> list[Asset]:
    return [Asset(f"House {k + 1}", box) for k, box in enumerate(boxes)]
