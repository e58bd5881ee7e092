"""Designs as vectors, for optimisers that know only numbers."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, islice, pairwise, starmap

import numpy as np
from numpy.typing import NDArray

from ofmp_core.measures import Design, Measure
from ofmp_core.restriction import Restriction
from ofmp_core.search.study import Study
from ofmp_core.site.grid import Grid

Vectors = NDArray[np.float64]
REDRAWS, MOST_PLACES = 10, 500


class Variables:
    """Each measure's x, y and, if it turns, angle, within the bounds of equation 9g."""

    def __init__(self, templates: Sequence[Measure], grid: Grid) -> None:
        sizes = [3 if measure.turns else 2 for measure in templates]
        spans = starmap(slice, pairwise(accumulate(sizes, initial=0)))
        self._spans = list(zip(templates, spans, strict=True))
        self._centres = np.array([[span.start, span.start + 1] for _, span in self._spans])
        self.lower = np.concatenate([[grid.west, grid.south, 0.0][:size] for size in sizes])
        self.upper = np.concatenate([[grid.east, grid.north, 180.0][:size] for size in sizes])

    def __len__(self) -> int:
        return len(self.lower)

    def design(self, vector: Vectors) -> Design:
        return Design(next(self.measures(vector[None])))

    def measures(self, vectors: Vectors) -> Iterator[list[Measure]]:
        """Those of each vector in turn."""
        for values in np.clip(vectors, self.lower, self.upper).tolist():
            yield [template.placed(*values[span]) for template, span in self._spans]

    def vector(self, design: Iterable[Measure]) -> Vectors:
        return np.concatenate(
            [[m.x, m.y, m.properties()["angle"] % 180] if m.turns else [m.x, m.y] for m in design]
        )

    def outside(self, vectors: Vectors, region: Restriction | None) -> NDArray[np.float64]:
        """For each vector, the distances of its centres from the region, summed (equation 21b)."""
        if region is None:
            return np.zeros(len(vectors))
        return np.asarray(region.distance(vectors[:, self._centres]).sum(axis=1))

    def inside(self, vectors: Vectors, region: Restriction | None) -> NDArray[np.bool_]:
        """Whether that sum is zero, which is far quicker to tell."""
        if region is None:
            return np.ones(len(vectors), bool)
        return np.asarray(region.holds(vectors[:, self._centres]).all(axis=1))

    def sample(self, study: Study, count: int, region: Restriction | None) -> Vectors:
        """Random designs whose measures stand where they may, as far as such places are found.

        Designs of many measures drawn blindly would nearly all have one on an asset.
        """
        # Measures that are alike share a pool of places, of a size that is quick to check.
        alike = [measure.placed(0, 0, 0) for measure, _ in self._spans]
        pools = {
            like: _places(study, like, max(count, min(count * number, MOST_PLACES)), region)
            for like, number in Counter(alike).items()
        }
        return np.hstack([study.rng.choice(pools[like], count, replace=False) for like in alike])


def _places(study: Study, template: Measure, count: int, region: Restriction | None) -> Vectors:
    """A Latin hypercube over the map, or with centres drawn uniformly from the region."""
    rng, variables = study.rng, Variables([template], study.scenario.grid)
    allowed: list[Vectors] = []
    for _ in range(REDRAWS):
        study.check()
        strata = rng.permuted(np.tile(np.arange(count), (len(variables), 1)), axis=1).T
        unit = (strata + rng.random(strata.shape)) / count
        drawn = variables.lower + unit * (variables.upper - variables.lower)
        if region is not None:
            drawn[:, :2] = region.sample(rng, count)
        free = (place for place in drawn if not study.penalty(template.placed(*place.tolist())))
        allowed += islice(free, count - len(allowed))
        if len(allowed) >= count:
            break
    return np.array([*allowed, *drawn][:count])
