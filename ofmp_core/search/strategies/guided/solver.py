"""Build a design, refine it, then take parts of it away and build them anew."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

from ofmp_core.search.outcome import Outcome
from ofmp_core.search.strategies.guided.climb import Climb, Territory, design_of
from ofmp_core.search.strategies.guided.moves import Change, Slots, centre
from ofmp_core.search.strategies.strategy import Strategy
from ofmp_core.search.study import Study

FIRST_BUILD = 0.12  # the share of the budget, at most
MOST_PLACES, REBUILD_PLACES = 16, 8  # tried for each measure
STALE = 0.08  # the fall in the objective after which the flow is looked at again
STUCK = 30  # trials without progress, for one measure
RACE = 20  # how long a rebuilt design may take to catch up
RESTART = 0.4  # the share of rebuilds that keep nothing
LAST_STRETCH = 0.88  # from this share of the budget on, only the best design is refined


class Guided(Strategy):
    name = "guided"
    summary = "Places measures across the water that reaches the assets, then refines them."

    def __init__(self, study: Study) -> None:
        super().__init__(study)
        self._territory = Territory(study)
        self._best: Climb | None = None
        self._stuck = float(STUCK)

    def run(self) -> None:
        study, count = self.study, len(self.study.templates)
        start = study.start or ()
        self._best = self._best or self._climb((*start, *[None] * (count - len(start))))
        # A long search can afford to polish each design for longer.
        self._stuck = STUCK * min(max(study.trials_left / 150, 1), 36) ** 0.5
        places = min(max(int(FIRST_BUILD * study.trials_left / count), 1), MOST_PLACES)
        self._build(self._best, places)
        self._refine(self._best, [])
        barren = 0
        while barren < 10:
            climb = self._best if study.spent > LAST_STRETCH else self._climb(self._ruin())
            before = climb.trials
            try:
                self._refine(climb, self._build(climb, REBUILD_PLACES))
            finally:
                if climb.objective < self._best.objective:
                    self._best = climb
            barren = 0 if climb.trials > before else barren + 1
        study.give_up()

    def _climb(self, slots: Slots) -> Climb:
        return Climb(self.study, self._territory, slots, self.study.watch(design_of(slots))())

    def _build(self, climb: Climb, places: int) -> list[int]:
        """Fill the empty slots one by one, each against the flow that the others leave."""
        empty = [k for k, measure in enumerate(climb.slots) if measure is None]
        for k in empty:
            climb.work(_endless(partial(climb.relocation, k)), places)
            if k != empty[-1]:
                flow = self.study.watch(design_of(climb.slots))
                climb.work(_endless(partial(climb.adjustment, k)), places // 3)
                climb.see(flow())
        return empty

    def _refine(self, climb: Climb, rebuilt: list[int]) -> None:
        """Change the design until it is stuck, or falls too far behind the best."""
        changes, climb.idle = _endless(partial(climb.any_change, rebuilt)), 0
        began = climb.trials

        def going() -> Iterator[Change]:
            looked = -math.inf
            while self._worthwhile(climb, climb.trials - began, len(rebuilt)):
                stale = climb.objective < (1 - STALE) * climb.traffic.outcome.objective
                if stale and climb.trials >= looked + 12:
                    flow: Callable[[], Outcome] = self.study.watch(design_of(climb.slots))
                    looked = climb.trials
                    yield from islice(changes, 8)  # keeps the other workers busy meanwhile
                    climb.see(flow())
                yield next(changes)

        climb.work(going(), math.inf)

    def _worthwhile(self, climb: Climb, trials: int, rebuilt: int) -> bool:
        best = self._best
        assert best is not None
        if climb.objective <= best.objective:
            patience = 1.5 * self._stuck * math.sqrt(len(climb.slots))
            return climb.idle <= patience or self.study.spent > LAST_STRETCH
        lead = 1 + RACE * math.sqrt(rebuilt) / max(trials, 1)
        in_the_race = trials < 15 * rebuilt or climb.objective < lead * best.objective
        has_time = self.study.spent <= LAST_STRETCH
        return has_time and in_the_race and climb.idle <= self._stuck * math.sqrt(rebuilt)

    def _ruin(self) -> Slots:
        """The best design without a few measures that stand near each other, or without any."""
        assert self._best is not None
        rng, slots = self.study.rng, self._best.slots
        count = len(slots) if rng.random() < RESTART else rng.choice([1, 2, 2, 3, 4])
        places = [centre(m or like) for m, like in zip(slots, self.study.templates, strict=True)]
        spot = places[rng.integers(len(places))]
        near = sorted(range(len(slots)), key=lambda k: abs(places[k] - spot) * rng.random())
        return tuple(None if k in near[:count] else m for k, m in enumerate(slots))


def _endless(make: Callable[[], Change]) -> Iterator[Change]:
    while True:
        yield make()
