"""The search behind `plan`. Where a flood is dear, it explores on coarser cells."""

import math
from contextlib import closing, suppress

import numpy as np

from ofmp_core.errors import OfmpError
from ofmp_core.scoring.feasibility import Rules
from ofmp_core.search.planning.builder import Builder
from ofmp_core.search.planning.choice import choose
from ofmp_core.search.planning.designer import Designer
from ofmp_core.search.planning.doors import Doors
from ofmp_core.search.planning.drafts import Built, Draft
from ofmp_core.search.planning.ledger import Ledger
from ofmp_core.search.planning.levees import WORTH_A_RUN
from ofmp_core.search.strategies.strategy import Strategy
from ofmp_core.search.study import Study

ENOUGH_TRIALS = 25  # that the time must hold, for the scenario's own cells to be searched
DEAR = 6e8  # cell-steps of a trial from which, with a budget in simulations, cells are merged
MOST_WET_CELLS = 40_000  # on which cuts are still quick
FEWEST_CELLS = 30  # along the shorter side of a coarse grid
MOST_EXPLORED = 16  # drafts on coarse cells, between two on the scenario's own
EXPLORING = 0.8  # work on coarse cells, against that of one trial on the scenario's own


class Planner(Strategy):
    """Draws levees, storage and plantings, mixes in single buildings, and keeps the frontier."""

    def __init__(self, study: Study) -> None:
        super().__init__(study)
        self._kinds = tuple(study.settings.kinds or ())
        self._rules = Rules(study.scenario)
        self._ledger = self._new_ledger(study)
        self._builder = Builder(study, self._rules)
        self._designer: Designer | None = None
        self._promoted: dict[Draft, Built | None] = {}
        self._given = [Draft(fixed=study.start)] if study.start else []

    def run(self) -> None:
        self._publish()
        if self._kinds == ("property",):
            self._build_given()
            return
        self._designer = designer = self._designer or self._new_designer()
        designer.wake()
        if designer.study is self.study:
            for improved in designer.schemes():
                if improved:
                    self._publish()
            return
        self._build_given()
        while True:
            exploring = self._explore(designer)
            if not self._promote(designer) and not exploring:
                return

    def _new_ledger(self, study: Study) -> Ledger:
        doors = Doors(study.problem, "property" in self._kinds)
        return Ledger(study.baseline, doors, study.settings.budget)

    def _new_designer(self) -> Designer:
        study, ledger = self.study, self._ledger
        for factor in range(study.settings.coarsen or self._coarsening(), 1, -1):
            with suppress(OfmpError):  # such as an inflow that merges into no-data
                coarse = study.coarser(factor)
                if 0.5 < coarse.baseline.objective / study.baseline.objective < 2:
                    study.note(
                        f"Schemes were drawn on cells of {coarse.scenario.grid.spacing:g} m, and "
                        "given their crests and scores on the scenario's own."
                    )
                    study, ledger = coarse, self._new_ledger(coarse)
                    break
        designer = Designer(study, ledger, self._rules, self._kinds)
        if self.study.start:
            designer.start_from(self.study.start)
        return designer

    def _coarsening(self) -> int:
        study = self.study
        if study.repeatable:
            saving = 4 * study.work / DEAR if study.work > DEAR else 1
        else:
            saving = ENOUGH_TRIALS / max(study.trials_left, 0.5)
            saving = 2 * saving if saving > 1 else 1
        wet = np.count_nonzero(study.baseline.max_depth)
        factor = max(math.ceil(saving ** (1 / 3)), math.ceil(math.sqrt(wet / MOST_WET_CELLS)))
        return max(min(factor, min(study.scenario.grid.shape) // FEWEST_CELLS), 1)

    def _build_given(self) -> None:
        for _, built in self._builder.build(lambda: self._given.pop() if self._given else None, 1):
            if built is not None and self._ledger.add(built):
                self._publish()

    def _explore(self, designer: Designer) -> bool:
        """Work on the coarse cells for a while. Returns whether there is more to do there."""
        coarse, study = designer.study, self.study
        until = coarse.cell_steps + EXPLORING * study.work * (1 if self._promoted else 0.5)
        with closing(designer.schemes()) as schemes:
            for count, _ in enumerate(schemes, 1):
                hurried = study.trials_left < (5 if study.repeatable else 1.5 * study.workers)
                if hurried or count >= MOST_EXPLORED or coarse.cell_steps >= until:
                    return True
        return False

    def _promote(self, designer: Designer) -> bool:
        """Build the most promising of the coarse schemes on the scenario's own cells."""
        study, ledger, coarse = self.study, self._ledger, designer.ledger
        # Each takes all the workers, unless there is time for many.
        count = 1 if study.repeatable or study.trials_left < 4 * study.workers else study.workers
        scale = ledger.nothing.merit / coarse.nothing.merit
        markup = ledger.budget / coarse.budget if ledger.budget and coarse.budget else 1.0
        rough = {b.draft: b for b in coarse.kept if b.design and b.draft not in self._promoted}
        drafts: list[Draft] = []
        while rough and len(drafts) < count:
            hopes = [coarse.kept[built].scaled(markup, scale) for built in rough.values()]
            promises = ledger.promises(hopes)
            if promises.max() < WORTH_A_RUN:
                break
            draft = list(rough)[int(np.argmax(promises))]
            ledger.expected[draft] = hopes[int(np.argmax(promises))]
            self._promoted[draft] = rough.pop(draft)
            drafts.append(draft)
        self._given += reversed(drafts)
        worked = False
        for draft, built in self._builder.build(
            lambda: self._given.pop() if self._given else None, count
        ):
            worked, sketch = True, self._promoted.get(draft)
            ledger.expected.pop(draft, None)
            if built is not None and sketch is not None and ledger.budget and built.cost:
                coarse.budget = ledger.budget * float(np.clip(sketch.cost / built.cost, 0.6, 1.2))
            if built is not None and ledger.add(built):
                self._publish()
        return worked

    def _publish(self) -> None:
        study, frontier = self.study, self._ledger.frontier()
        best, reason = choose(study.scenario, study.baseline, frontier, study.settings.budget)
        study.publish([outcome for _, outcome in frontier], best, reason)
