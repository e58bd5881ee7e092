"""Searching on coarser cells, and confirming on the scenario's own."""

import math
from collections.abc import Callable
from contextlib import suppress

from ofmp_core.errors import OfmpError
from ofmp_core.measures import Design
from ofmp_core.search.budget import Finished
from ofmp_core.search.outcome import Outcome
from ofmp_core.search.problem import Problem
from ofmp_core.search.study import Proposal, Resources, Study
from ofmp_core.site.resample import coarsened

LARGE_GRID = 50_000  # cells
QUICK = 12e6  # cell-steps: a simulation of well under a tenth of a second
CONFIRMING = 0.25  # work spent on confirmations, against work on the coarse grid


def coarsening_for(full: Study) -> int:
    """The least coarsening that makes simulations quick, while measures still span four cells."""
    grid = full.scenario.grid
    work = sum(flood.cell_steps for flood in full.baseline.floods)
    if grid.size < LARGE_GRID or work < 3 * QUICK:
        return 1
    by_measures = min(measure.reach for measure in full.templates) / (2 * grid.spacing)
    by_map = min(grid.shape) / 32
    return max(min(math.ceil((work / QUICK) ** (1 / 3)), int(by_measures), int(by_map)), 1)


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
        self._confirming, self._failures = 0, 0

    def run(self) -> None:
        full, budget = self._full, self._resources.budget
        full.begin()
        start = full.best.design or full.start
        factor, share = self._factor, 0.55
        while factor > 1:
            last = factor < 4
            if coarse := self._coarse_study(factor):
                coarse.begin(budget.spent + (1 - budget.spent) * (0.75 if last else share))
                self._screen(coarse, start)
                start = full.best.design or coarse.best.design or start
                share = 0.7
            factor //= 2
        full.begin()
        if start:
            full.start_from(start)
        self._search(full)

    def _coarse_study(self, factor: int) -> Study | None:
        full = self._full
        full.check()
        cells = f"cells of {factor * full.scenario.grid.spacing:g} m"
        try:
            problem = Problem(coarsened(full.scenario, factor))
            problem.baseline = full.watch(Design(), problem)()
            alike = _disagreement(full.baseline, problem.baseline) <= 0.5
        except OfmpError:  # such as a narrow strip of ground that merges into no-data
            alike = False
        if not alike:
            full.note(f"On {cells} the flood is too unlike the real one to search there.")
            return None
        full.note(f"Designs were screened on {cells}, and scored on the scenario's own.")
        return Study(self._resources, problem, factor)

    def _screen(self, coarse: Study, start: Design | None) -> None:
        self._confirming, self._failures = 0, 0
        coarse.after_trial = lambda: self._confirm_when_due(coarse)
        with suppress(Finished):
            if start:
                coarse.start_from(start)
            self._search(coarse)
        designs = self._finalists(coarse)
        self._confirmed.update(designs)
        bound = self._full.best.objective
        for _ in self._full.try_all(Proposal(design, bound) for design in designs):
            pass

    def _confirm_when_due(self, coarse: Study) -> None:
        """Keep a confirmed design at hand, for the user to see and in case of Stop."""
        full, best = self._full, coarse.best
        if best.design not in self._confirmed and (
            self._confirming <= CONFIRMING * coarse.cell_steps or best.objective == 0
        ):
            self._confirmed.add(best.design)
            before = full.cell_steps
            trial = full.try_one(Proposal(best.design))
            self._confirming += full.cell_steps - before
            promised = 1 - best.objective / coarse.baseline.objective
            delivered = 1 - trial.objective / full.baseline.objective
            self._failures = self._failures + 1 if delivered < promised / 2 - 0.05 else 0
        if self._failures >= 2:
            full.note(
                f"Designs found on cells of {coarse.scenario.grid.spacing:g} m kept less than "
                "half their benefit on the scenario's own, so the search left that grid early."
            )
        if self._failures >= 2 or best.objective == 0:
            raise Finished

    def _finalists(self, coarse: Study) -> list[Design]:
        """The best design and the best that preceded it: the last gains are often artefacts."""
        records, lowest = [], coarse.baseline.objective
        for trial in self._resources.history.trials:
            here = trial.coarsening == coarse.coarsening and trial.status == "simulated"
            if here and trial.objective < lowest:
                records.append(trial.design)
                lowest = trial.objective
        return [design for design in records[::-3][:2] if design not in self._confirmed]


def _disagreement(full: Outcome, coarse: Outcome) -> float:
    """How far the water on each asset differs, as a share of it all."""
    pairs = zip(full.asset_objectives.values(), coarse.asset_objectives.values(), strict=True)
    return sum(abs(a - b) for a, b in pairs) / full.objective
