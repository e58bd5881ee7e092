"""Schemes from coarse cells, given their lines, crests and scores on the scenario's own."""

from collections.abc import Iterator

import numpy as np

from ofmp_core.scoring.feasibility import Rules
from ofmp_core.search.planning.benches import Carried
from ofmp_core.search.planning.builder import Builder
from ofmp_core.search.planning.designer import Designer
from ofmp_core.search.planning.drafts import Built, Draft
from ofmp_core.search.planning.ledger import SLIGHTLY_OVER, WORTH_A_RUN, Hope, Ledger
from ofmp_core.search.planning.lines import Tracer
from ofmp_core.search.planning.reshaping import NEAR_BUDGET, Reshaper
from ofmp_core.search.planning.spread import carried
from ofmp_core.search.planning.water import levels
from ofmp_core.search.study import Study

EFFORT = 0.12  # time spent on redrawing lines, against that of their simulation
SECOND_CHANCE = 3.0  # floods of time in which a scheme that comes out too dear can be mended
SIDE_BY_SIDE = 8.0  # floods of time from which each worker builds a scheme of its own
SHORT_OF_PROMISE = 0.05  # of the harm: a scheme that leaves so much more than hoped is mended


class Promoter:
    """Fills `ledger` with the most promising schemes of `designer`, which works on coarse cells."""

    def __init__(self, study: Study, ledger: Ledger, rules: Rules, designer: Designer) -> None:
        self._study, self._ledger, self._designer = study, ledger, designer
        self._tracer = Tracer(study.scenario, study.baseline, designer.tracer)
        # In detail, so that confirming the winner need not simulate it again.
        self._builder = Builder(study, self._tracer, rules, detailed=True)
        self._reshaper = Reshaper(
            study, self._tracer, ledger, designer.stock, EFFORT, designer.study.coarsening
        )
        self._drafts = [Draft(fixed=study.start)] if study.start else []
        self._promoted: set[Built] = set()
        self._faulty: list[Built] = []
        self._mended: set[Draft] = set()
        self._turn = 1

    @property
    def begun(self) -> bool:
        return bool(self._promoted)

    @property
    def owes(self) -> bool:
        """Whether nothing has been built yet, or nothing within the budget but one is near it."""
        built = any(scheme.design for scheme in self._ledger.kept)
        return not built or (self._ledger.empty_handed and bool(self._faulty))

    def schemes(self) -> Iterator[bool]:
        """Build a few. After each, yield whether the ledger changed."""
        study, ledger = self._study, self._ledger
        # Each takes all the workers, unless there is time for many.
        ledger.narrow = not study.repeatable and study.floods_left < SECOND_CHANCE
        count = 1 if study.repeatable or study.floods_left < SIDE_BY_SIDE else study.workers
        while len(self._drafts) < count and self._prepare():
            pass
        drafts = self._drafts
        for draft, built in self._builder.build(lambda: drafts.pop(0) if drafts else None, count):
            hope = ledger.expected.pop(draft, None)
            again = draft in self._mended
            if built is not None and hope and self._needs_mending(built, hope, again):
                self._faulty.append(built)
            yield built is not None and not built.sketch and ledger.add(built)

    def _needs_mending(self, built: Built, hope: Hope, again: bool) -> bool:
        budget = self._ledger.budget
        too_dear = budget is not None and budget < built.cost < NEAR_BUDGET * budget
        leaks = built.merit > hope.merit + SHORT_OF_PROMISE * self._ledger.nothing.merit
        return bool(built.lines) and (too_dear or (not again and (built.sketch or leaks)))

    def _prepare(self) -> bool:
        """Get the next draft ready. Returns whether there may be more."""
        ledger, coarse = self._ledger, self._designer.ledger
        if self._faulty:
            if draft := self._reshaper.finished(self._faulty[-1]):
                self._drafts.append(draft)
                self._mended.add(draft)
            self._faulty.pop()
            return True
        self._turn += 1
        reshapes = self._turn % 2 and any(built.lines for built in ledger.kept)
        if reshapes and (draft := self._reshaper.propose()):
            self._drafts.append(draft)
            return True
        rough = [built for built in coarse.kept if built.design and built not in self._promoted]
        if coarse.narrow:
            rough = [built for built in coarse.affordable() if built in rough] or rough
        scale = ledger.nothing.merit / coarse.nothing.merit
        hopes = [coarse.kept[built].scaled(1 / SLIGHTLY_OVER, scale) for built in rough]
        if not rough or (promises := ledger.promises(hopes)).max() < WORTH_A_RUN:
            return False
        best = int(np.argmax(promises))
        if draft := self._redrawn(rough[best]):
            self._drafts.append(draft)
            ledger.expected[draft] = hopes[best]
        self._promoted.add(rough[best])
        return True

    def _redrawn(self, rough: Built) -> Draft | None:
        if not rough.lines:
            return rough.draft
        designer, scenario = self._designer, self._study.scenario
        without, before, after = (
            levels(scenario, rough.draft.holding(outcome.floods))
            for outcome in (self._study.baseline, designer.study.baseline, rough.outcome)
        )
        level = carried(self._tracer.land, without, designer.tracer.land, before, after)
        shaded = designer.benches.of(rough).guesser.shaded
        expected = Carried(level, shaded, designer.study.coarsening)
        study = self._study
        spare = study.trials_left if study.repeatable else study.floods_left
        return self._reshaper.finished(rough, expected, swaps=spare > SECOND_CHANCE)
