"""The search for schemes on one grid: it shares the simulations among the sources of drafts."""

import random
import time
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count

import numpy as np

from ofmp_core.measures import Design, Levee, Storage
from ofmp_core.scoring.feasibility import Rules
from ofmp_core.search.planning.builder import Builder
from ofmp_core.search.planning.drafts import Built, Draft, Source
from ofmp_core.search.planning.gambles import Gambles
from ofmp_core.search.planning.ledger import WORTH_A_RUN, Hope, Ledger
from ofmp_core.search.planning.levees import Levees
from ofmp_core.search.planning.lines import Tracer, corners_of, shape_of
from ofmp_core.search.planning.plantings import Plantings
from ofmp_core.search.planning.polders import Polder
from ofmp_core.search.planning.reshaping import FEW, NEAR_BUDGET, Reshaper
from ofmp_core.search.planning.storage import Storages
from ofmp_core.search.study import Study

# Claims on the simulations, before any source has shown what it can do.
LEVEES, LOWER_LEVEES, LEVEES_ON_TOP, STORAGE, PLANTINGS = 0.4, 0.1, 0.3, 0.3, 0.05
ANNEALING, GAMBLING = 1.0, 1.0
MEMORY = 0.97  # what is left of a source's record after each draft
TRUST = 3.0  # drafts for which its claim counts as much as its record
LEAST_CLAIM = 0.15  # of its first, that a source keeps whatever its record
OPENING = 3  # drafts of polders that come first, to give the others something to work on
POLISH = 0.97  # what polishing is hoped to leave of a sketch's cost
STEADY_AHEAD = 2  # simulations under way when a seed must give one result on any number of workers
ON_TOP = 2  # schemes with storage to which levees are added
WORTH_TOPPING = 0.1  # of the harm, that such a scheme must remove


@dataclass(eq=False)
class Author:
    """A source, and what its recent `drafts` have `gained`. Its `thought` counts in simulations."""

    source: Source
    claim: float
    drafts: float = 0.0
    thought: float = 0.0
    gained: float = 0.0
    resting: bool = False


