"""What the planner asks to have tried, and what comes back."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol

import numpy as np
import shapely

from ofmp_core.flood.results import Flood
from ofmp_core.measures import Design, Levee, Measure, Storage
from ofmp_core.scoring.outcome import Outcome
from ofmp_core.search.planning.land import Values
from ofmp_core.search.planning.polders import Polder
from ofmp_core.site.scenario import Scenario

WORSE_OFF = 0.5  # how much again the harm added to an asset counts against a scheme


@dataclass(frozen=True)
class Draft:
    """A scheme before its crests are known.

    `polders`, `lines` and the storage `banks` get crests that hold the floods at the positions
    `held`, or all floods if that is None. `fixed` measures are built as they are. Its simulation
    has the lines as `tailed`, if those are given, and is cut short once the harm passes `bound`.
    """

    polders: tuple[Polder, ...] = ()
    lines: tuple[shapely.LineString, ...] = ()
    banks: tuple[Storage, ...] = ()
    fixed: tuple[Measure, ...] = ()
    held: tuple[int, ...] | None = None
    tailed: tuple[shapely.LineString, ...] = field(default=(), compare=False)
    bound: float = field(default=math.inf, compare=False)

    def holding(self, floods: Sequence[Flood]) -> Sequence[Flood]:
        """Those of a scenario's floods that its crests hold."""
        return floods if self.held is None else [floods[k] for k in self.held]

    def harm_held(self, scenario: Scenario, outcome: Outcome) -> Values:
        """Each asset's harm from those floods."""
        if self.held is None:
            return harm_by_asset(outcome)
        harms = [harm_by_asset(flood) for flood in self.holding(outcome.floods)]
        return np.array([scenario.flood_weights[k] for k in self.held]) @ harms


@dataclass(frozen=True, eq=False)
class Built:
    """A draft with its crests, simulated.

    `merit` is what the planner lowers: the harm as the guards score it, with more for assets that
    are worse off or that a line grazes. `polder_costs` follows `draft.polders`.
    A `sketch` is not fit to show: its lines are not quite those simulated, or one breaks a rule.
    """

    draft: Draft
    outcome: Outcome
    cost: float
    merit: float
    polder_costs: tuple[float, ...] = ()
    sketch: bool = False

    @property
    def design(self) -> Design:
        return self.outcome.design

    @property
    def lines(self) -> list[Levee]:
        """The levees that the planner may reshape."""
        drawn = self.design[len(self.draft.fixed) + len(self.draft.banks) :]
        return [measure for measure in drawn if isinstance(measure, Levee)]

    @cached_property
    def harm(self) -> Values:
        return harm_by_asset(self.outcome)


def harm_by_asset(outcome: Outcome | Flood) -> Values:
    return np.fromiter(outcome.asset_objectives.values(), np.float64)


class Source(Protocol):
    """Comes up with drafts of one kind."""

    def propose(self) -> Draft | None:
        """The next draft worth a simulation, if it has one now."""

    def learn(self, draft: Draft, built: Built | None, improved: bool) -> None:
        """Hear how a draft of its own did: None if it could not be built."""
