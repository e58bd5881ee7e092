"""Taking from walls what only the grid gives them.

A wall raises every cell that it enters. So it reaches up to a cell too far, and two walls with a
gap between them can seal it. A search learns to lean on both.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from ofmp_core.measures import Design, Wall
from ofmp_core.site.scenario import Scenario

# What is taken off an end, in cells: one that stands free, and one that nearly meets a wall.
FREE_END, OPEN_JOINT = 0.5, 1.0
NEARLY = math.sqrt(2)  # cells: a narrower gap can lie between two that touch
SHORTEST = 0.5  # the part of a wall that is always left


def trimmed(design: Design, scenario: Scenario) -> Design:
    """The design with its walls cut back, but for the ends that truly meet another wall."""
    walls = [measure for measure in design if isinstance(measure, Wall)]
    if not walls:
        return design
    existing = [measure for measure in scenario.existing if isinstance(measure, Wall)]
    cuts = iter(_cuts(walls, existing, scenario.grid.spacing))
    return Design(_shortened(m, next(cuts)) if isinstance(m, Wall) else m for m in design)


def _cuts(walls: Sequence[Wall], existing: Sequence[Wall], spacing: float) -> list[list[float]]:
    """The metres to take off the first and the last end of each wall."""
    standing, own = np.array([wall.polygon for wall in (*walls, *existing)]), slice(len(walls))
    corners = shapely.get_coordinates(standing).reshape(-1, 5, 2)
    ends = shapely.linestrings(corners[own, [[3, 4], [1, 2]]])
    # By wall, end and standing wall.
    other = (corners[own, None, None] != corners).any(axis=(-2, -1))
    near = other & (shapely.distance(ends[..., None], standing) < NEARLY * spacing)
    apart = ~shapely.intersects(standing[own, None, None], standing)
    cells = np.where((near & apart).any(axis=2), OPEN_JOINT, FREE_END * ~near.any(axis=2))
    return list((cells * spacing).tolist())


def _shortened(wall: Wall, wanted: Sequence[float]) -> Wall:
    first, last = (min(cut, (1 - SHORTEST) * wall.length / 2) for cut in wanted)
    (east, north), shift = wall.direction, (first - last) / 2
    length = wall.length - (first + last)
    return replace(wall, x=wall.x + shift * east, y=wall.y + shift * north, length=length)
