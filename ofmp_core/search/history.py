"""The record of every design tried."""

from dataclasses import dataclass
from typing import Literal

from ofmp_core.measures import Design

Status = Literal["simulated", "cut short", "infeasible"]


@dataclass(frozen=True, slots=True)
class Trial:
    """One design tried.

    `objective` is exact when "simulated", a lower bound when "cut short", and the unmitigated
    objective plus the penalties of equation 21 when "infeasible". `coarsening` above 1 marks a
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
