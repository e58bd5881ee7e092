"""The water that a view shows: still, through time, and under the pointer."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from ofmp_core import Design, Scenario, simulate
from ofmp_core.flood.kernels.layout import ARRIVAL_DEPTH
from ofmp_core.flood.results import Map, Snapshots
from ofmp_core.scoring.outcome import Outcome
from ofmp_dashboard.map.paths import Frame
from ofmp_dashboard.map.pictures import (
    Picture,
    Viewport,
    Window,
    depth_picture,
    difference_picture,
)
from ofmp_dashboard.state.display import DIFFERENCE, WITHOUT
from ofmp_dashboard.state.tasks import ShouldStop
from ofmp_dashboard.words import clock

MOST_FRAMES = 100


@dataclass(frozen=True, eq=False)
class Water:
    """One view of one flood. `limit` is the top of the site's scale of depths."""

    scenario: Scenario
    baseline: Outcome
    outcome: Outcome | None
    view: str
    flood: int
    limit: float

    @property
    def top(self) -> float:
        """Where the colours end. Changes are smaller than depths, so their scale is shorter."""
        return self.limit / 2 if self.view == DIFFERENCE else self.limit

    def _depth(self, outcome: Outcome) -> Map:
        return outcome.max_depth if self.flood < 0 else outcome.floods[self.flood].max_depth

    def _picture(self, window: Window, after: Map, before: Map) -> Picture:
        if self.view == DIFFERENCE:
            return difference_picture(window, after - before, self.top)
        return depth_picture(window, before if self.view == WITHOUT else after, self.top)

    def still(self, window: Window) -> Picture:
        after, before = self._depth(self.outcome or self.baseline), self._depth(self.baseline)
        return self._picture(window, after, before)

    def film(self, view: Viewport, should_stop: ShouldStop) -> dict[str, Any]:
        """Simulates again, since a search keeps no snapshots. The browser plays the frames."""

        def record(design: Design) -> Snapshots:
            name = self.scenario.floods[self.flood].name if self.scenario.floods else None
            flood = simulate(
                self.scenario, design, flood=name, snapshots=True, should_stop=should_stop
            )
            assert flood.snapshots is not None
            return flood.snapshots

        design = self.outcome.design if self.outcome and self.view != WITHOUT else Design()
        after = record(design)
        before = record(Design()) if design and self.view == DIFFERENCE else after
        whole = Viewport(*after.grid.bounds, view.pixel)
        window = Window(after.grid, Frame(self.scenario.grid), whole)
        chosen = range(0, len(after.times), (len(after.times) - 2) // MOST_FRAMES + 1)
        frames = []
        for k in chosen:
            same = np.abs(before.times - after.times[k]).argmin()
            frames.append(self._picture(window, after.depth[k], before.depth[same])["url"])
        times = [clock(after.times[k], after.times[-1]) for k in chosen]
        return {"frames": frames, "times": times, "box": window.box}

    @cached_property
    def _shapes(self) -> NDArray[Any]:
        return np.array([asset.geometry for asset in self.scenario.assets], dtype=object)

    def readout(self, x: float, y: float) -> list[tuple[str, str]]:
        """What is at a point, from the full grid, as pairs of a label and a value."""
        grid = self.scenario.grid
        if not grid.contains(x, y):
            return []
        cell = grid.locate(x, y)
        here = np.flatnonzero(shapely.intersects_xy(self._shapes, x, y))
        rows = [(self.scenario.assets[k].name, "") for k in here[:1]]
        ground = self.scenario.terrain[cell]
        if np.isnan(ground):
            return [*rows, ("No data: solid ground", "")]
        rows.append(("Ground level", f"{ground:.2f} m"))
        before = self._depth(self.baseline)[cell]
        if self.outcome is None:
            return [*rows, ("Greatest depth", _metres(before))]
        after = self._depth(self.outcome)[cell]
        if (rise := self.outcome.floods[0].ground[cell] - ground) > ARRIVAL_DEPTH:
            rows.append(("Raised by", f"{rise:.2f} m"))
        return [*rows, ("Deepest without", _metres(before)), ("Deepest with", _metres(after))]


def _metres(depth: Any) -> str:
    return f"{depth:.2f} m" if depth >= 0.005 else "dry"
