"""Taking from walls what only the grid gives them.

A wall raises every cell that it enters. So it reaches up to a cell too far, and two walls with a
gap between them can seal it. A search learns to lean on both.
"""

import math
from dataclasses import replace

import shapely

from ofmp_core.measures import Design, Wall
from ofmp_core.site.scenario import Scenario

# What is taken off an end, in cells: one that stands free, and one that nearly meets a wall.
FREE_END, OPEN_JOINT = 0.5, 1.0
NEARLY = math.sqrt(2)  # cells: a narrower gap can lie between two that touch
SHORTEST = 0.5  # the part of a wall that is always left


def trimmed(design: Design, scenario: Scenario) -> Design:
    """The design with its walls cut back, but for the ends that truly meet another wall."""
    standing = [m.polygon for m in (*design, *scenario.existing) if isinstance(m, Wall)]
    return Design(
        _trimmed(m, standing, scenario.grid.spacing) if isinstance(m, Wall) else m for m in design
    )


def _trimmed(wall: Wall, standing: list[shapely.Polygon], spacing: float) -> Wall:
    body, (east, north), cuts = wall.polygon, wall.direction, []
    others = [other for other in standing if other != body]
    joined = shapely.intersects(body, others)
    corners = body.exterior.coords
    for end in (corners[3:5], corners[1:3]):
        near = shapely.distance(shapely.LineString(end), others) < NEARLY * spacing
        cells = OPEN_JOINT if (near & ~joined).any() else 0 if near.any() else FREE_END
        cuts.append(min(cells * spacing, (1 - SHORTEST) * wall.length / 2))
    shift = (cuts[0] - cuts[1]) / 2
    return replace(
        wall, x=wall.x + shift * east, y=wall.y + shift * north, length=wall.length - sum(cuts)
    )
