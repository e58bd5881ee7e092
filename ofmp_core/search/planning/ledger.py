"""The schemes simulated so far on one grid, and what each sum of money buys with them."""

from collections import deque
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression

from ofmp_core.scoring.outcome import Outcome
from ofmp_core.scoring.problem import works
from ofmp_core.search.planning.doors import Doors, Offers
from ofmp_core.search.planning.drafts import Built, Draft
from ofmp_core.search.planning.land import Values

MARKS = 160  # sums at which schemes are compared
AT_BUDGET, BELOW_BUDGET, ABOVE_BUDGET = 0.7, 0.2, 0.1  # how the effort is shared
SHOWN = 24  # sums for which a mix with protected buildings is put on the frontier
EVERY_BUILDING = 64  # up to this many, the frontier has a scheme for each one protected
WORTH_A_RUN = 2e-5  # the least promise, as a share of the harm with no measures
STEP = 0.003  # of the harm, that a scheme with works must gain on a cheaper one to be shown
SLIGHTLY_OVER = 1.06  # times the budget, that polishing on finer cells can save
OVERRUN, FEWEST_OVERRUNS = 1.1, 5  # times the guess, over at least so many schemes
JUST_OVER = 1.25  # times the budget, from which small changes may still bring a scheme within it
HEDGE = 0.8  # of the cheapest scheme under way, that the next costs while none is known to fit
WORTH_WAITING = 0.05  # of the harm, that a scheme just over the budget must remove beyond the best
CENT = 0.005  # so that no rounding takes a scheme over its budget


class Aim(NamedTuple):
    """Sums of money, and how much it matters to do well with each."""

    sums: Values
    weights: Values

    @classmethod
    def of(cls, budget: float | None, dearest: float) -> "Aim":
        dearest = 1.2 * max(dearest, 1.0)
        if budget is None or budget >= dearest:
            sums, weights = np.linspace(0, dearest, MARKS + 1)[1:], np.full(MARKS, 1 / MARKS)
            return (
                cls(sums, weights)
                if budget is None
                else cls(np.r_[sums, budget], np.r_[weights * (1 - AT_BUDGET), AT_BUDGET])
            )
        half = MARKS // 2
        below = np.linspace(0, budget, half + 2)[1:-1]
        above = np.geomspace(budget, dearest, half + 1)[1:]
        weights = np.repeat([BELOW_BUDGET / half, AT_BUDGET, ABOVE_BUDGET / half], [half, 1, half])
        return cls(np.r_[below, budget, above], weights)


class Hope(NamedTuple):
    """A scheme's cost and merit, known or expected, and the buildings that it leaves to protect."""

    cost: float
    merit: float
    offers: Offers

    def buys(self, sums: Values) -> Values:
        """The merit at each sum, with the change spent on buildings; infinite below its cost."""
        return self.merit - self.offers.gained(sums - self.cost)

    def scaled(self, cost: float, harm: float) -> "Hope":
        offers = Offers(self.offers.prices, harm * self.offers.gains)
        return Hope(cost * self.cost, harm * self.merit, offers)


def _dearest(hopes: Sequence[Hope]) -> float:
    return max(hope.cost + hope.offers.spent[-1] for hope in hopes)


