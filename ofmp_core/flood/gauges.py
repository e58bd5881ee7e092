"""Reading gauges through a flood."""

import numpy as np
import shapely
from numpy.typing import NDArray

from ofmp_core.flood.barrels import Barrel
from ofmp_core.flood.domain import Domain
from ofmp_core.flood.faces import faces_of
from ofmp_core.flood.kernels import layout
from ofmp_core.flood.kernels.layout import MARGIN, State
from ofmp_core.flood.results import GaugeRecord

READINGS = 400  # in a flood's duration


class Gauges:
    """The readings of one simulation, each at the first step after it is `due`."""

    def __init__(self, domain: Domain, barrels: tuple[Barrel, ...]) -> None:
        self._domain, grid, gauges = domain, domain.grid, domain.case.gauges
        self._is_line = np.array([not isinstance(g.where, shapely.Point) for g in gauges], bool)
        x, y = shapely.get_coordinates(shapely.centroid([g.where for g in gauges])).T
        flat = np.asarray(np.ravel_multi_index(grid.locate(x, y), grid.shape))
        self._cells = domain.index(domain.case.footprints.opened(flat))
        self._under = np.zeros((len(gauges), len(barrels)))
        tables = [np.zeros(0, layout.METER)]
        for k in np.flatnonzero(self._is_line):
            faces = faces_of(gauges[k].where, grid)
            table = np.zeros(len(faces), layout.METER)
            table["row"], table["column"] = faces["row"] + MARGIN, faces["column"] + MARGIN
            table["north"], table["gauge"] = faces["north"], k
            table["face"] = layout.face_index(table["column"], table["north"])
            table["length"] = np.sign(faces["slant"]) * np.where(faces["north"], grid.dx, grid.dy)
            tables.append(table)
            self._under[k] = [self._crossings(table, barrel) for barrel in barrels]
        meters = np.concatenate(tables)
        self.meters = meters[np.argsort(meters["row"], kind="stable")]
        self._times: list[float] = []
        self._readings: list[NDArray[np.float64]] = []
        self.due = 0.0

    def _crossings(self, meters: NDArray[np.void], barrel: Barrel) -> float:
        """1 if a culvert passes a line from left to right, -1 the other way, and else 0.

        It is what the line would count of water that went from mouth to mouth over the ground:
        along the first one's row, then along the second one's column.
        """
        (j0, i0), (j1, i1) = (divmod(m[0], self._domain.grid.columns) for m in barrel.mouths)
        row, column, north = meters["row"] - MARGIN, meters["column"] - MARGIN, meters["north"]
        eastwards = (~north & (row == j0)) * ((column <= i1) * 1 - (column <= i0))
        southwards = (north & (column == i1)) * ((row <= j1) * 1 - (row <= j0))
        return float(((eastwards + southwards) * np.sign(meters["length"])).sum())

    def read(self, state: State, duration: float) -> None:
        """Note the level at each point, and the volume that has passed each line."""
        cells, width, meters = state.cells.ravel(), self._domain.width, self.meters
        bed = cells[self._cells + layout.BED * width].astype(float)
        level = np.where(bed < layout.SOLID / 2, bed + self._domain.datum, np.nan)
        level += cells[self._cells + layout.H * width]
        passed = np.bincount(meters["gauge"], meters["passed"] * meters["length"], len(level))
        passed = passed + self._under @ state.structures.culverts["passed"]
        time, interval = float(state.clock[0]["time"]), self._domain.case.duration / READINGS
        self._times.append(time)
        self._readings.append(np.where(self._is_line, passed, level))
        following = (time // interval + 1) * interval
        # A sliver of an interval at the end would give a noisy discharge.
        self.due = (
            following if time >= duration or following < duration - interval / 2 else duration
        )
        self.due = max(self.due, np.nextafter(time, np.inf))

    def records(self) -> dict[str, GaugeRecord]:
        """A discharge is the rate at which the volume grew from reading to reading."""
        times, readings = np.array(self._times), np.array(self._readings).T
        return {
            gauge.name: GaugeRecord("discharge", times, np.gradient(values, times))
            if is_line
            else GaugeRecord("level", times, values)
            for gauge, is_line, values in zip(
                self._domain.case.gauges, self._is_line, readings, strict=True
            )
        }
