"""The lines of simulated schemes, each with what it cost and saved, to be put together anew.

Levees that lie apart hardly change each other's water, so their figures nearly add up.
"""

from typing import NamedTuple

import numpy as np
import shapely

from ofmp_core.search.planning.drafts import WORSE_OFF, Built
from ofmp_core.search.planning.land import Land, Values, centres
from ofmp_core.search.planning.lines import Line
from ofmp_core.search.planning.packing import packed

MOST_PARTS = 40


class Part(NamedTuple):
    """`saves` is by asset, and `gain` their sum with more weight on those made worse."""

    source: Built
    line: Line
    cost: float
    saves: Values
    gain: float


class Parts:
    """Lines that were added to the scheme `base`."""

    def __init__(self, land: Land, base: Built) -> None:
        self._scenario, self.base = land.scenario, base
        self._homes = shapely.points(centres(land.grid, land.home))
        self._parts: list[Part] = []
        self._sets: list[list[Part]] | None = None

    def add(self, built: Built, lines: list[Line]) -> None:
        """Credit the change at each asset to the nearest of a scheme's lines."""
        shapes = np.array([levee.line for levee in built.lines])
        nearest = shapely.distance(shapes[:, None], self._homes).argmin(axis=0)
        new = []
        for k, (line, levee) in enumerate(zip(lines, built.lines, strict=True)):
            saves = np.where(nearest == k, self.base.harm - built.harm, 0)
            gain = saves.sum() + WORSE_OFF * saves.clip(max=0).sum()
            if gain > 0:
                new.append(Part(built, line, levee.cost(self._scenario), saves, float(gain)))
        known = [p for p in self._parts if all(p.line.corners != n.line.corners for n in new)]
        known += new
        known = [part for part in known if not any(_beats(other, part) for other in known)]
        self._parts, self._sets = known[-MOST_PARTS:], None

    def sets(self, budget: float | None) -> list[list[Part]]:
        """Those that gain most for their cost, cheapest first."""
        if self._sets is None and self._parts:
            parts = self._parts
            costs, gains, places = np.array([(p.cost, p.gain, p.line.bounds[0]) for p in parts]).T
            clashes = np.array([[a is b or a.line.overlaps(b.line) for b in parts] for a in parts])
            rows = packed(costs, gains, clashes, places, budget)
            self._sets = [[parts[k] for k in np.flatnonzero(row)] for row in rows]
        return self._sets or []


def _beats(one: Part, other: Part) -> bool:
    return one.cost < other.cost and one.gain >= other.gain and one.line.overlaps(other.line)
