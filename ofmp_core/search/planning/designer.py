"""The search for schemes on one grid: it shares the simulations among the sources of drafts."""

from collections.abc import Iterator

import numpy as np

from ofmp_core.measures import Design, Levee, Storage
from ofmp_core.scoring.feasibility import Rules
from ofmp_core.search.planning.builder import Builder
from ofmp_core.search.planning.drafts import Built, Draft, Source
from ofmp_core.search.planning.land import Land
from ofmp_core.search.planning.ledger import Ledger
from ofmp_core.search.planning.levees import Levees
from ofmp_core.search.planning.plantings import Plantings
from ofmp_core.search.planning.storage import Storages
from ofmp_core.search.study import Study

# Claims on the simulations, before any source has shown what it can do.
LEVEES, LOWER_LEVEES, LEVEES_ON_TOP, STORAGE, PLANTINGS = 1.0, 0.2, 0.6, 0.25, 0.05
STEADY_AHEAD = 2  # simulations under way when a seed must give one result on any number of workers
ON_TOP = 2  # schemes with storage to which levees are added
WORTH_TOPPING = 0.1  # of the harm, that such a scheme must remove


class Designer:
    """Fills `ledger` with schemes of the allowed `kinds`."""

    def __init__(self, study: Study, ledger: Ledger, rules: Rules, kinds: tuple[str, ...]) -> None:
        self.study, self.ledger, self._kinds = study, ledger, kinds
        self._land = land = Land(study.scenario, study.baseline.floods[0].ground)
        self._builder = Builder(study, rules)
        self._sources: list[Source] = []
        self._resting: list[Source] = []
        self._authors: dict[Draft, Source] = {}
        self._given: list[Draft] = []
        self._on_top: list[Levees] = []
        self._asked = 0
        if "levee" in kinds:
            self._sources.append(Levees(study, land, ledger, ledger.nothing, LEVEES))
            self._sources += [
                Levees(study, land, ledger, ledger.nothing, LOWER_LEVEES, held)
                for held in self._lower_standards()
            ]
        if "storage" in kinds:
            self._sources.append(Storages(land, ledger.nothing, STORAGE))
        if "revegetation" in kinds:
            alone = "levee" not in kinds
            self._sources.append(Plantings(land, ledger, rules, study.rng, PLANTINGS, alone))

    def start_from(self, design: Design) -> None:
        """Try a design as it is, and with fitted crests. Levees are then added to it."""
        self._given.append(Draft(fixed=design))
        if banks := tuple(measure for measure in design if isinstance(measure, Levee)):
            rest = tuple(m for m in design if not isinstance(m, Levee) and not m.protects)
            self._given.append(Draft(banks=banks, fixed=rest))

    def wake(self) -> None:
        """Let the sources that ran out of ideas try again."""
        self._resting.clear()

    def schemes(self) -> Iterator[bool]:
        """Work until every source rests. After each draft, yield whether the ledger changed."""
        study = self.study
        ahead = STEADY_AHEAD if study.repeatable else study.workers + 1
        for draft, built in self._builder.build(self._next_draft, ahead):
            self.ledger.expected.pop(draft, None)
            improved = built is not None and self.ledger.add(built)
            if author := self._authors.pop(draft, None):
                author.learn(draft, built, improved)
                if improved or isinstance(author, Storages):
                    self._resting = [source for source in self._resting if source is not author]
            if built is not None and not draft.polders:
                self._consider_topping(built, given=author is None)
            yield improved

    def _next_draft(self) -> Draft | None:
        if self._given:
            return self._given.pop(0)
        while awake := [source for source in self._sources if source not in self._resting]:
            shares = np.array([source.share for source in awake])
            chance = self.study.rng.choice(len(awake), p=shares / shares.sum())
            source = awake[chance if self._asked >= STEADY_AHEAD else 0]
            self._asked += 1
            draft = source.propose()
            if draft is not None and draft not in self._authors:
                self._authors[draft] = source
                return draft
            self._resting.append(source)
        return None

    def _lower_standards(self) -> list[tuple[int, ...]]:
        """With several floods: all but the worst, then all but the two worst."""
        floods = self.study.baseline.floods
        if self.study.scenario.combine == "worst":
            return []
        order = sorted(range(len(floods)), key=lambda k: floods[k].objective)
        return [
            tuple(order[:count])
            for count in range(len(order) - 1, 0, -1)[:2]
            if floods[order[count - 1]].objective > 0
        ]

    def _consider_topping(self, built: Built, given: bool) -> None:
        """Levees are drawn afresh against the flood that a storage or a given design leaves."""
        stores = any(isinstance(bank, Storage) for bank in built.draft.banks)
        useful = built.merit < (1 - WORTH_TOPPING) * self.ledger.nothing.merit
        if "levee" not in self._kinds or not (given or (stores and useful)):
            return
        if len(self._on_top) >= ON_TOP:
            worst = max(self._on_top, key=lambda source: source.basis.merit)
            if worst.basis.merit <= built.merit:
                return
            self._on_top.remove(worst)
            self._sources.remove(worst)
        self._on_top.append(Levees(self.study, self._land, self.ledger, built, LEVEES_ON_TOP))
        self._sources.append(self._on_top[-1])
