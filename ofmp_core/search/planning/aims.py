"""Which sum of money to try next, from which scheme, and when to give a try up."""

import math
import random
from collections import deque

import numpy as np

from ofmp_core.search.planning.benches import Bench
from ofmp_core.search.planning.drafts import Built, Draft
from ofmp_core.search.planning.ledger import Ledger

AT_GAPS = 0.8  # with no budget, the chance of aiming at a gap in the frontier, and not anywhere
SAME_SUM = 0.03  # of the range of sums: a gap is aimed at less for each earlier try this near
REMEMBERED = 180  # such tries
THRIFT = 0.1  # of the harm, for the whole sum: a scheme that buys less with its extra is no better
PARING = 0.4  # how much less often a try starts from the best, if that is nothing or dear to add to
RESERVE = (0.002, 0.03)  # of a sum, that is left for the water to stand higher than guessed
WARY = (0.035, 0.055)  # the same, when there is hardly time to put an overrun right


def drawn_between(rng: random.Random, limits: tuple[float, float]) -> float:
    """Evenly in its logarithm."""
    return math.exp(rng.uniform(*map(math.log, limits)))


class Aims:
    """Aims at the budget of `ledger`, or else at the gaps in its frontier."""

    def __init__(self, ledger: Ledger, rng: random.Random) -> None:
        self._ledger, self._rng = ledger, rng
        self._aimed: deque[float] = deque(maxlen=REMEMBERED)

    def target(self, of_the_best: float) -> tuple[Built, float]:
        """A scheme, and a sum near its cost to aim at.

        With the chance `of_the_best` it is the best within that sum, and else a dearer one.
        """
        ledger, rng, money = self._ledger, self._rng, self._sum()
        rate = THRIFT * ledger.nothing.merit / money
        best = min(ledger.kept, key=lambda b: ledger.kept[b].buys(np.array(money)) + rate * b.cost)
        dearer = sorted((b for b in ledger.kept if b.cost > money), key=lambda built: built.cost)
        grows = best.design and not ledger.overrunning
        if dearer and rng.random() > of_the_best * (1 if grows else PARING):
            return dearer[int(len(dearer) * rng.random() ** 4)], money
        return best, money

    def _sum(self) -> float:
        sums, weights = self._ledger.aim()
        if self._ledger.budget is None and self._rng.random() < AT_GAPS:
            sums, gains = self._ledger.gaps()
            tries = np.abs(sums[:, None] - np.array(self._aimed)) < SAME_SUM * sums[-1]
            weights = gains / (1 + tries.sum(axis=1)) if gains.any() else weights
        (money,) = self._rng.choices(sums.tolist(), weights.tolist())
        self._aimed.append(money)
        return float(money)

    def limit(self, bench: Bench, money: float) -> float:
        """What the lines may be guessed to cost, for the scheme to come to `money`."""
        reserve = drawn_between(self._rng, WARY if self._ledger.narrow else RESERVE)
        return money * (1 - reserve) - bench.cost + bench.guess.cost

    def bound(self, draft: Draft, cost: float, slack: float) -> float:
        """The harm from which a draft of this cost is hopeless; `slack` is a share of it all."""
        if self._ledger.protects or draft.held is not None:
            return math.inf
        return self._ledger.buys(cost) + slack * self._ledger.nothing.merit
