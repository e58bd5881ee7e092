"""Searching on coarser cells, and confirming on the scenario's own."""

import math
from collections.abc import Callable
from contextlib import nullcontext, suppress

from ofmp_core.errors import OfmpError
from ofmp_core.measures import Design
from ofmp_core.scoring.outcome import Outcome
from ofmp_core.search.budget import Finished
from ofmp_core.search.resources import Resources
from ofmp_core.search.study import Proposal, Study

LARGE_GRID = 50_000  # cells
QUICK = 8e6  # cell-steps: a simulation of well under a tenth of a second
COSTLY = 2.5e6  # cell-steps: below this, the Python around a simulation eats what coarsening saves
PLENTY = 150  # trials for each measure, with which a search has no need to hurry
FEWEST_TRIALS = 15  # that make a finer grid worth searching
CONFIRMING = 0.35  # work spent on confirmations, against work on the coarse grid


def coarsening_for(full: Study, eager: bool) -> int:
    """The least coarsening that makes simulations quick, while measures still span four cells.

    An `eager` solver also starts on merged cells of a middling grid, if time is short.
    """
    grid, work = full.scenario.grid, full.work
    if grid.size >= LARGE_GRID and work >= 3 * QUICK:
        wanted = math.ceil((work / QUICK) ** (1 / 3))
    else:
        hurried = not full.repeatable and full.trials_left < PLENTY * len(full.templates)
        wanted = 2 if eager and hurried and work >= COSTLY else 1
    by_measures = min(measure.reach for measure in full.templates) / (2 * grid.spacing)
    by_map = min(grid.shape) / 32
    return max(min(wanted, int(by_measures), int(by_map)), 1)


class Screening:
    """Runs a strategy on the coarse grid, then on one twice as fine, and last on the full grid.

    Coarse cells blur banks and fatten walls. So a grid is dropped if its flood differs much
    from the real one, or once its designs fail on the full grid; only those can be the answer.
    """

    def __init__(
        self, resources: Resources, full: Study, factor: int, search: Callable[[Study], None]
    ) -> None:
        self._resources, self._full, self._search = resources, full, search
        self._factor, self._confirmed = factor, {Design()}
        self._confirmations = self._failures = 0

    def run(self) -> None:
        full, budget = self._full, self._resources.budget
        full.begin()
        start = full.best.design or full.start
        plan = self._plan()
        while len(plan) > 1:
            share = plan[0][1] / sum(weight for _, weight in plan)
            if coarse := self._coarse_study(plan.pop(0)[0]):
                coarse.begin(min(budget.spent + (1 - budget.spent) * share, self._last_call()))
                self._screen(coarse, start)
                start = full.best.design or coarse.best.design or start
        full.begin()
        if start:
            full.start_from(start)
        self._search(full)

    def _plan(self) -> list[tuple[int, float]]:
        """Each grid's factor and share of the budget. One too costly to search gets none."""
        full, plan = self._full, [(self._factor, 0.55)]
        while (factor := plan[-1][0] // 2) >= 1:
            plan.append((factor, 0.45 if self._factor == 2 else 0.3 if factor > 1 else 0.15))
        if full.repeatable:
            return plan
        worthwhile = [
            (factor, share)
            for factor, share in plan[1:]
            if share * full.trials_left * factor**3 >= FEWEST_TRIALS
        ]
        return [plan[0], *worthwhile] + ([] if plan[-1] in worthwhile else [(1, 0.0)])

    def _last_call(self) -> float:
        """The share of the budget after which a design could no longer be confirmed."""
        budget, seconds = self._resources.budget, self._full.baseline.seconds
        return 1 - max(1.5 * seconds / budget.search_seconds, 2 / budget.most_simulations)

    def _coarse_study(self, factor: int) -> Study | None:
        full = self._full
        full.check()
        cells = f"cells of {factor * full.scenario.grid.spacing:.3g} m"
        try:
            coarse = full.coarser(factor)
            alike = _disagreement(full.baseline, coarse.baseline) <= 0.5
        except OfmpError:  # such as a narrow strip of ground that merges into no-data
            alike = False
        if not alike:
            full.note(f"On {cells} the flood is too unlike the real one to search there.")
            return None
        full.note(f"Designs were screened on {cells}, and scored on the scenario's own.")
        return coarse

    def _screen(self, coarse: Study, start: Design | None) -> None:
        self._confirmations = self._failures = 0
        coarse.after_trial = lambda: self._confirm_when_due(coarse)
        with suppress(Finished):
            if start:
                coarse.start_from(start)
            self._search(coarse)
        # Vetting on the full grid can outlast the search's time, which would leave no answer.
        with nullcontext() if self._full.best.design else self._full.overtime():
            self._confirm(coarse)

    def _confirm(self, coarse: Study) -> None:
        """Simulate the coarse grid's best design on the full grid, unless that has been done."""
        full, best = self._full, coarse.best
        if best.design not in self._confirmed:
            self._confirmed.add(best.design)
            trial = full.try_one(Proposal(best.design, detailed=True))
            self._confirmations += 1
            promised = 1 - coarse.score / coarse.baseline.objective
            delivered = 1 - trial.objective / full.baseline.objective
            self._failures = self._failures + 1 if delivered < promised / 2 - 0.05 else 0

    def _confirm_when_due(self, coarse: Study) -> None:
        """Keep a confirmed design at hand, for the user to see and in case of Stop."""
        full = self._full
        if (self._confirmations + 1) * full.work <= CONFIRMING * coarse.cell_steps:
            self._confirm(coarse)
        if self._failures >= 2:
            full.note(
                f"Designs found on cells of {coarse.scenario.grid.spacing:.3g} m kept less than "
                "half their benefit on the scenario's own, so the search left that grid early."
            )
        if self._failures >= 2 or coarse.score == 0:
            raise Finished


def _disagreement(full: Outcome, coarse: Outcome) -> float:
    """How far the water on each asset differs, as a share of it all."""
    pairs = zip(full.asset_objectives.values(), coarse.asset_objectives.values(), strict=True)
    return sum(abs(a - b) for a, b in pairs) / full.objective
