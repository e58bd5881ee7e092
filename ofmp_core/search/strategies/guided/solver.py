"""Build a design, refine it, then take parts of it away and build them anew."""

import math
from collections.abc import Callable, Generator, Iterator
from functools import partial
from itertools import count, islice

from ofmp_core.search.strategies.guided.climb import Climb, Territory, survey
from ofmp_core.search.strategies.guided.moves import Change, Slots, centre
from ofmp_core.search.strategies.guided.traffic import Traffic
from ofmp_core.search.strategies.strategy import Strategy
from ofmp_core.search.study import REPEATABLE_AHEAD, Proposal, Study

# A short repeatable search has fewer trials under way, because each is drawn without the others.
FEWEST_AHEAD, SHARE_AHEAD = 5, 0.04
SURVEY_TRIALS = 2  # beyond those under way, for as long as a look at the flow takes
FIRST_BUILD = 0.12  # the share of the budget, at most
MOST_PLACES, REBUILD_PLACES = 16, 8  # tried for each measure
STALE = 0.08  # the fall in the objective after which the flow is looked at again
STUCK = 30  # trials without progress, for one measure
USUAL_TRIALS, MOST_PATIENCE = 150, 6  # with more trials, STUCK grows up to this many times
LEADERS_PATIENCE = 1.5  # times that of a rebuilt design
LOOK_EVERY = 12  # trials, at the most
HEAD_START, RACE = 15, 20  # trials for each rebuilt measure; how long it may then take to catch up
RUINED = (1, 2, 2, 3, 4)  # measures taken away
MOST_BARREN = 10  # rebuilds in a row that find nothing new to try
RESTART = 0.4  # the share of rebuilds that keep nothing
LAST_STRETCH = 0.88  # from this share of the budget on, only the best design is refined


class Guided(Strategy):
    name = "guided"
    summary = "Places measures across the water that reaches the assets, then refines them."
    starts_coarse = trims = True

    def __init__(self, study: Study) -> None:
        super().__init__(study)
        self._territory = Territory(study)
        self._best: Climb | None = None
        self._stuck, self._ahead = float(STUCK), 1

    def run(self) -> None:
        study = self.study
        if self._best is None:
            start = study.start or ()
            slots = (*start, *[None] * (len(study.templates) - len(start)))
            self._best = Climb(study, self._territory, slots, study.result(survey(study, slots)))
        # One stream of proposals serves all phases, so that no worker waits between two.
        self._ahead = math.ceil(1.5 * study.workers)
        if study.repeatable:
            few = max(int(SHARE_AHEAD * study.trials_left), FEWEST_AHEAD)
            self._ahead = min(few, REPEATABLE_AHEAD)
        for proposal, trial in study.try_all(self._plan(self._best), self._ahead, study.repeatable):
            climb = proposal.tag[0]
            climb.learn(proposal, trial)
            if climb.objective < self._best.objective:
                self._best = climb
        study.give_up()

    def _plan(self, climb: Climb) -> Iterator[Proposal]:
        study = self.study
        # A long search can afford to polish each design for longer.
        self._stuck = STUCK * min(max(study.trials_left / USUAL_TRIALS, 1) ** 0.5, MOST_PATIENCE)
        places = min(max(int(FIRST_BUILD * study.trials_left / len(climb.slots)), 1), MOST_PLACES)
        yield from self._build(climb, places)
        yield from self._refine(climb, [])
        barren = 0
        while barren < MOST_BARREN:
            assert self._best is not None
            climb = self._best
            if study.spent <= LAST_STRETCH:
                slots = self._ruin()
                traffic = yield from self._survey(slots, _changes(climb, climb.any_change))
                climb = Climb(study, self._territory, slots, traffic)
            before = climb.trials
            rebuilt = yield from self._build(climb, REBUILD_PLACES)
            yield from self._refine(climb, rebuilt)
            barren = 0 if climb.trials > before else barren + 1

    def _survey(
        self, slots: Slots, meanwhile: Iterator[Proposal]
    ) -> Generator[Proposal, None, Traffic]:
        """The traffic past these measures. Other designs keep the workers busy until then."""
        study, pending = self.study, survey(self.study, slots)
        for turn in count():
            ready = turn >= self._ahead + SURVEY_TRIALS if study.repeatable else pending.done()
            if ready or (proposal := next(meanwhile, None)) is None:
                break
            yield proposal
        return study.result(pending)

    def _build(self, climb: Climb, places: int) -> Generator[Proposal, None, list[int]]:
        """Fill the empty slots one by one, each against the flow that the others leave."""
        empty = [k for k, measure in enumerate(climb.slots) if measure is None]
        for k in empty:
            yield from islice(_changes(climb, partial(climb.relocation, k)), places)
            if k != empty[-1]:
                adjustments = _changes(climb, partial(climb.adjustment, k))
                climb.see((yield from self._survey(climb.slots, adjustments)))
        return empty

    def _refine(self, climb: Climb, rebuilt: list[int]) -> Iterator[Proposal]:
        """Change the design until it is stuck, or falls too far behind the best."""
        changes, climb.idle = _changes(climb, partial(climb.any_change, rebuilt)), 0
        began, looked = climb.trials, -math.inf
        while self._worthwhile(climb, climb.trials - began, len(rebuilt)):
            stale = climb.objective < (1 - STALE) * climb.objective_seen
            if stale and climb.trials >= looked + LOOK_EVERY:
                looked = climb.trials
                climb.see((yield from self._survey(climb.slots, changes)))
            if (proposal := next(changes, None)) is None:
                return
            yield proposal

    def _worthwhile(self, climb: Climb, trials: int, rebuilt: int) -> bool:
        best = self._best
        assert best is not None
        if climb.objective <= best.objective:
            patience = LEADERS_PATIENCE * self._stuck * math.sqrt(len(climb.slots))
            return climb.idle <= patience or self.study.spent > LAST_STRETCH
        lead = 1 + RACE * math.sqrt(rebuilt) / max(trials, 1)
        in_the_race = trials < HEAD_START * rebuilt or climb.objective < lead * best.objective
        has_time = self.study.spent <= LAST_STRETCH
        return has_time and in_the_race and climb.idle <= self._stuck * math.sqrt(rebuilt)

    def _ruin(self) -> Slots:
        """The best design without a few measures that stand near each other, or without any."""
        assert self._best is not None
        rng, slots = self.study.rng, self._best.slots
        gone = len(slots) if rng.random() < RESTART else rng.choice(RUINED)
        places = [centre(m or like) for m, like in zip(slots, self.study.templates, strict=True)]
        spot = places[rng.integers(len(places))]
        near = sorted(range(len(slots)), key=lambda k: abs(places[k] - spot) * rng.random())
        return tuple(None if k in near[:gone] else m for k, m in enumerate(slots))


def _changes(climb: Climb, make: Callable[[], Change]) -> Iterator[Proposal]:
    return iter(partial(climb.proposal, make), None)
