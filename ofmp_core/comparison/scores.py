"""What a comparison found, and its statistics."""

from collections.abc import Mapping
from dataclasses import dataclass
from statistics import fmean, stdev
from typing import TYPE_CHECKING, Self

import numpy as np

from ofmp_core.errors import InputError
from ofmp_core.search.run import Run
from ofmp_core.views import wording
from ofmp_core.views.markup import fragment
from ofmp_core.views.table import Table

if TYPE_CHECKING:
    from ofmp_core.views.picture import Picture


@dataclass(frozen=True)
class Score:
    """One finished search.

    `curve` holds (simulations, seconds, score) at each improvement, and ends at the answer.
    """

    solver: str
    measures: Mapping[str, int]
    seed: int
    objective: float
    baseline_objective: float
    simulations: int
    seconds: float
    curve: tuple[tuple[int, float, float], ...]

    @classmethod
    def of(cls, run: Run) -> Self:
        curve = [(0, 0.0, run.baseline_objective)]
        for trial in run.history:
            if trial.best < curve[-1][2]:
                curve.append((trial.simulations, trial.seconds, trial.best))
        if curve[-1][2] != run.objective:
            curve.append((run.simulations, run.seconds, run.objective))
        settings = run.settings
        return cls(
            settings.solver,
            settings.measures,
            settings.seed,
            run.objective,
            run.baseline_objective,
            run.simulations,
            run.seconds,
            tuple(curve),
        )


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The scores of searches on one scenario, each with a budget of `seconds` or `simulations`."""

    scenario_name: str
    seconds: float | None
    simulations: int | None
    scores: tuple[Score, ...]
    unit: str = "m³"

    def improvement(
        self, solver: str, over: str, measures: Mapping[str, int] | None = None
    ) -> float:
        """The share by which `solver` leaves less water than `over`, as the paper computes it.

        That is (a − b) / a of the two means over the seeds (equation 22), averaged over the
        numbers of measures, or for the given ones alone.
        """
        gains = [
            _gain(_mean(solvers[over]), _mean(solvers[solver]))
            for label, solvers in self._groups().items()
            if {solver, over} <= solvers.keys()
            and (measures is None or label == wording.describe_measures(measures))
        ]
        if not gains:
            raise InputError(f"This comparison has no such searches by both {solver} and {over}.")
        return fmean(gains)

    def table(self) -> Table:
        """The mean, standard deviation, best and worst objective over the seeds."""
        reference, rows = self.scores[0].solver, []
        for label, solvers in self._groups().items():
            for solver, scores in solvers.items():
                values = [score.objective for score in scores]
                spread = wording.figure(stdev(values)) if len(values) > 1 else ""
                mean, best, worst = map(wording.figure, (fmean(values), min(values), max(values)))
                versus = ""
                if solver != reference and reference in solvers:
                    versus = wording.percent(_gain(_mean(solvers[reference]), fmean(values)))
                spent = f"{fmean(score.simulations for score in scores):,.0f}"
                rows.append(
                    (label, solver, str(len(values)), mean, spread, best, worst, versus, spent)
                )
        header = ("Measures", "Solver", "Seeds", "Mean", "SD", "Best", "Worst")
        note = (
            f"Objectives in {self.unit}; {wording.figure(self.scores[0].baseline_objective)} with "
            f"no measures. A gain is how much lower the mean is than that of {reference}."
        )
        title = (
            f"{self.scenario_name}: {wording.describe_budget(self.seconds, self.simulations)} each"
        )
        return Table(title, (*header, f"Gain on {reference}", "Simulations"), rows, note, labels=2)

    def plot(self, by_seconds: bool | None = None) -> "Picture":
        """The convergence of each solver, by default against what the budget counts."""
        from ofmp_core.views.plots import comparison_plot

        by_seconds = self.simulations is None if by_seconds is None else by_seconds
        end = max(score.seconds if by_seconds else score.simulations for score in self.scores)
        spent = np.linspace(0, end, 400)

        def best(score: Score) -> np.ndarray:
            curve = np.array(score.curve)
            return curve[np.searchsorted(curve[:, int(by_seconds)], spent, side="right") - 1, 2]

        panels = {
            label: {
                name: (spent, np.array([best(s) for s in own])) for name, own in solvers.items()
            }
            for label, solvers in self._groups().items()
        }
        axis = "Seconds" if by_seconds else "Simulations"
        return comparison_plot(panels, axis, self.scores[0].baseline_objective, self.unit)

    def _groups(self) -> dict[str, dict[str, list[Score]]]:
        groups: dict[str, dict[str, list[Score]]] = {}
        for score in self.scores:
            label = wording.describe_measures(score.measures)
            groups.setdefault(label, {}).setdefault(score.solver, []).append(score)
        return groups

    def __repr__(self) -> str:
        return self.table().text()

    def _repr_html_(self) -> str:
        return fragment(self.table().html(), self.plot().html())


def _mean(scores: list[Score]) -> float:
    return fmean(score.objective for score in scores)


def _gain(a: float, b: float) -> float:
    """Equation 22. Where `a` leaves nothing it has no value, so falling short counts as −100%."""
    return (a - b) / a if a else -float(b > 0)
