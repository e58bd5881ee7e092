"""The record of every design tried."""

from dataclasses import dataclass
from typing import Literal

from shapely.geometry.base import BaseGeometry

from ofmp_core.measures import Design
from ofmp_core.scoring.outcome import Outcome

Status = Literal["simulated", "cut short", "infeasible", "failed"]


@dataclass(frozen=True, slots=True)
class Trial:
    """One design tried.

    `objective` is exact when "simulated", a lower bound when "cut short", and the unmitigated
    objective plus the penalties of equation 21 when "infeasible". A trial that "failed"
    was unstable, and is given twice the unmitigated objective. `coarsening` above 1 marks a
    trial on larger cells, which cannot be the answer. `best`, `simulations` and `seconds` are
    the search's totals after this trial.
    """

    design: Design
    objective: float
    status: Status
    best: float
    simulations: int
    seconds: float
    coarsening: int = 1


def beats(challenger: Outcome, holder: Outcome) -> bool:
    """A lower objective wins. Among equals that help, so does the design nearer to complete."""
    if challenger.objective == holder.objective:
        return 0 < len(holder.design) < len(challenger.design)
    return challenger.objective < holder.objective


class History:
    """What a search has found. One thread writes it; any may read it."""

    def __init__(self, baseline: Outcome) -> None:
        self.baseline = self.best = baseline
        self.trials: list[Trial] = []
        self.gave_up = False
        self.notes: tuple[str, ...] = ()
        self.restriction: BaseGeometry | None = None

    def note(self, *notes: str) -> None:
        self.notes = tuple(dict.fromkeys(self.notes + notes))
