"""How walls fare in a flood."""

from collections.abc import Iterable

import numpy as np

from ofmp_core.flood.kernels.layout import ARRIVAL_DEPTH
from ofmp_core.flood.results import Flood
from ofmp_core.measures import Measure


def overtopping(measure: Measure, flood: Flood) -> float:
    """The greatest depth over a wall's crest, m. A film of rain on it does not count."""
    depth = float(flood.max_depth.ravel()[measure.cells(flood.grid)].max(initial=0))
    return depth if measure.rise and depth > ARRIVAL_DEPTH else 0.0


def freeboards(design: Iterable[Measure], flood: Flood) -> list[float | None]:
    """For each measure, the least height of its crest above the water beside it, m.

    Negative where overtopped, by the depth over the crest. None for measures that do not raise
    the ground, and for walls that no water reaches.
    """
    return [_freeboard(measure, flood) if measure.rise else None for measure in design]


def _freeboard(wall: Measure, flood: Flood) -> float | None:
    if (over := overtopping(wall, flood)) > 0:
        return -over
    grid = flood.grid
    rows, columns = np.divmod(wall.cells(grid), grid.columns)
    j = np.clip(rows[:, None] + [-1, 1, 0, 0], 0, grid.rows - 1)
    i = np.clip(columns[:, None] + [0, 0, -1, 1], 0, grid.columns - 1)
    depth = flood.max_depth[j, i]
    clearance = flood.ground[rows, columns][:, None] - (flood.ground[j, i] + depth)
    clearance = clearance[(depth > ARRIVAL_DEPTH) & ~np.isnan(clearance)]
    return max(float(clearance.min()), 0.0) if len(clearance) else None
