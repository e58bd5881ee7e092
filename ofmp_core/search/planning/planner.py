"""The search behind `plan`. Where a flood is dear, it explores on coarser cells."""

import math
from collections.abc import Iterator
from contextlib import closing, nullcontext, suppress

import numpy as np

from ofmp_core.errors import InputError, OfmpError
from ofmp_core.scoring.feasibility import Rules
from ofmp_core.search.planning.choice import choose
from ofmp_core.search.planning.designer import Designer
from ofmp_core.search.planning.doors import Doors
from ofmp_core.search.planning.ledger import Ledger
from ofmp_core.search.planning.polish import compile_kernels
from ofmp_core.search.planning.promotion import Promoter
from ofmp_core.search.strategies.strategy import Strategy
from ofmp_core.search.study import Study

ENOUGH_TRIALS = 25  # that the time must hold, for the scenario's own cells to be searched
FEWEST_TRIALS = 5  # the same, where merged cells would be larger than the assets
FEWEST_ROUNDS = 2.5  # of time for those, on any number of workers: a sketch, and then its lines
DEAR = 6e8  # cell-steps of a trial from which, with a budget in simulations, cells are merged
MOST_WET_CELLS = 40_000  # on which cuts are still quick
FEWEST_CELLS = 30  # along the shorter side of a coarse grid
LARGEST_CELL = 1.0  # times the side of the usual asset: lines must still find a way among them
COARSE_WORK = 80  # coarse floods that the time for exploring should hold
LEAST_EXPLORING = 0.5  # floods of time
MOST_EXPLORED = 16  # drafts on coarse cells, between two on the scenario's own
EXPLORING = 1.5  # work on coarse cells, against that of one trial on the scenario's own
# Floods of time that are left when the best scheme so far must be built, and when none can be.
LAST_CALL, TOO_LATE = 2.3, 1.3
MEANWHILE = 0.5  # floods of time that the first exploring gets, even so
LAST_SIMULATIONS = 4  # the last call, for a budget in simulations
NARROW = 12.0  # floods of time, under which the first scheme is sought for the budget alone
FOR_A_VERDICT = 1.5  # floods of time that the first checks need
FRUITLESS = 8  # drafts on coarse cells with none in the budget, after which any sum is aimed at
ALIKE = 2.0  # the factor within which coarse cells must give the same harm


