"""One line of improvement: a design, and the changes that are worth trying on it."""

from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future

import numpy as np
import shapely

from ofmp_core.measures import Design, Measure
from ofmp_core.restriction import Restriction
from ofmp_core.search.history import Trial
from ofmp_core.search.regions import Regions
from ofmp_core.search.strategies.guided.moves import Change, Slots, nudge, repeated
from ofmp_core.search.strategies.guided.prospects import Prospects
from ofmp_core.search.strategies.guided.traffic import Traffic
from ofmp_core.search.study import Proposal, Study

RELOCATE = 0.25  # the share of changes that put a measure somewhere new
PROGRESS = 0.03  # a gain that shows a climb is not stuck
FAVOUR = 4  # how much likelier a rebuilt measure is to be adjusted
WORTH_REPEATING = 0.005  # the gain after which a step is taken once more
COVERED = 0.95  # the share of the traffic that the restriction must hold
PATIENCE = 300  # changes in a row that cannot be tried, before a spell of work is given up


def design_of(slots: Iterable[Measure | None]) -> Design:
    return Design(measure for measure in slots if measure is not None)


def survey(study: Study, slots: Slots) -> Future[Traffic]:
    """Start tracing the water that these measures let through to the assets."""
    rng = np.random.default_rng(study.rng.integers(2**63))  # a worker may not draw from the study's
    return study.watch(design_of(slots), lambda seen: Traffic(study.scenario, seen, rng))


class Territory:
    """What all climbs of a search share: the restriction, and the designs already tried."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._region: Restriction | None = None
        self._tried: set[int] = set()

    def cover(self, traffic: Traffic) -> None:
        """Widen the restriction if the water has found paths outside it."""
        points = traffic.place[traffic.on_land][::3]
        if self._region is not None:
            inside = shapely.intersects_xy(self._region.geometry, points.real, points.imag)
            if inside.sum() >= COVERED * len(inside):
                return
        # A wall that meets the water with its tip has its centre a reach to the side.
        reach = max(measure.reach for measure in self._study.templates)
        self._region = Regions(self._study).around(traffic.pathlines(), self._region, reach)

    def admits(self, design: Design, new: Iterable[Measure]) -> bool:
        """Whether the new measures may stand, and no design tried had the same cells."""
        assert self._region is not None
        study, region = self._study, self._region.geometry
        if any(not shapely.intersects_xy(region, m.x, m.y) or study.penalty(m) for m in new):
            return False
        cells = sorted(
            (m.rise, m.roughness, m.cells(study.scenario.grid).tobytes()) for m in design
        )
        known = len(self._tried)
        self._tried.add(hash(tuple(cells)))
        return len(self._tried) > known


class Climb:
    """Keeps any change that leaves its design no worse."""

    def __init__(self, study: Study, territory: Territory, slots: Slots, traffic: Traffic) -> None:
        self._study, self._territory = study, territory
        self.slots, self.objective = slots, traffic.outcome.objective
        if self.objective < study.score:  # it would lead, if the guards had let it
            self.objective = study.score
        self.trials = self.idle = 0  # in all, and since it last made progress
        self._mark = self.objective
        self._follow_ups: deque[Change] = deque()
        self.see(traffic)

    def see(self, traffic: Traffic) -> None:
        """Take new places from this flow."""
        self._study.check()
        self.objective_seen = self.objective
        if not traffic.outcome.objective and hasattr(self, "traffic"):
            return  # no water to follow, although the guards found fault
        self.traffic = traffic
        self._territory.cover(traffic)
        self._prospects: dict[Measure, Prospects] = {}

    def relocation(self, k: int) -> Change:
        like = self._study.templates[k].placed(0.0, 0.0, 0.0)
        if like not in self._prospects:
            self._prospects[like] = Prospects(self.traffic, like, self._study.rng)
        return {k: self._prospects[like].next()}

    def adjustment(self, k: int) -> Change:
        if self.slots[k] is None:
            return self.relocation(k)
        return nudge(self.slots, k, self._study.scenario.grid.spacing, self._study.rng)

    def any_change(self, favoured: Iterable[int] = ()) -> Change:
        """Relocate a measure that holds little water, or adjust one that water still passes."""
        rng = self._study.rng
        if None in self.slots and rng.random() < 0.5:
            return self.relocation(self.slots.index(None))
        around = [self.traffic.around(m) if m else (0.0, 0.0) for m in self.slots]
        if rng.random() < RELOCATE:
            return self.relocation(self._choose([1 / (held + 1e-4) for _, held in around]))
        floor = 0.5 * sum(passing for passing, _ in around) / len(around) + 1e-9
        weights = [passing + floor for passing, _ in around]
        for k in favoured:
            weights[k] *= FAVOUR
        return self.adjustment(self._choose(weights))

    def _choose(self, weights: list[float]) -> int:
        left = self._study.rng.random() * sum(weights)
        for k, weight in enumerate(weights):
            if (left := left - weight) <= 0:
                return k
        return 0

    def proposal(self, make: Callable[[], Change]) -> Proposal | None:
        """A design that follows up a gain, or has a change from `make`. None if none is new."""
        for _ in range(PATIENCE):
            change = self._follow_ups.popleft() if self._follow_ups else make()
            design = design_of(change.get(k, measure) for k, measure in enumerate(self.slots))
            if self._territory.admits(design, change.values()):
                self.trials, self.idle = self.trials + 1, self.idle + 1
                return Proposal(design, self.objective, tag=(self, self.slots, change))
            self._study.check()
        return None

    def learn(self, proposal: Proposal, trial: Trial) -> None:
        if not trial.complete or trial.objective > proposal.bound:
            return
        _, parent, change = proposal.tag
        wins = trial.objective < self.objective or parent is self.slots
        meanwhile = {k: m for k, m in enumerate(self.slots) if m is not None and m != parent[k]}
        # Two gains found side by side, on different measures, usually add up.
        if meanwhile and meanwhile.keys().isdisjoint(change) and trial.objective < proposal.bound:
            self._follow_ups.append(meanwhile if wins else change)
        if trial.objective < (1 - WORTH_REPEATING) * self.objective and all(
            parent[k] and abs(complex(m.x - parent[k].x, m.y - parent[k].y)) < m.reach
            for k, m in change.items()
        ):
            self._follow_ups.append({k: repeated(parent[k], m) for k, m in change.items()})
        if wins:
            self.slots = tuple(change.get(k, measure) for k, measure in enumerate(parent))
            self.objective = trial.objective
        if self.objective < (1 - PROGRESS) * self._mark:
            self._mark, self.idle = self.objective, 0
