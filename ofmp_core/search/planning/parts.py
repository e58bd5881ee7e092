"""The lines of simulated schemes, each with what it cost and saved, to be put together anew.

Levees that lie apart hardly change each other's water, so their figures nearly add up.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from ofmp_core.search.planning.benches import Bench
from ofmp_core.search.planning.drafts import WORSE_OFF, Built, Draft
from ofmp_core.search.planning.land import Cells, Land, Values
from ofmp_core.search.planning.lines import Line
from ofmp_core.search.planning.packing import packed

MOST_PARTS = 40
NEAREST = 1e-3  # of its harm: the claim on an asset that the nearest line has in any case
NEEDED = 0.02  # of the harm: two lines that save this much more together than apart are one part
ALIKE = 0.15  # the difference in cost within which two lines in one place are much the same
SHARED = 0.3  # of the lesser gain: two lines that both save so much are rivals


class Part(NamedTuple):
    """A line, or several that need each other, from the scheme drafted as `source`.

    `saves` is by asset, and `gain` their sum with more weight on those made worse.
    """

    source: Draft
    lines: list[Line]
    cost: float
    saves: Values
    gain: float

    def overlaps(self, other: "Part") -> bool:
        return any(line.overlaps(rival) for line in self.lines for rival in other.lines)

    def clashes(self, other: "Part") -> bool:
        """Whether they lie about the same land, or save the same assets."""
        if self.source is other.source:
            return self is other
        shared = np.minimum(self.saves, other.saves).clip(0).sum()
        return self.overlaps(other) or shared > SHARED * min(self.gain, other.gain)

    def beats(self, other: "Part") -> bool:
        return self.cost < other.cost and self.gain >= other.gain and self.overlaps(other)

    def corrects(self, other: "Part") -> bool:
        """Whether it is the same, or much alike and found to gain far less."""
        if [line.corners for line in self.lines] == [line.corners for line in other.lines]:
            return True
        alike = abs(self.cost / other.cost - 1) < ALIKE and self.overlaps(other)
        return alike and self.gain < other.gain / 2


class Parts:
    """Lines that were added to the scheme `base`."""

    def __init__(self, land: Land, base: Built) -> None:
        self._land, self.base = land, base
        self._parts: list[Part] = []
        self._sets: list[list[Part]] | None = None

    def add(self, built: Built, bench: Bench) -> None:
        """Share out the change at each asset among a scheme's lines."""
        claims, groups = self._claims(built, bench)
        costs = np.array([levee.cost(self._land.scenario) for levee in built.lines])
        new, change = [], (self.base.harm - built.harm) / claims.sum(axis=0)
        for group in np.unique(groups):
            members = np.flatnonzero(groups == group)
            saves = claims[members].sum(axis=0) * change
            lines = [bench.guess.lines[k] for k in members]
            gain = float(saves.sum() + WORSE_OFF * saves.clip(max=0).sum())
            if gain > 0:
                new.append(Part(built.draft, lines, float(costs[members].sum()), saves, gain))
        known = [old for old in self._parts if not any(part.corrects(old) for part in new)] + new
        known = [part for part in known if not any(other.beats(part) for other in known)]
        self._parts, self._sets = known[-MOST_PARTS:], None

    def _claims(self, built: Built, bench: Bench) -> tuple[Values, Cells]:
        """Each line's claim on each asset, and a number that lines which need each other share.

        A claim is what the line is guessed to save, alone and with the rest. What the guess does
        not see goes to the nearest.
        """
        lines, guess, harm = bench.guess.lines, bench.guesser.guess, self.base.harm
        nearest = self._land.nearest([levee.line for levee in built.lines])
        claims = (NEAREST * harm + 1e-9) * (nearest == np.arange(len(lines))[:, None])
        if len(lines) == 1:
            return claims, np.zeros(1, np.intp)
        alone = guess([]).harm - np.array([guess([line]).harm for line in lines])
        without = [guess([other for other in lines if other is not line]).harm for line in lines]
        together = np.array(without) - bench.guess.harm
        more = (together - alone).clip(0)
        needs = np.minimum(more[:, None], more).sum(axis=2) > NEEDED * harm.sum()
        return claims + (alone + together).clip(0), connected_components(needs)[1]

    def sets(self, budget: float | None) -> list[list[Part]]:
        """Those that gain most for their cost, cheapest first."""
        if self._sets is None and (parts := self._parts):
            figures = [(part.cost, part.gain, part.lines[0].bounds[0]) for part in parts]
            costs, gains, places = np.array(figures).T
            clashes = np.array([[one.clashes(other) for other in parts] for one in parts])
            rows = packed(costs, gains, clashes, places, budget)
            self._sets = [[parts[k] for k in np.flatnonzero(row)] for row in rows]
        return self._sets or []
