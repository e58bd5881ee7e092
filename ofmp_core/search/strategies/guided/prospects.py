"""New places for a measure: across the traffic, and joined to high ground or to other walls."""

import numpy as np
from numpy.typing import NDArray

from ofmp_core.measures import Measure
from ofmp_core.search.strategies.guided.moves import TIP, tips
from ofmp_core.search.strategies.guided.traffic import PARTICLES, Points, Traffic

DRAWN, KEPT = 400, 48  # places rated at a time, and how many of them are offered
GREED = 2.0  # how strongly the rating decides which
MEMORY = 2.5  # in reaches: water that is turned aside further upstream than this finds its way back
NEAR = 0.25  # in reaches: places this close to an asset are all about as likely to be drawn
TINY = 1e-6  # keeps ratios finite and chances above zero
WET, STILL = 1e-3, 1e-9  # m; m/s

DISC_SCATTER, DISC_PROBES = 0.6, 8  # in reaches from the traffic; points on each of two rings
DISC_FLOOR = 1e-3  # under the logarithm of the traffic that a disc meets

SKEWS = (0.3, 0.9)  # radians off square to the flow: the spreads of tidy and of bold walls
BAR_PROBES = 9  # points along a wall
BAR_FLOOR = 0.01  # under the logarithms of the traffic that a wall meets
PAST_THE_TIP = 0.7  # cells
SLIDE, TIE_IN = 0.6, 0.5  # the most that a wall slides, in reaches; the share slid to high ground
# Ground is high if it rises by most of the wall's height, or well clear of the water.
HIGH_OF_WALL, CLEAR_OF_DEPTH, CLEAR_OF_WALL = 0.6, 1.5, 0.3
JOIN, JOIN_TURN = 0.4, 0.8  # the share started at a wall's tip; how far they turn across the flow
JOIN_OVERLAP = 0.2  # cells

# A wall's weights come from regressing simulated gains on these terms, on generated scenarios.
CROSSING, CROWDED, JOINED, ALONG_THE_FLOW, TIED_IN, DEEP_AT_TIP = 0.55, 0.18, 0.7, 0.65, 0.35, 0.45
DEEPEST_TIP = 2  # times the depth along the wall, beyond which it is no worse
PASSING = 0.5  # a disc's one weight
ON_ASSET = 9  # rules a place out


class Prospects:
    """An endless supply of places for measures like `template`, the likeliest first.

    Rating a place takes microseconds, against milliseconds to simulate it.
    """

    def __init__(self, traffic: Traffic, template: Measure, rng: np.random.Generator) -> None:
        self._traffic, self._template, self._rng = traffic, template, rng
        size, speed = traffic.grid.size, np.abs(traffic.velocity) + STILL
        heading = traffic.velocity / speed * np.exp(-traffic.to_go / (MEMORY * template.reach))
        self._flux = np.bincount(traffic.cell, heading.real, size).astype(np.complex64)
        self._flux.imag = np.bincount(traffic.cell, heading.imag, size)
        self._visits = np.bincount(traffic.cell, minlength=size)
        chance = (traffic.on_land + TINY) / (NEAR * template.reach + traffic.to_go)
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
        centre = traffic.place[points] + DISC_SCATTER * reach * (
            self._rng.normal(size=(DRAWN, 2)) @ [1, 1j]
        )
        ring = np.exp(2j * np.pi * np.arange(DISC_PROBES) / DISC_PROBES)
        cells = traffic.cells_at(centre[:, None] + reach * np.concatenate([ring, 0.5 * ring]))
        passing = np.abs(self._flux[cells]).sum(axis=1) * np.abs(traffic.velocity[points]) ** 0.5
        rating = PASSING * np.log(passing + DISC_FLOOR) - ON_ASSET * traffic.on_asset[cells].any(
            axis=1
        )
        return centre, np.ones_like(centre), rating

    def _bars(self, points: NDArray[np.intp]) -> tuple[Points, Points, NDArray[np.float64]]:
        traffic, rng, reach = self._traffic, self._rng, self._template.reach
        place, heading = traffic.place[points], np.exp(1j * np.angle(traffic.velocity[points]))
        skew = rng.normal(size=DRAWN) * rng.choice(SKEWS, DRAWN)
        axis = heading * 1j * np.exp(1j * skew) * rng.choice([-1, 1], DRAWN)
        centre = place + axis * self._slide(points, axis)
        centre, axis, joined = self._join(place, centre, axis)

        along = np.linspace(-1, 1, BAR_PROBES)
        cells = traffic.cells_at(centre[:, None] + axis[:, None] * reach * along)
        past = reach + PAST_THE_TIP * traffic.grid.spacing
        beyond = traffic.cells_at(centre[:, None] + axis[:, None] * [-past, past])
        depth = traffic.max_depth[cells]
        level = np.where(depth > WET, traffic.ground[cells] + depth, -np.inf).max(axis=1)
        scale = 2 * reach / ((BAR_PROBES - 1) * traffic.grid.spacing * PARTICLES)
        crossing = np.abs((self._flux[cells].sum(axis=1) * axis.conj()).imag) * scale
        at_tips = traffic.max_depth[beyond].max(axis=1) / (depth.max(axis=1) + TINY)
        rating = (
            CROSSING * np.log(crossing + BAR_FLOOR)
            - CROWDED * np.log(self._visits[cells].sum(axis=1) * scale + BAR_FLOOR)
            + JOINED * joined
            - ALONG_THE_FLOW * np.abs((axis * heading.conj()).real)
            + TIED_IN * (traffic.ground[beyond] > level[:, None]).sum(axis=1)
            - DEEP_AT_TIP * np.minimum(at_tips, DEEPEST_TIP)
            - ON_ASSET * traffic.on_asset[cells].any(axis=1)
        )
        return centre, axis, rating

    def _slide(self, points: NDArray[np.intp], axis: Points) -> NDArray[np.float64]:
        """How far to slide along the axis: at random, or until the tip meets high ground."""
        traffic, rng = self._traffic, self._rng
        reach, rise = self._template.reach, self._template.rise
        steps = np.linspace(0, 2 * reach, BAR_PROBES)[1:]
        ahead = traffic.ground[
            traffic.cells_at(traffic.place[points, None] + axis[:, None] * steps)
        ]
        enough = np.minimum(
            HIGH_OF_WALL * rise, CLEAR_OF_DEPTH * traffic.depth[points] + CLEAR_OF_WALL * rise
        )
        high = ahead > (traffic.ground[traffic.cell[points]] + enough)[:, None]
        meets = high.any(axis=1) & (rng.random(DRAWN) < TIE_IN)
        at_random = reach * rng.uniform(-SLIDE, SLIDE, DRAWN)
        return np.where(meets, steps[high.argmax(axis=1)] - TIP * reach, at_random)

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
            1j * np.angle(towards + JOIN_TURN * axis * np.sign((axis * towards.conj()).real))
        )
        joined = (np.abs(place - end) < 2 * reach) & (self._rng.random(DRAWN) < JOIN)
        attached = end + outward * (TIP * reach - JOIN_OVERLAP * traffic.grid.spacing)
        return np.where(joined, attached, centre), np.where(joined, outward, axis), joined
