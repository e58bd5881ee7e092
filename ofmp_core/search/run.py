"""The result of a search, finished or so far."""

from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, NamedTuple

from shapely.geometry.base import BaseGeometry

from ofmp_core.measures import Design
from ofmp_core.scoring.outcome import Outcome
from ofmp_core.scoring.problem import evaluate
from ofmp_core.search.history import Trial
from ofmp_core.search.settings import Settings
from ofmp_core.site.scenario import Scenario

if TYPE_CHECKING:
    from ofmp_core.assessment import Assessment


class Stage(NamedTuple):
    """The first few measures of a design, and their objective."""

    design: Design
    objective: float


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """An immutable view of a search.

    `outcome` is that of the best design and `baseline` that of no new measures, both on the
    scenario's own grid. `restriction` is None for solvers that use none. `notes` say what the
    search met on its way.
    """

    scenario: Scenario
    settings: Settings
    outcome: Outcome
    baseline: Outcome
    history: tuple[Trial, ...]
    simulations: int
    seconds: float
    restriction: BaseGeometry | None = None
    notes: tuple[str, ...] = ()
    assessment: "Assessment | None" = None

    @property
    def design(self) -> Design:
        return self.outcome.design

    @property
    def objective(self) -> float:
        return self.outcome.objective

    @property
    def baseline_objective(self) -> float:
        return self.baseline.objective

    @property
    def share_removed(self) -> float:
        """The share of the unmitigated objective that the design removes, from 0 to 1."""
        return 1 - self.objective / self.baseline_objective if self.baseline_objective else 0.0

    @cached_property
    def stages(self) -> tuple[Stage, ...]:
        """The design's first 1, 2, … N measures: what each further one buys.

        A sequential solver found these on its way. For other solvers they are simulated here.
        """
        known = {
            trial.design: trial.objective
            for trial in self.history
            if trial.status == "simulated"
            and trial.coarsening == 1
            and trial.design == self.design[: len(trial.design)]
        } | {self.design: self.objective}
        stages = []
        for count in range(1, len(self.design) + 1):
            design = Design(self.design[:count])
            if design not in known:
                known[design] = evaluate(self.scenario, design, baseline=self.baseline).objective
            stages.append(Stage(design, known[design]))
        return tuple(stages)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the run as one file if `path` ends in .ofmp, and else as a folder of results."""
        from ofmp_core.files.results.folder import save_run

        save_run(self, path)

    def __repr__(self) -> str:
        return (
            f"<Run on {self.scenario.name!r}: {self.share_removed:.0%} less water on assets with "
            f"{len(self.design)} measures, {self.simulations} simulations, {self.seconds:.1f} s>"
        )

    def _repr_html_(self) -> str:
        from ofmp_core.views.notebook import run_html

        return run_html(self)
