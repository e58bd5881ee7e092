"""The record of every design tried."""

from collections import deque
from typing import Literal, NamedTuple

from shapely.geometry.base import BaseGeometry

from ofmp_core.assessment.confirmation import Checks, Confirmation
from ofmp_core.assessment.guards import Step
from ofmp_core.measures import Design
from ofmp_core.scoring.outcome import Outcome
from ofmp_core.search.frontier import Scheme

FINALISTS = 3

Status = Literal["simulated", "marked down", "cut short", "infeasible", "failed"]


class Trial(NamedTuple):
    """One design tried.

    `objective` is exact when "simulated", a lower bound when "cut short", and the unmitigated
    objective plus the penalties of equation 21 when "infeasible". When "marked down" it is the
    worse score that the guards gave. A trial that "failed" was unstable, and is given twice the
    unmitigated objective. `coarsening` above 1 marks a trial on larger cells, which cannot be
    the answer. `best`, `simulations` and `seconds` are the search's totals after this trial.
    """

    design: Design
    objective: float
    status: Status
    best: float
    simulations: int
    seconds: float
    coarsening: int = 1

    @property
    def complete(self) -> bool:
        """Whether its floods were simulated to their end."""
        return self.status in ("simulated", "marked down")


class Answer(NamedTuple):
    """What became of the design `leader` when it was pruned and confirmed."""

    leader: Design
    outcome: Outcome
    confirmation: Confirmation
    worth: tuple[float, ...] | None


class History:
    """What a search has found. One thread writes it; any may read it.

    `best` leads with `score`, which is its objective unless the guards marked it down.
    `finalists` are the last few leaders that had all the guards' checks, oldest first.
    """

    def __init__(self, baseline: Outcome) -> None:
        self.baseline = self.best = baseline
        self.score = baseline.objective
        self.trials: list[Trial] = []
        self.checks: dict[Design, Checks] = {}
        self.finalists: deque[Outcome] = deque(maxlen=FINALISTS)
        self.frontier: tuple[Scheme, ...] = ()
        self.recommendation: str | None = None
        self.answer: Answer | None = None
        self.gave_up = False
        self.notes: tuple[str, ...] = ()
        self.cautions: tuple[str, ...] = ()
        self.restriction: BaseGeometry | None = None

    def lead(self, outcome: Outcome, step: Step) -> None:
        self.checks[outcome.design] = step.checks
        self.best, self.score = outcome, step.score
        if step.completes == "all":
            self.finalists.append(outcome)

    def note(self, *notes: str) -> None:
        self.notes = tuple(dict.fromkeys(self.notes + notes))

    def caution(self, warning: str | None) -> None:
        if warning is not None and warning not in self.cautions:
            self.cautions += (warning,)
