"""New places for a measure: across the traffic, and joined to high ground or to other walls."""

import numpy as np
from numpy.typing import NDArray

from ofmp_core.measures import Measure
from ofmp_core.search.strategies.guided.moves import tips
from ofmp_core.search.strategies.guided.traffic import PARTICLES, Points, Traffic

DRAWN, KEPT = 400, 48  # places rated at a time, and how many of them are offered
GREED = 2.0  # how strongly the rating decides which
MEMORY = 2.5  # in reaches: water that is turned aside further upstream than this finds its way back


class Prospects:
    """An endless supply of places for measures like `template`, the likeliest first.

    Rating a place takes microseconds, against milliseconds to simulate it.
    """

    def __init__(self, traffic: Traffic, template: Measure, rng: np.random.Generator) -> None:
        self._traffic, self._template, self._rng = traffic, template, rng
        size, speed = traffic.grid.size, np.abs(traffic.velocity) + 1e-9
        heading = traffic.velocity / speed * np.exp(-traffic.to_go / (MEMORY * template.reach))
        self._flux = np.bincount(traffic.cell, heading.real, size).astype(np.complex64)
        self._flux.imag = np.bincount(traffic.cell, heading.imag, size)
        self._visits = np.bincount(traffic.cell, minlength=size)
        chance = (traffic.on_land + 1e-6) / (template.reach / 4 + traffic.to_go)
        self._chance = np.cumsum(chance)
        self._ready: list[tuple[float, float, float]] = []

    def next(self) -> Measure:
        if not self._ready:
            rng, template = self._rng, self._template
            points = np.searchsorted(self._chance, rng.random(DRAWN) * self._chance[-1])
            centre, axis, rating = self._bars(points) if template.turns else self._discs(points)
            best = np.argsort(GREED * rating + rng.gumbel(size=DRAWN))[-KEPT:]
            places = centre[best].real, centre[best].imag, -np.degrees(np.angle(axis[best]))
            self._ready = list(zip(*(column.tolist() for column in places), strict=True))
        return self._template.placed(*self._ready.pop())

    def _discs(self, points: NDArray[np.intp]) -> tuple[Points, Points, NDArray[np.float64]]:
        """Friction does most where much of the traffic passes, and fast."""
        traffic, reach = self._traffic, self._template.reach
        centre = traffic.place[points] + 0.6 * reach * (self._rng.normal(size=(DRAWN, 2)) @ [1, 1j])
        ring = np.exp(2j * np.pi * np.arange(8) / 8)
        cells = traffic.cells_at(centre[:, None] + reach * np.concatenate([ring, 0.5 * ring]))
        passing = np.abs(self._flux[cells]).sum(axis=1) * np.abs(traffic.velocity[points]) ** 0.5
        rating = 0.5 * np.log(passing + 1e-3) - 9 * traffic.on_asset[cells].any(axis=1)
        return centre, np.ones_like(centre), rating

    def _bars(self, points: NDArray[np.intp]) -> tuple[Points, Points, NDArray[np.float64]]:
        traffic, rng, reach = self._traffic, self._rng, self._template.reach
        place, heading = traffic.place[points], np.exp(1j * np.angle(traffic.velocity[points]))
        skew = rng.normal(size=DRAWN) * rng.choice([0.3, 0.9], DRAWN)
        axis = heading * 1j * np.exp(1j * skew) * rng.choice([-1, 1], DRAWN)
        centre = place + axis * self._slide(points, axis)
        centre, axis, joined = self._join(place, centre, axis)

        cells = traffic.cells_at(centre[:, None] + axis[:, None] * reach * np.linspace(-1, 1, 9))
        past = reach + 0.7 * traffic.grid.spacing
        beyond = traffic.cells_at(centre[:, None] + axis[:, None] * [-past, past])
        depth = traffic.max_depth[cells]
        level = np.where(depth > 1e-3, traffic.ground[cells] + depth, -np.inf).max(axis=1)
        scale = reach / (4 * traffic.grid.spacing * PARTICLES)
        crossing = np.abs((self._flux[cells].sum(axis=1) * axis.conj()).imag) * scale
        # The weights come from regressing simulated gains on these terms, on generated scenarios.
        rating = (
            0.55 * np.log(crossing + 0.01)
            - 0.18 * np.log(self._visits[cells].sum(axis=1) * scale + 0.01)
            + 0.7 * joined
            - 0.65 * np.abs((axis * heading.conj()).real)
            + 0.35 * (traffic.ground[beyond] > level[:, None]).sum(axis=1)
            - 0.45 * np.minimum(traffic.max_depth[beyond].max(1) / (depth.max(1) + 1e-6), 2)
            - 9 * traffic.on_asset[cells].any(axis=1)
        )
        return centre, axis, rating

    def _slide(self, points: NDArray[np.intp], axis: Points) -> NDArray[np.float64]:
        """How far to slide along the axis: at random, or until the tip meets high ground."""
        traffic, rng = self._traffic, self._rng
        reach, rise = self._template.reach, self._template.rise
        steps = np.linspace(0, 2 * reach, 9)[1:]
        ahead = traffic.ground[
            traffic.cells_at(traffic.place[points, None] + axis[:, None] * steps)
        ]
        enough = np.minimum(0.6 * rise, 1.5 * traffic.depth[points] + 0.3 * rise)
        high = ahead > (traffic.ground[traffic.cell[points]] + enough)[:, None]
        meets = high.any(axis=1) & (rng.random(DRAWN) < 0.5)
        at_random = reach * rng.uniform(-0.6, 0.6, DRAWN)
        return np.where(meets, steps[high.argmax(axis=1)] - 0.95 * reach, at_random)

    def _join(
        self, place: Points, centre: Points, axis: Points
    ) -> tuple[Points, Points, NDArray[np.bool_]]:
        """Start some of the walls at the tip of one that the water now goes round."""
        traffic, reach = self._traffic, self._template.reach
        built = [*traffic.existing, *traffic.outcome.design]
        ends = np.array([tip for measure in built if measure.turns for tip in tips(measure)])
        if not len(ends):
            return centre, axis, np.zeros(DRAWN, bool)
        end = ends[np.abs(place[:, None] - ends).argmin(axis=1)]
        towards = np.exp(1j * np.angle(place - end))
        outward = np.exp(
            1j * np.angle(towards + 0.8 * axis * np.sign((axis * towards.conj()).real))
        )
        joined = (np.abs(place - end) < 2 * reach) & (self._rng.random(DRAWN) < 0.4)
        attached = end + outward * (0.95 * reach - 0.2 * traffic.grid.spacing)
        return np.where(joined, attached, centre), np.where(joined, outward, axis), joined
