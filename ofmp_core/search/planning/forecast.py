"""What a set of polders is expected to cost and to save, and the sets most worth a simulation.

Before any simulation, a polder saves the harm of the assets inside it, for what its line was
priced at. Simulations correct both, by Gaussian-process regression in which polders are alike as
far as they take the same cells. So one that floods its neighbours warns against its variants.
"""

import numpy as np

from ofmp_core.search.planning.land import Mask, Values
from ofmp_core.search.planning.packing import packed
from ofmp_core.search.planning.polders import Polder

# Standard deviations of an error: shared by all polders, shared by those alike, and a polder's own.
COST_DOUBT = (0.15, 0.15, 0.03)  # of the logarithm of its cost
GAIN_DOUBT = (0.1, 0.2, 0.05)  # as shares of the harm inside it
COST_NOISE, GAIN_NOISE = 0.02, 0.005  # what no sum of polders explains; the second, of all harm
COST_RATIOS = (0.4, 5.0)  # beyond these, a polder's cost says more about the rest of its scheme
BOLDNESS = 0.5  # standard deviations of chance in each forecast, so that doubtful polders get tried


class Forecast:
    """Polders drawn against one flood, in which the assets suffer `harm`."""

    def __init__(self, harm: Values) -> None:
        self.harm = harm
        self.polders: list[Polder] = []
        self._alike = np.zeros((0, 0))
        self._costs: list[tuple[int, float]] = []
        self._misses: list[tuple[list[int], float]] = []

    def add(self, polder: Polder) -> None:
        shared = [
            (polder.cells & other.cells).bit_count()
            / max((polder.cells | other.cells).bit_count(), 1)
            for other in self.polders
        ]
        if polder.saves(self.harm) > 0 and all(
            share < 1 or polder.cost < 0.98 * other.cost
            for share, other in zip(shared, self.polders, strict=True)
        ):
            self._alike = np.pad(self._alike, (0, 1), constant_values=1)
            self._alike[-1, :-1] = self._alike[:-1, -1] = shared
            self.polders.append(polder)

    @property
    def holds(self) -> Mask:
        return np.array([polder.holds for polder in self.polders])

    def learn(self, polders: tuple[Polder, ...], costs: tuple[float, ...], gain: float) -> None:
        members = [self.polders.index(polder) for polder in polders]
        for k, cost in zip(members, costs, strict=False):
            ratio = np.clip(cost / self.polders[k].cost, *COST_RATIOS)
            self._costs.append((k, float(np.log(ratio))))
        self._misses.append((members, gain - sum(p.saves(self.harm) for p in polders)))

    def guess(self, rng: np.random.Generator | None = None) -> tuple[Values, Values]:
        """Each polder's cost, and what it saves beyond the harm inside it. `rng` adds chance."""
        count, inside = len(self.polders), self.holds @ self.harm
        luck = BOLDNESS * rng.normal(size=(2, count)) if rng and self._misses else np.zeros(2)
        seen = np.eye(count)[[k for k, _ in self._costs]]
        ratios = np.array([ratio for _, ratio in self._costs])
        mean, spread = _regress(self._doubt(COST_DOUBT), seen, ratios, COST_NOISE)
        costs = np.array([polder.cost for polder in self.polders])
        costs = costs * np.exp(mean + spread * luck[0])
        seen = np.zeros((len(self._misses), count))
        for row, (members, _) in zip(seen, self._misses, strict=True):
            row[members] = 1
        misses = np.array([miss for _, miss in self._misses])
        doubt = self._doubt(GAIN_DOUBT) * np.outer(inside, inside)
        mean, spread = _regress(doubt, seen, misses, GAIN_NOISE * self.harm.sum())
        return costs, mean + spread * luck[1]

    def _doubt(self, deviations: tuple[float, float, float]) -> Values:
        everyone, alike, own = np.square(deviations)
        return everyone + alike * self._alike**2 + own * np.eye(len(self.polders))

    def packed(self, costs: Values, values: Values, budget: float | None) -> Mask:
        """Sets of polders that do not overlap, with the most value for their cost: a row each."""
        places = np.array([polder.ring.centroid.x for polder in self.polders])
        return packed(costs, values, self._alike > 0, places, budget)


def _regress(prior: Values, seen: Values, found: Values, noise: float) -> tuple[Values, Values]:
    """The mean and standard deviation of each unknown, given sums of some of them."""
    if not len(found):
        return np.zeros(len(prior)), np.sqrt(np.diag(prior))
    link = prior @ seen.T
    weights = np.linalg.solve(seen @ link + noise**2 * np.eye(len(found)), link.T)
    variance = np.diag(prior) - np.einsum("ij,ji->i", link, weights)
    return found @ weights, np.sqrt(np.maximum(variance, 0))
