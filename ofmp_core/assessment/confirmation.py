"""The verdict on a claimed benefit."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from ofmp_core.assessment.findings import Benefit, tolerance

Checks = Mapping[str, Benefit]
"""The benefit under other conditions than the scenario's, by the names below."""

LONGER, CLOSED, FINER, SHIFTED = "longer", "closed", "finer", "shifted"
CONDITIONS = {
    LONGER: "on a run four times as long",
    CLOSED: "with the edges by the inflow closed",
    FINER: "on cells of half the size",
    SHIFTED: "when moved by half a cell",
}


@dataclass(frozen=True)
class Confirmation:
    """Whether a benefit holds on a longer run, and on finer or shifted cells.

    `share` is the share of the harm to rely on: the claimed one, unless the verdict is "lower".
    `reason` completes the verdict, as in "84% on cells of half the size".
    """

    verdict: Literal["confirmed", "lower", "not checked"]
    share: float
    reason: str
    checks: Checks = field(default_factory=dict)


def verdict_on(claimed: Benefit, checks: Checks, why_not: str) -> Confirmation:
    """`why_not` is the reason to give if too few checks were made to confirm anything."""
    share = claimed.share_removed
    made = {name: checks[name] for name in CONDITIONS if name in checks}
    # Conditions in which nothing is harmed, with or without the design, say nothing about it.
    telling = {
        name: found.share_removed if found.baseline_objective else -1.0
        for name, found in made.items()
        if found.baseline_objective or found.objective
    }
    worst = min(telling, key=telling.__getitem__, default="")
    if worst and telling[worst] < share - tolerance(share):
        return Confirmation("lower", telling[worst], CONDITIONS[worst], made)
    if LONGER in telling and (FINER in telling or SHIFTED in telling):
        *first, last = (CONDITIONS[name] for name in telling)
        return Confirmation("confirmed", share, f"{', '.join(first)} and {last}", made)
    return Confirmation("not checked", share, why_not, made)
