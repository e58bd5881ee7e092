"""What the planner asks to have tried, and what comes back."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ofmp_core.measures import Design, Measure
from ofmp_core.scoring.outcome import Outcome
from ofmp_core.search.planning.land import Values
from ofmp_core.search.planning.polders import Polder


@dataclass(frozen=True)
class Draft:
    """A scheme before its crests are known.

    `polders` and `banks` get crests that hold the floods at the positions `held`, or all floods
    if that is None. `fixed` measures are built as they are.
    """

    polders: tuple[Polder, ...] = ()
    banks: tuple[Measure, ...] = ()
    fixed: tuple[Measure, ...] = ()
    held: tuple[int, ...] | None = None


@dataclass(frozen=True, eq=False)
class Built:
    """A draft with its crests, simulated.

    `merit` is what the planner lowers: the harm as the guards score it, with the harm added to
    assets that are worse off counted a second time. `polder_costs` follows `draft.polders`.
    """

    draft: Draft
    outcome: Outcome
    cost: float
    merit: float
    polder_costs: tuple[float, ...] = ()

    @property
    def design(self) -> Design:
        return self.outcome.design

    @property
    def harm(self) -> Values:
        return harm_by_asset(self.outcome)


def harm_by_asset(outcome: Outcome) -> Values:
    return np.fromiter(outcome.asset_objectives.values(), np.float64)


class Source(Protocol):
    """Comes up with drafts of one kind. `share` is its claim on the simulations."""

    share: float

    def propose(self) -> Draft | None:
        """The next draft worth a simulation, if it has one now."""

    def learn(self, draft: Draft, built: Built | None, improved: bool) -> None:
        """Hear how a draft of its own did: None if it could not be built."""
