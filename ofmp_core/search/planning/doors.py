"""Protection of single buildings, best value first. It changes no flood, so it needs no run."""

import numpy as np

from ofmp_core.measures import Design, Protection
from ofmp_core.scoring.outcome import Outcome
from ofmp_core.scoring.problem import Problem
from ofmp_core.search.planning.drafts import harm_by_asset
from ofmp_core.search.planning.land import Cells, Values

NEGLIGIBLE = 1e-5  # of the harm with no measures: less is not worth protecting a building for
HEIGHTS = (1 / 3, 1 / 2, 2 / 3, 5 / 6, 1)  # on offer, as shares of the scenario's protection_depth
LEAST_MARGIN = 0.15  # m above the water: a barrier that is topped keeps nothing out


class Offers:
    """The buildings worth protecting under one scheme: `prices` and `gains` are by asset."""

    def __init__(self, prices: Values, gains: Values) -> None:
        self.prices, self.gains = prices, gains
        worthwhile = np.flatnonzero(gains > 0)
        self.order = worthwhile[np.argsort(prices[worthwhile] / gains[worthwhile], kind="stable")]
        self.spent = np.r_[0, np.cumsum(prices[self.order])]
        self._gained = np.r_[0, np.cumsum(gains[self.order])]

    def gained(self, money: Values) -> Values:
        """The harm that each sum removes; minus infinity for a debt."""
        count = np.searchsorted(self.spent, money, side="right") - 1
        return np.where(count >= 0, self._gained[count], -np.inf)

    def bought(self, money: float, use_change: bool = False) -> Cells:
        """The assets that a sum protects. The change may go on cheaper ones, further down."""
        count = int(np.searchsorted(self.spent, money, side="right")) - 1
        chosen, change = list(self.order[:count]), money - self.spent[count]
        for asset in self.order[count:] if use_change else ():
            if self.prices[asset] <= change:
                chosen.append(asset)
                change -= self.prices[asset]
        return np.array(chosen, np.intp)


class Doors:
    """Protects each asset as high as its water needs, or none if that kind is not allowed."""

    def __init__(self, problem: Problem, allowed: bool) -> None:
        scenario, self._problem = problem.scenario, problem
        self._heights = (scenario.protection_depth * np.array(HEIGHTS)).round(3)
        self._heights[-1] = scenario.protection_depth
        self._measures = [
            [Protection.of(asset, float(height)) for height in self._heights]
            for asset in (scenario.assets if allowed else ())
        ]
        self._prices = np.array([[m.cost(scenario) for m in row] for row in self._measures])

    def offers(self, outcome: Outcome) -> Offers:
        harm = harm_by_asset(outcome)
        if not self._measures:
            return Offers(np.zeros_like(harm), np.zeros_like(harm))
        assert self._problem.baseline is not None
        gains = harm - harm_by_asset(self.fitted(outcome, np.flatnonzero(harm)))
        least = NEGLIGIBLE * self._problem.baseline.objective
        prices = self._prices[np.arange(len(harm)), self._needed(outcome)]
        return Offers(prices, np.where(gains > least, gains, 0))

    def in_full(self, offers: Offers) -> Cells:
        """The order in which to protect the assets, were each sealed to the full depth."""
        return Offers(self._prices[:, -1], offers.gains).order if self._measures else offers.order

    def fitted(self, outcome: Outcome, assets: Cells) -> Outcome:
        """The outcome with these assets protected too."""
        if not len(assets):
            return outcome
        needed = self._needed(outcome)
        added = [self._measures[k][needed[k]] for k in assets]
        return self._problem.rescored(outcome, Design([*outcome.design, *added]))

    def _needed(self, outcome: Outcome) -> Cells:
        """For each asset, the lowest height that clears the deepest flood that any could."""
        scenario = self._problem.scenario
        depths = np.array([scenario.exposure.depths(f.max_depth, f.ground) for f in outcome.floods])
        deepest = np.max(depths, axis=0, where=depths <= self._heights[-1], initial=0)
        wanted = deepest + max(scenario.levee.freeboard, LEAST_MARGIN)
        return np.minimum(np.searchsorted(self._heights, wanted), len(HEIGHTS) - 1)
