"""Lines in plan, traced over the cells quickly enough to try thousands of them."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ofmp_core.flood.faces import NUDGE
from ofmp_core.jit import brief_kernel
from ofmp_core.scoring.outcome import Outcome
from ofmp_core.search.planning.land import HAIR, SETBACK, Cells, Land, Values, centres
from ofmp_core.search.planning.water import corridor, discharges
from ofmp_core.site.scenario import Scenario

SHORTEST = 2.5  # cells: a shorter levee is a crumb
SHORTEST_PIECE = 0.7  # cells between two vertices
SHARPEST = math.cos(math.radians(135))  # of a turn
CLEARANCE = 0.8 * SETBACK  # cells from an asset: a little less than cuts are drawn with
ANCHOR = 0.5  # cells from a defence or a closed edge, within which an end is tied to it
TIE_IN = 0.1  # m above the water beside it, for ground to count as high


@dataclass(frozen=True, eq=False)
class Line:
    """A line, and the faces that it closes: the cells on their two sides, and its length at each.

    `faults` counts its offences against the building rules. `grazed` are the assets that it shares
    a cell with. `ends` holds the nine cells round each end that is tied to no structure, and
    `footing` the highest water that those ends stand clear of.
    """

    corners: Values
    shape: shapely.LineString
    length: float
    sides: Cells
    lengths: Values
    distance: Values
    faults: int
    grazed: Cells
    ends: Cells
    footing: Values

    @property
    def closed(self) -> bool:
        return bool(self.corners[0, 0] == self.corners[-1, 0]) and bool(
            self.corners[0, 1] == self.corners[-1, 1]
        )

    def outflanked(self, level: Values) -> list[float]:
        """How far the water stands above the footing of each end that it gets round, m."""
        depths = level[self.ends].max(axis=1) - self.footing
        return [depth for depth in depths.tolist() if depth > 0]


class Tracer:
    """Makes `Line`s on one grid. None may pass between two of the cells `kept` for the water."""

    def __init__(self, scenario: Scenario, baseline: Outcome) -> None:
        self.land = land = Land(scenario, baseline.floods[0].ground)
        self.flow = discharges(land, baseline.floods)
        self.kept = corridor(land, baseline.floods, self.flow)
        grid, exposure = scenario.grid, scenario.exposure
        assets = [asset.geometry for asset in scenario.assets]
        barred = [*shapely.buffer(assets, CLEARANCE * grid.spacing, quad_segs=1), *scenario.no_build]
        middle, half = centres(grid, exposure.cell), np.array([grid.dx, grid.dy]) * (0.5 - HAIR)
        squares = shapely.box(*(middle - half).T, *(middle + half).T)
        self._barred, self._owner = len(barred), exposure.owner
        self._tree = shapely.STRtree([*barred, *squares])
        self._anchors = shapely.union_all([*map(shapely.force_2d, land.defences), *_walls(land)])
        shapely.prepare(self._anchors)
        self._around = (np.arange(-1, 2)[:, None] * grid.columns + np.arange(-1, 2)).ravel()

    def line(self, corners: Values) -> Line:
        grid = self.land.grid
        place = (corners - (grid.west, grid.north)) / (grid.dx, -grid.dy) - 0.5 + NUDGE
        room = int(np.abs(place[1:] - place[:-1]).sum()) + 2 * len(place)
        sides, spans = np.empty((2, room), np.intp), np.empty((2, room))
        count, faults, length = _trace(
            place, grid.rows, grid.columns, grid.dx, grid.dy, self.kept, sides, spans
        )
        shape = shapely.linestrings(corners)
        hits = self._tree.query(shape, "intersects")
        grazed = self._owner[hits[hits >= self._barred] - self._barred]
        faults += len(hits) - len(grazed) + (not shape.is_simple)
        faults += length < SHORTEST * grid.spacing
        ends = np.array(self._loose_ends(corners), np.intp)
        return Line(
            corners,
            shape,
            length,
            sides[:, :count],
            *spans[:, :count],
            faults,
            grazed,
            (ends[:, None] + self._around) % grid.size,
            # A building is no high ground.
            np.where(self.land.solid[ends], -np.inf, self.land.ground[ends] - TIE_IN).clip(
                self.land.lowest
            ),
        )

    def _loose_ends(self, corners: Values) -> list[int]:
        grid, tips = self.land.grid, corners[[0, -1]].tolist()
        if tips[0] == tips[1]:
            return []
        return [
            min(max(int((grid.north - y) / grid.dy), 0), grid.rows - 1) * grid.columns
            + min(max(int((x - grid.west) / grid.dx), 0), grid.columns - 1)
            for x, y in tips
            if self._anchors.is_empty
            or not self._anchors.dwithin(shapely.Point(x, y), ANCHOR * grid.spacing)
        ]

    def joined(self, corners: Values) -> Values:
        """The corners, with each end that is near a defence or a closed edge moved onto it."""
        corners, reach = corners.copy(), ANCHOR * self.land.grid.spacing
        for end, inner in () if (corners[0] == corners[-1]).all() else ((0, 1), (-1, -2)):
            tip, last = shapely.Point(corners[end]), shapely.LineString(corners[[inner, end]])
            if self._anchors.dwithin(tip, reach) and not self._anchors.intersects(last):
                corners[end] = shapely.get_coordinates(shapely.shortest_line(tip, self._anchors))[1]
        return corners


def plan_of(line: shapely.LineString) -> Values:
    """The corners of a levee, without the vertices that only carry a crest level."""
    flat = shapely.simplify(shapely.force_2d(line), 1e-6, preserve_topology=False)
    return shapely.get_coordinates(flat)


def compile_tracing() -> None:
    _trace(np.zeros((1, 2)), 1, 1, 1.0, 1.0, np.zeros(1, bool), np.zeros((2, 2), np.intp), np.eye(2))


def _walls(land: Land) -> list[shapely.LineString]:
    """The edges of the map that are closed in every flood."""
    west, south, east, north = land.grid.bounds
    edges = {
        "north": [(west, north), (east, north)],
        "south": [(west, south), (east, south)],
        "west": [(west, south), (west, north)],
        "east": [(east, south), (east, north)],
    }
    cases = land.scenario.cases.values()
    return [
        shapely.LineString(ends)
        for side, ends in edges.items()
        if all(case.boundary[side] == "closed" for case in cases)
    ]


@brief_kernel
def _trace(
    place: Any, rows: int, columns: int, dx: float, dy: float, kept: Any, sides: Any, spans: Any
) -> tuple[int, int, float]:
    """The faces of `flood.faces.faces_along`, with the line's faults of shape, and its length.

    `place` is in columns and rows, with whole numbers at the centres.
    """
    count, faults, travelled, was_east, was_south = 0, 0, 0.0, 0.0, 0.0
    for k in range(len(place) - 1):
        east, south = (place[k + 1, 0] - place[k, 0]) * dx, (place[k + 1, 1] - place[k, 1]) * dy
        length = max(math.hypot(east, south), 1e-9)
        faults += length < SHORTEST_PIECE * min(dx, dy)
        faults += (east * was_east + south * was_south) / length < SHARPEST
        was_east, was_south = east / length, south / length
        for axis in range(2):
            start, end = place[k, axis], place[k + 1, axis]
            along, across = (rows, columns) if axis else (columns, rows)
            first, last = math.ceil(min(start, end)), math.ceil(max(start, end))
            for centre in range(max(first, 0), min(last, along)):
                share = (centre - start) / (end - start)
                beyond = math.ceil((1 - share) * place[k, 1 - axis] + share * place[k + 1, 1 - axis])
                if not 0 < beyond < across:
                    faults += 1
                    continue
                after = centre * columns + beyond if axis else beyond * columns + centre
                before = after - (1 if axis else columns)
                faults += kept[before] and kept[after]
                sides[0, count], sides[1, count] = before, after
                spans[0, count] = abs(south * dy if axis else east * dx) / length
                spans[1, count] = travelled + share * length
                count += 1
        travelled += length
    return count, faults, travelled
