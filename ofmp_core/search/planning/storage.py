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
from ofmp_core.search.planning.ledger import Ledger
from ofmp_core.search.planning.outlets import ORIFICE, culvert, least_bore
from ofmp_core.search.planning.valleys import Valley, valleys
from ofmp_core.search.planning.water import currents, discharges, levels
from ofmp_core.search.study import Study

APART = 8  # cells between two pools, for them to be different sites
PATIENCE = 12  # sites in a row that improve nothing, before it rests
PAIRED = 0.3  # the chance that a new bank is tried together with the best so far
KEENNESS = 3  # the power of its promise by which a site is chosen
SIZINGS = 4  # outlets tried at a site that helps
MEAN_HEAD = 0.6  # of the pool's depth, on the outlet while a flood fills it
RESIZE = 1.35  # between one outlet and the next, until the right one is bracketed
FULL = 0.1  # m below its greatest level, from which a pool counts as filled
USEFUL = 0.02  # of the harm, that a site must remove to be sized further


@dataclass
class Sizing:
    """The search for one site's outlet, between the bores known to be too small and too large."""

    valley: Valley
    least: float
    bore: float
    others: tuple[Storage, ...]
    small: float = 0.0
    large: float = math.inf
    tried: list[float] = field(default_factory=list)


class Storages:
    """Tries sites on the main currents: the most promising, then more like those that help."""

    def __init__(self, study: Study, land: Land, ledger: Ledger) -> None:
        self._study, self._land, self._ledger, self._basis = study, land, ledger, ledger.nothing
        self._sites: list[Valley] | None = None
        self._queue: deque[Sizing] = deque()
        self._running: dict[Draft, Sizing] = {}
        self._removed: list[tuple[Valley, float]] = []
        self._best, self._failures = ledger.nothing, 0

    def propose(self) -> Draft | None:
        if self._sites is None:
            self._sites = self._survey()
        if not self._queue:
            if not self._sites or self._failures >= PATIENCE:
                self._failures = 0
                return None
            self._queue.append(self._sizing(self._next_site(self._sites)))
            self._failures += 1
        sizing = self._queue.popleft()
        valley = sizing.valley
        outlet = culvert(valley.pipe, sizing.bore, valley.depth)
        draft = Draft(banks=(*sizing.others, Storage(shapely.force_3d(valley.bank), outlet)))
        self._running[draft] = sizing
        return draft

    def learn(self, draft: Draft, built: Built | None, improved: bool) -> None:
        sizing = self._running.pop(draft)
        if built is None:
            return
        self._failures *= not improved
        if not sizing.others:
            self._removed.append((sizing.valley, 1 - built.merit / self._basis.merit))
            self._best = min(self._best, built, key=self._price_of_relief)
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
        if len(sizing.tried) < (SIZINGS if helps else 1 + bool(sizing.small)) and not settled:
            sizing.bore = max(bore, sizing.least)
            self._queue.insert(0 if improved else len(self._queue), sizing)

    def _price_of_relief(self, built: Built) -> float:
        relief = self._basis.merit - built.merit
        return built.cost / relief if relief > USEFUL * self._basis.merit else math.inf

    def _survey(self) -> list[Valley]:
        land, floods = self._land, self._basis.outcome.floods
        k = int(np.argmax([flood.objective for flood in floods]))
        case = list(land.scenario.cases.values())[k]
        paths = currents(land, case, floods[k], discharges(land, [floods[k]]))
        return valleys(land, floods[k], paths, self._basis.harm, self._study.check)

    def _next_site(self, sites: list[Valley]) -> Valley:
        """Take one from `sites`. Those near a site that was tried are expected to do as it did."""
        budget, odds = self._ledger.budget or math.inf, []
        most = max((removed for _, removed in self._removed), default=0)
        for site in sites:
            near = [
                removed for tried, removed in self._removed if not self._apart(site, tried.pipe)
            ]
            like = max(*near, USEFUL) / max(most, 5 * USEFUL) if near else 1
            odds.append((site.value * like * min(budget / site.cost, 1)) ** KEENNESS)
        if not self._removed and not self._running:
            return sites.pop(int(np.argmax(odds)))
        return sites.pop(self._study.rng.choice(len(sites), p=np.divide(odds, sum(odds))))

    def _apart(self, site: Valley, line: shapely.LineString) -> bool:
        return not site.bank.dwithin(line, APART * self._land.grid.spacing)

    def _sizing(self, valley: Valley) -> Sizing:
        least = least_bore(self._land.scenario, float(valley.flow.max()), valley.depth)
        release = _release(valley.times, valley.flow, valley.volume)
        bore = max(release / (ORIFICE * math.sqrt(MEAN_HEAD * valley.depth)), least)
        others = self._best.draft.banks
        paired = self._study.rng.random() < PAIRED and all(
            self._apart(valley, m.geometry) for m in others
        )
        return Sizing(valley, least, bore, others if paired else ())


def _release(times: Values, flow: Values, volume: float) -> float:
    """The discharge above which the flood holds `volume`."""
    caps = np.linspace(flow.max(), 0, 50)
    held = np.trapezoid(np.maximum(flow - caps[:, None], 0), times, axis=1)
    return float(np.interp(volume, held, caps))
