"""The outlet of a storage bank: where it lies, and the least bore for the everyday flow."""

import math

import numpy as np
import shapely

from ofmp_core.flood.results import Flood
from ofmp_core.measures import Storage
from ofmp_core.search.planning.drafts import Built
from ofmp_core.search.planning.land import Land, Values
from ofmp_core.search.planning.lines import Line, Tracer, shape_of
from ofmp_core.search.planning.moves import between
from ofmp_core.search.planning.water import flow_at
from ofmp_core.site.scenario import Scenario
from ofmp_core.site.structures import WIDEST_CULVERT, Culvert

ORIFICE = 0.6 * math.sqrt(2 * 9.81)  # discharge through a square metre, under a head of one metre
EVERYDAY = 0.05  # of the peak: the least flow that an outlet passes without filling the pool
EVERYDAY_HEAD = 0.25  # of the pool's depth, under which it does so
PIPE = 1.5  # cells that an outlet reaches to each side of its bank
SHALLOWEST = 0.5  # m: a pool that is yet to be simulated is taken to be at least this deep
ONE_CROSSING = 3.0  # cells along a bank: a longer dry stretch parts two crossings of the current


def least_bore(scenario: Scenario, peak: float, depth: float) -> float:
    """For a flood that peaks at `peak` m³/s, and a pool of that depth."""
    inflows = [case.inflows for case in scenario.cases.values()]
    base = min(sum(inflow.hydrograph.values.min() for inflow in case) for case in inflows)
    return max(base, EVERYDAY * peak) / (ORIFICE * math.sqrt(EVERYDAY_HEAD * depth))


def culvert(pipe: shapely.LineString, bore: float, depth: float) -> Culvert:
    """A box that lies in the lower half of the pool."""
    height = min(math.sqrt(bore), depth / 2)
    width = min(bore / height, WIDEST_CULVERT)
    return Culvert(pipe, width=max(round(width, 2), 0.1), height=max(round(height, 2), 0.1))


def flow_across(land: Land, flood: Flood, bank: shapely.LineString) -> tuple[Values, Values]:
    """Times, and the discharge from a line's right to its left."""
    film = flood.snapshots
    assert film is not None
    corners = shapely.get_coordinates(bank.segmentize(land.grid.spacing / 2))
    depth, u, v = flow_at(film, (corners[1:] + corners[:-1]) / 2)
    east, north = np.diff(corners, axis=0).T
    return film.times, (depth * (v * east - u * north)).sum(axis=1)


class Outlets:
    """Turns lines across the main current into storage banks."""

    def __init__(self, tracer: Tracer, nothing: Built) -> None:
        self._tracer, self._land = tracer, tracer.land
        self._flood = max(nothing.outcome.floods, key=lambda flood: flood.objective)

    def serves(self, line: Line) -> bool:
        """Whether one outlet would keep the current open: the line crosses it only once."""
        along = np.sort(line.spans[self._tracer.kept[line.sides].all(axis=1), 1])
        gap = np.diff(along).max(initial=0)
        return not line.closed and gap <= ONE_CROSSING * self._land.grid.spacing

    def bank(self, line: Line, bore: float, level: Values) -> Storage:
        """With an outlet of at least `bore` at its lowest point in the current."""
        land, shape, cell = self._land, shape_of(line.corners), self._land.grid.spacing
        beds = land.ground[line.sides].max(axis=1)
        face = np.argmin(np.where(self._tracer.kept[line.sides].all(axis=1), beds, np.inf))
        along = float(line.spans[face, 1])
        piece = between(line.corners, along - cell, along + cell)
        middle = between(line.corners, 0, along)[-1]
        across = PIPE * cell * 1j * (piece[-1] - piece[0]) / abs(piece[-1] - piece[0])
        flow = flow_across(land, self._flood, shape)[1]
        across *= math.copysign(1, flow.sum())
        depth = max(float(level[line.sides[face]].max() - beds[face]), SHALLOWEST)
        bore = max(bore, least_bore(land.scenario, float(np.abs(flow).max()), depth))
        pipe = shape_of([middle - across, middle + across])
        return Storage(shapely.force_3d(shape), culvert(pipe, bore, depth))
