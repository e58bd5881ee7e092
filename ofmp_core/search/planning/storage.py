"""Drafts of storage: a bank at a good site, with its outlet sized until the pool just fills."""

import math
from collections import deque
from dataclasses import dataclass, field

import numpy as np
import shapely

from ofmp_core.measures import Storage
from ofmp_core.search.planning.crests import faces
from ofmp_core.search.planning.drafts import Built, Draft
from ofmp_core.search.planning.land import Land, Values
from ofmp_core.search.planning.valleys import Valley, valleys
from ofmp_core.search.planning.water import currents, discharges, levels
from ofmp_core.site.structures import WIDEST_CULVERT, Culvert

SITES = 4  # the best few, no two close together
APART = 8  # cells
SIZINGS = 4  # outlets tried at a site that helps
ORIFICE = 0.6 * math.sqrt(2 * 9.81)  # discharge through a square metre, under a head of one metre
EVERYDAY = 0.05  # of the peak: the least flow that an outlet passes without filling the pool
EVERYDAY_HEAD = 0.5  # of the pool's depth, under which it does so
RESIZE = 1.35  # between one outlet and the next, until the right one is bracketed
FULL = 0.1  # m below its greatest level, from which a pool counts as filled
USEFUL = 0.02  # of the harm, that a site must remove to be sized further


@dataclass
class Sizing:
    """The search for one site's outlet, between the bores known to be too small and too large."""

    valley: Valley
    least: float
    bore: float
    small: float = 0.0
    large: float = math.inf
    tried: list[float] = field(default_factory=list)


class Storages:
    """Tries a few sites on the main currents, against the flood of `basis`."""

    def __init__(self, land: Land, basis: Built, share: float) -> None:
        self._land, self._basis, self.share = land, basis, share
        self._queue: deque[Sizing] | None = None
        self._running: dict[Draft, Sizing] = {}

    def propose(self) -> Draft | None:
        if self._queue is None:
            self._queue = deque(map(self._sizing, self._sites()))
        if not self._queue:
            return None
        sizing = self._queue.popleft()
        valley = sizing.valley
        height = min(math.sqrt(sizing.bore), valley.depth / 2)
        width = min(sizing.bore / height, WIDEST_CULVERT)
        outlet = Culvert(
            valley.pipe, width=max(round(width, 2), 0.1), height=max(round(height, 2), 0.1)
        )
        draft = Draft(banks=(Storage(shapely.force_3d(valley.bank), outlet),))
        self._running[draft] = sizing
        return draft

    def learn(self, draft: Draft, built: Built | None, improved: bool) -> None:
        sizing = self._running.pop(draft)
        if built is None or self._queue is None:
            return
        sizing.tried.append(built.merit)
        upstream = faces(self._land.grid, sizing.valley.bank).right
        level = levels(self._land.scenario, built.outcome.floods)[upstream].max()
        if level - self._land.ground[upstream].min() > sizing.valley.depth + FULL:
            sizing.small, bore = sizing.bore, sizing.bore * RESIZE
        else:
            sizing.large, bore = sizing.bore, sizing.bore / RESIZE
        if sizing.small and sizing.large < math.inf:
            bore = math.sqrt(sizing.small * sizing.large)
        helps = min(sizing.tried) < (1 - USEFUL) * self._basis.merit
        settled = math.isclose(max(bore, sizing.least), sizing.bore)
        if len(sizing.tried) < (SIZINGS if helps else 2) and not settled:
            sizing.bore = max(bore, sizing.least)
            self._queue.insert(0 if improved else len(self._queue), sizing)
        self.share *= 1.5 if improved else 0.7

    def _sites(self) -> list[Valley]:
        land, floods = self._land, self._basis.outcome.floods
        k = int(np.argmax([flood.objective for flood in floods]))
        case = list(land.scenario.cases.values())[k]
        paths = currents(land, case, floods[k], discharges(land, [floods[k]]))
        sites: list[Valley] = []
        for valley in valleys(land, floods[k], paths, self._basis.harm):
            if not any(valley.pipe.dwithin(s.pipe, APART * land.grid.spacing) for s in sites):
                sites.append(valley)
        return sites[:SITES]

    def _sizing(self, valley: Valley) -> Sizing:
        inflows = [case.inflows for case in self._land.scenario.cases.values()]
        base = min(sum(inflow.hydrograph.values.min() for inflow in case) for case in inflows)
        everyday = max(base, EVERYDAY * valley.flow.max())
        least = everyday / (ORIFICE * math.sqrt(EVERYDAY_HEAD * valley.depth))
        release = _release(valley.times, valley.flow, valley.volume)
        return Sizing(
            valley, least, max(release / (ORIFICE * math.sqrt(0.6 * valley.depth)), least)
        )


def _release(times: Values, flow: Values, volume: float) -> float:
    """The discharge above which the flood holds `volume`."""
    caps = np.linspace(flow.max(), 0, 50)
    held = np.trapezoid(np.maximum(flow - caps[:, None], 0), times, axis=1)
    return float(np.interp(volume, held, caps))