class Planner(Strategy):
    """Draws levees, storage and plantings, mixes in single buildings, and keeps the frontier."""

    def __init__(self, study: Study) -> None:
        super().__init__(study)
        self._kinds = tuple(study.settings.kinds or ())
        costs = study.scenario.costs
        free = not (costs.levee_per_metre or costs.levee_per_square_metre)
        if free and {"levee", "storage"} & set(self._kinds):
            raise InputError(
                "Levees cost nothing, so no line is better than another. In [costs], give "
                "levee_per_metre or levee_per_square_metre a price."
            )
        self._rules = Rules(study.scenario)
        self._ledger = self._new_ledger(study)
        self._designer: Designer | None = None
        self._promoter: Promoter | None = None
        self._fruitless = False
        self._simulated = self._kinds == ("property",)

    def prepare(self) -> None:
        if self._kinds != ("property",):
            compile_kernels()

    def run(self) -> None:
        self._publish()
        if self._kinds == ("property",) and not self.study.start:
            return
        self._designer = designer = self._designer or self._new_designer()
        designer.wake()
        if designer.study is self.study:
            if not self.study.repeatable and self._trials_left < ENOUGH_TRIALS:
                self._ledger.narrow = True
                self._follow(self._with_overtime(designer.schemes()))
            self._ledger.narrow = False
            designer.wake()
            self._follow(designer.schemes())
            return
        self._promoter = self._promoter or Promoter(self.study, self._ledger, self._rules, designer)
        while (owes := self._promoter.owes) or self.study.floods_left > TOO_LATE:
            exploring = self._explore(designer, self._promoter.begun)
            with self.study.overtime() if owes else nullcontext():
                if not self._follow(self._promoter.schemes()) and not exploring:
                    return

    def _with_overtime(self, schemes: Iterator[bool]) -> Iterator[bool]:
        """Let the search take time from confirming, while it has too little to confirm."""
        ledger = self._ledger
        while True:
            nothing = ledger.empty_handed and not ledger.protects
            spare = 0 if nothing else FOR_A_VERDICT if ledger.nearly_better else math.inf
            with self.study.overtime(but=spare):
                improved = next(schemes, None)
            if improved is None:
                return
            yield improved

    def _follow(self, schemes: Iterator[bool]) -> bool:
        """Show each improvement as it comes. Returns whether anything was simulated."""
        worked = False
        for improved in schemes:
            first, self._simulated, worked = not self._simulated, True, True
            if improved or first:
                self._publish()
        return worked

    def _new_ledger(self, study: Study) -> Ledger:
        doors = Doors(study.problem, "property" in self._kinds)
        return Ledger(study.baseline, doors, study.settings.budget)

    def _new_designer(self) -> Designer:
        study, ledger = self.study, self._ledger
        for factor in range(study.settings.coarsen or self._coarsening(), 1, -1):
            with suppress(OfmpError):  # such as an inflow that merges into no-data
                coarse = study.coarser(factor)
                if 1 / ALIKE < coarse.baseline.objective / study.baseline.objective < ALIKE:
                    study.note(
                        f"Schemes were drawn on cells of {coarse.scenario.grid.spacing:.3g} m, "
                        "and given their crests and scores on the scenario's own."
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
        elif min(study.trials_left, study.floods_left * study.workers) < ENOUGH_TRIALS:
            saving = COARSE_WORK / max(study.floods_left - LAST_CALL, LEAST_EXPLORING)
        else:
            saving = 1
        wet = np.count_nonzero(study.baseline.max_depth)
        factor = max(math.ceil(saving ** (1 / 3)), math.ceil(math.sqrt(wet / MOST_WET_CELLS)))
        grid, areas = study.scenario.grid, [asset.geometry.area for asset in study.scenario.assets]
        most = round(LARGEST_CELL * math.sqrt(np.median(areas)) / grid.spacing)
        enough = self._trials_left >= FEWEST_TRIALS and study.floods_left >= FEWEST_ROUNDS
        if most < 2 and wet <= MOST_WET_CELLS and enough and not study.repeatable:
            return 1
        return max(min(factor, max(most, 2), min(grid.shape) // FEWEST_CELLS), 1)

    @property
    def _trials_left(self) -> float:
        """By the time that the first flood took."""
        return self.study.floods_left * (1 if self.study.banded else self.study.workers)

    def _explore(self, designer: Designer, again: bool) -> bool:
        """Work on the coarse cells for a while. Returns whether there is more to do there."""
        coarse, study = designer.study, self.study
        until = coarse.cell_steps + EXPLORING * study.work
        # The first scheme must wait for the longer run of the flood with no measures in any case.
        last_call = (
            LAST_CALL if again else max(min(LAST_CALL, study.floods_left - MEANWHILE), TOO_LATE)
        )

        def hurried() -> bool:
            if study.repeatable:
                return study.trials_left <= LAST_SIMULATIONS
            return study.floods_left < last_call

        if again and hurried():
            return False
        scarce = study.floods_left < NARROW and not again
        designer.ledger.narrow = scarce and not self._fruitless
        with closing(designer.schemes()) as schemes:
            for count, _ in enumerate(schemes, 1):
                # With time for only one scheme, it should be the best that can be found.
                again_later = study.repeatable or study.floods_left > 2 * LAST_CALL
                enough = again_later and (coarse.cell_steps >= until or count >= MOST_EXPLORED)
                # Lines that are cut down to the budget unseen may leak, so wait for some that fit.
                picky = scarce and study.floods_left > TOO_LATE
                found = designer.ledger.affordable() if picky else len(designer.ledger.kept) > 1
                if (hurried() or enough) and found:
                    return True
                if designer.ledger.narrow and count >= FRUITLESS and not found:
                    break
        if designer.ledger.narrow:  # perhaps the budget buys nothing, and other sums are of use
            self._fruitless = True
            designer.wake()
            return designer.ledger.affordable() != [] or self._explore(designer, again)
        return False

    def _publish(self) -> None:
        study, frontier = self.study, self._ledger.frontier()
        best, reason = choose(study.scenario, study.baseline, frontier, study.settings.budget)
        if not (frontier or self._simulated):
            reason = "No scheme has been simulated to its end yet. That needs more time."
        study.publish([outcome for _, outcome in frontier], best, reason)