class Designer:
    """Fills `ledger` with schemes of the allowed `kinds`."""

    def __init__(self, study: Study, ledger: Ledger, rules: Rules, kinds: tuple[str, ...]) -> None:
        self.study, self.ledger, self._kinds = study, ledger, kinds
        self.tracer = tracer = Tracer(study.scenario, study.baseline)
        land = tracer.land
        self._builder = Builder(study, tracer, rules)
        self._reshaper = reshaper = Reshaper(study, tracer, ledger, self.stock)
        self.benches = reshaper.benches
        self._authors: list[Author] = []
        self._running: dict[Draft, tuple[Author, Source]] = {}
        self._given: list[Draft] = []
        self._sketches: list[tuple[Author, Built]] = []
        self._on_top: dict[Author, Built] = {}
        self._asked, self._ended = 0, count()
        self._surveying = 0.0  # the first thought of all, which drew the polders
        rng = random.Random(int(study.rng.integers(2**63)))
        self._gambles = Gambles(tracer, ledger, self.benches, kinds, rng)
        self._gambler = Author(self._gambles, GAMBLING)
        if "levee" in kinds:
            self._hire(Levees(study, land, ledger, ledger.nothing), LEVEES)
            for held in self._lower_standards():
                self._hire(Levees(study, land, ledger, ledger.nothing, held), LOWER_LEVEES)
            self._hire(reshaper, ANNEALING)
        if "storage" in kinds:
            self._hire(Storages(study, land, ledger), STORAGE)
        if {"levee", "storage"} & set(kinds):
            self._authors.append(self._gambler)
        if "revegetation" in kinds:
            self._hire(Plantings(land, ledger, rules, study.rng, "levee" not in kinds), PLANTINGS)

    def start_from(self, design: Design) -> None:
        """Try a design as it is, and with fitted crests. Its lines may then be reshaped."""
        self._given.append(Draft(fixed=design))
        banks = tuple(m for m in design if isinstance(m, Storage))
        lines = tuple(shape_of(corners_of(m.line)) for m in design if type(m) is Levee)
        if banks or lines:
            rest = tuple(m for m in design if not isinstance(m, Levee) and not m.protects)
            self._given.append(Draft(lines=lines, banks=banks, fixed=rest))

    def wake(self) -> None:
        """Let the sources that ran out of ideas try again."""
        for author in self._authors:
            author.resting = False

    def schemes(self) -> Generator[bool, None, None]:
        """Work until every source rests. After each draft, yield whether the ledger changed."""
        study, ledger = self.study, self.ledger
        ahead = STEADY_AHEAD if study.repeatable else study.workers + (not ledger.narrow)
        for draft, built in self._builder.build(self._next_draft, ahead):
            ledger.settle(draft, built)
            author, source = self._running.pop(draft, (None, None))
            gain, improved = 0.0, False
            if built is not None and built.merit < ledger.nothing.merit:
                self._reshaper.recombiner.take_apart(built)
            if built is not None and built.sketch:
                promise = ledger.promises(self._once_polished(built), ledger.narrow).max()
                improved = bool(built.design and promise > WORTH_A_RUN)
                if improved:
                    self._sketches.append((author or self._gambler, built))
                    if study.coarsening > 1 and draft.polders:  # all is redrawn in any case
                        ledger.add(built)
            elif built is not None:
                gain = ledger.promises([ledger.hope(built)], known_only=True)[0]
                improved = ledger.add(built)
                wary = ledger.narrow or ledger.overrunning
                if wary and improved and built.lines and ledger.just_over(built):
                    self._sketches.append((author or self._gambler, built))
                if not draft.lines:
                    self._consider_topping(built, given=author is None)
            if author and source:
                source.learn(draft, built, improved)
                if next(self._ended) >= 2 * OPENING:  # any source would have made the first gains
                    self._credit(author, gain)
            if gain > WORTH_A_RUN or (improved and draft.polders) or ledger.narrow:
                self.wake()
            yield improved and built is not None and not built.sketch

    def _once_polished(self, sketch: Built) -> list[Hope]:
        """What a sketch may become: itself, or if it is a little too dear, a part that fits."""
        ledger, budget = self.ledger, self.ledger.budget
        hope = ledger.hope(sketch).scaled(POLISH if sketch.draft.polders else 1 / POLISH, 1)
        if budget is None or not budget < hope.cost < NEAR_BUDGET * budget:
            return [hope]
        gain = (ledger.nothing.merit - hope.merit) * budget / hope.cost
        return [hope, hope._replace(cost=budget, merit=ledger.nothing.merit - gain)]

    def _hire(self, source: Source, claim: float) -> Author:
        self._authors.append(Author(source, claim))
        return self._authors[-1]

    def _credit(self, author: Author, gain: float) -> None:
        for each in self._authors:
            each.drafts, each.gained = MEMORY * each.drafts, MEMORY * each.gained
            each.thought *= MEMORY
        # The root keeps the first great gains from deciding everything.
        author.drafts, author.gained = author.drafts + 1, author.gained + np.sqrt(gain)

    def _next_draft(self) -> Draft | None:
        if self._given:
            return self._given.pop(0)
        while self._sketches:
            author, sketch = self._sketches[0]
            with self._thinking(author):
                if sketch.draft.banks and not sketch.draft.polders:
                    draft = self._gambles.mended(sketch)
                else:
                    draft = self._reshaper.finished(sketch, swaps=True) if sketch.lines else None
            del self._sketches[0]
            if draft is not None:
                self._running[draft] = author, self._reshaper
                return draft
        # With time for few schemes, a blind change is not worth its simulation.
        self._gambler.resting |= self.ledger.narrow
        while awake := [author for author in self._authors if not author.resting]:
            author = awake[0] if self._asked < OPENING else self._drawn_by_lot(awake)
            self._asked += 1
            with self._thinking(author):
                draft = author.source.propose()
            if draft is not None and draft not in self._running:
                self._running[draft] = author, author.source
                return draft
            author.resting = True
            self._credit(author, 0)
        return None

    @contextmanager
    def _thinking(self, author: Author) -> Iterator[None]:
        """Charge an author for the simulations that the workers could have made meanwhile."""
        study, started = self.study, time.perf_counter()
        yield
        if not study.repeatable:
            each = max(study.baseline.seconds, 1e-6)
            thought = (time.perf_counter() - started) * study.workers / each
            author.thought += thought
            self._surveying = self._surveying or thought

    def _drawn_by_lot(self, authors: list[Author]) -> Author:
        """Each source's chance is its claim, times its recent gains against everyone's."""
        records = [(a.claim, a.drafts, a.drafts + a.thought, a.gained) for a in authors]
        claim, drafts, effort, gained = np.array(records).T
        usual = max(gained.sum() / max(effort.sum(), 1), 1e-12)
        trust = np.ones(len(authors))
        if self._gambler in authors:  # unless it has shown otherwise, it pays only in numbers
            plenty = min(max(self.study.trials_left, 0) / FEW, 1)
            trust[authors.index(self._gambler)] = plenty ** (3 if self.study.repeatable else 1)
        odds = claim * np.maximum(
            (gained / usual + TRUST * trust) / (effort + TRUST), LEAST_CLAIM * trust
        )
        odds *= (drafts + 1) / (effort + 1)  # it is the effort that is shared
        odds = odds.clip(1e-9)
        return authors[self.study.rng.choice(len(authors), p=odds / odds.sum())]

    def stock(self) -> list[Polder]:
        """The polders drawn so far."""
        sources = (author.source for author in self._authors)
        return [p for source in sources if isinstance(source, Levees) for p in source.stock]

    def _lower_standards(self) -> list[tuple[int, ...]]:
        """With several floods: all but the worst, then all but the two worst."""
        floods = self.study.baseline.floods
        if self.study.scenario.combine == "worst":
            return []
        order = sorted(range(len(floods)), key=lambda k: floods[k].objective)
        return [
            tuple(order[:held])
            for held in range(len(order) - 1, 0, -1)[:2]
            if floods[order[held - 1]].objective > 0
        ]

    def _consider_topping(self, built: Built, given: bool) -> None:
        """Levees are drawn afresh against the flood that a storage or a given design leaves."""
        if not built.draft.fixed:
            self.benches.add_base(built, self._on_top.values())
        useful = built.draft.banks and built.merit < (1 - WORTH_TOPPING) * self.ledger.nothing.merit
        if "levee" not in self._kinds or not (given or useful):
            return
        if len(self._on_top) >= ON_TOP:
            worst = max(self._on_top, key=lambda author: self._lag(self._on_top[author]))
            if self._lag(self._on_top[worst]) <= self._lag(built):
                return
            del self._on_top[worst]
            self._authors.remove(worst)
        levees = Levees(self.study, self.tracer.land, self.ledger, built)
        author = self._hire(levees, LEVEES_ON_TOP)
        self._on_top[author], author.thought = built, self._surveying

    def _lag(self, built: Built) -> float:
        """How far a scheme lies behind the frontier."""
        return built.merit - self.ledger.buys(built.cost)