class Ledger:
    """Keeps the schemes that are the best for some sum. `expected` are those being simulated."""

    def __init__(self, baseline: Outcome, doors: Doors, budget: float | None) -> None:
        self.doors, self.budget = doors, budget
        self.narrow = False
        """Whether only the budget itself is aimed at."""
        self.nothing = Built(Draft(), baseline, 0.0, baseline.objective)
        self.kept = {self.nothing: self.hope(self.nothing)}
        self.expected: dict[Draft, Hope] = {}
        self._overruns: deque[float] = deque(maxlen=3 * FEWEST_OVERRUNS)
        self._mixed: dict[tuple[Built, bytes], Outcome] = {}

    @property
    def protects(self) -> bool:
        """Whether any single building is worth protecting."""
        return bool(len(self.kept[self.nothing].offers.order))

    def hope(self, built: Built) -> Hope:
        return Hope(built.cost, built.merit, self.doors.offers(built.outcome))

    def buys(self, money: float) -> float:
        """The least merit that this sum is known to reach."""
        return min(float(hope.buys(np.array(money))) for hope in self.kept.values())

    def affordable(self) -> list[Built]:
        """The schemes with works that the budget, if there is one, pays for once polished."""
        most = SLIGHTLY_OVER * (self.budget or np.inf)
        return [built for built in self.kept if built.design and built.cost <= most]

    @property
    def empty_handed(self) -> bool:
        """Whether no scheme so far is within the budget."""
        within = (built.cost <= (self.budget or np.inf) for built in self.kept if built.design)
        return not any(within)

    def settle(self, draft: Draft, built: Built | None) -> None:
        """A draft is no longer expected. Note how its lines' cost compared with the hope."""
        if (hope := self.expected.pop(draft, None)) and built and draft.lines:
            self._overruns.append(built.cost / hope.cost)

    @property
    def overrunning(self) -> bool:
        """Whether lines lift the water so much that they mostly cost far more than guessed."""
        return len(self._overruns) >= FEWEST_OVERRUNS and median(self._overruns) > OVERRUN

    def just_over(self, built: Built) -> bool:
        return self.budget is not None and 1 < built.cost / self.budget < JUST_OVER

    @property
    def nearly_better(self) -> bool:
        """Whether a far better scheme than the budget buys is only just over it."""
        least = min((built.merit for built in self.kept if self.just_over(built)), default=np.inf)
        return least < self.buys(self.budget or 0) - WORTH_WAITING * self.nothing.merit

    def aim(self, hopes: Sequence[Hope] = (), known_only: bool = False) -> Aim:
        if self.narrow and self.budget:
            # What is under way may come out too dear, with no time left for another try.
            doubted = self.expected.values() if self.empty_handed and not known_only else ()
            money = min([self.budget, *(HEDGE * hope.cost for hope in doubted if hope.cost > 0)])
            return Aim(np.array([money]), np.ones(1))
        return Aim.of(self.budget, _dearest([*self.kept.values(), *hopes]))

    def promises(
        self, hopes: list[Hope], known_only: bool = False, rivals: Sequence[Hope] = ()
    ) -> Values:
        """By how much each would lower the frontier, as a share of the harm with no measures.

        Unless `known_only`, the schemes that are expected count as on it, and so do `rivals`.
        """
        known = [*self.kept.values(), *(() if known_only else self.expected.values()), *rivals]
        sums, weights = self.aim(hopes, known_only)
        best = np.min([hope.buys(sums) for hope in known], axis=0)
        gains = [weights @ np.maximum(best - hope.buys(sums), 0) for hope in hopes]
        return np.array(gains) / self.nothing.merit

    def gaps(self) -> Aim:
        """Evenly spaced sums, and what a scheme on the frontier's convex hull would gain at each.

        That is most just below a high step, and nothing where the frontier is already smooth.
        """
        hopes, whole = [*self.kept.values(), *self.expected.values()], self.nothing.merit
        sums, weights = Aim.of(None, _dearest(hopes))
        best = np.min([hope.buys(sums) for hope in hopes], axis=0)
        hull = whole + np.cumsum(isotonic_regression(np.diff(best, prepend=whole)).x)
        return Aim(sums, np.triu(np.maximum(best - hull[:, None], 0)) @ weights / whole)

    def add(self, built: Built) -> bool:
        """Keep a scheme if it is the best for some sum, and drop those that it beats."""
        hopes = self.kept | {built: self.hope(built)}
        sums = np.concatenate([hope.cost + hope.offers.spent for hope in hopes.values()]) + CENT
        winners = set(np.argmin([hope.buys(sums) for hope in hopes.values()], axis=0).tolist())
        self.kept = {
            scheme: hope for k, (scheme, hope) in enumerate(hopes.items()) if k in winners or not k
        }
        return built in self.kept

    def frontier(self) -> list[tuple[float, Outcome]]:
        """Costs and outcomes, cheapest first, each with less harm than the one before."""
        schemes, hopes = list(self.kept), list(self.kept.values())
        alone = hopes[0].offers.spent
        if len(alone) > EVERY_BUILDING + 1:
            alone = alone[np.linspace(1, len(alone) - 1, SHOWN).round().astype(int)]
        ends = [hope.cost + spent for hope in hopes for spent in hope.offers.spent[[0, -1]]]
        sums = np.r_[alone, ends, np.linspace(0, max(ends), SHOWN + 1)] + CENT
        winners = np.argmin([hope.buys(sums) for hope in hopes], axis=0)
        mixes = [
            (k, hopes[k].offers.bought(money - hopes[k].cost))
            for k, money in zip(winners, sums, strict=True)
        ]
        mixes += [(0, hopes[0].offers.bought(money + CENT)) for money in alone]
        # Neither order is the better at every sum, because a sum leaves change.
        usual = self.doors.in_full(hopes[0].offers)[:EVERY_BUILDING]
        mixes += [(0, usual[: count + 1]) for count in range(len(usual))]
        if self.budget is not None:
            mixes.append(self._best_within(self.budget, hopes))
        points, mixed = [], {}
        for k, assets in mixes:
            key = schemes[k], assets.tobytes()
            if key not in mixed:
                known = self._mixed.get(key)
                mixed[key] = known or self.doors.fitted(schemes[k].outcome, assets)
                points.append((hopes[k].cost + hopes[k].offers.prices[assets].sum(), mixed[key]))
        self._mixed = mixed
        found, whole = [], self.nothing.outcome.objective
        least = whole
        for cost, outcome in sorted(points, key=lambda point: (point[0], point[1].objective)):
            step = min(STEP * whole, least / 2) if works(outcome.design) else 0
            if outcome.objective < least - step:
                found.append((float(cost), outcome))
                least = outcome.objective
        return found

    @staticmethod
    def _best_within(budget: float, hopes: list[Hope]) -> tuple[int, np.ndarray]:
        mixes = [
            (k, hope.offers.bought(max(budget - hope.cost - CENT, 0), use_change=True))
            for k, hope in enumerate(hopes)
            if hope.cost <= budget
        ]
        return min(mixes, key=lambda m: hopes[m[0]].merit - hopes[m[0]].offers.gains[m[1]].sum())
