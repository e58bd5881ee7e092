"""A stock of rings to choose from, each round some assets, drawn by cuts at many prices."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy import ndimage

from ofmp_core.flood.results import Flood
from ofmp_core.search.planning.cuts import Cuts, price
from ofmp_core.search.planning.land import Land, Mask, Values, centres
from ofmp_core.search.planning.outlines import Outliner
from ofmp_core.search.planning.water import RISE, corridor, crept, discharges, levels, rains

# The price of room: blocking the whole flow over some length costs this many levees as long.
ROOM_PRICES = (0.1, 1.0, 6.0)
LADDER = 7  # exchange rates between money and harm, for each price of room
DEAREST = 30.0  # the highest of them, in rings round the average asset for its harm
TRACE = 1e-3  # of the average asset's harm, that any wet asset counts as at the highest rate
HAMLETS = 8  # groups of assets that get cuts of their own
HAMLET = 0.6  # the power of the number of wet assets that such a group has
GARDEN = 4  # cells round it that its polders may take
PARTS = 5  # cuts for a part of the assets, in each later round
REACH = (0.15, 0.9)  # the least and greatest share of a ring's assets in such a part


@dataclass(frozen=True, eq=False)
class Polder:
    """Land kept dry inside `ring`: which assets it holds, and what its levees should cost.

    `cells` has a bit set for each cell that it takes from the flood.
    """

    ring: shapely.Polygon
    holds: Mask
    cost: float
    cells: int

    def saves(self, harm: Values) -> float:
        return float(self.holds @ harm)


class Surveyor:
    """Draws polders against `floods`. `held` are the positions of those to keep out."""

    def __init__(self, land: Land, floods: Sequence[Flood], held: Sequence[int]) -> None:
        self._land, self._held, grid = land, held, land.grid
        self._level = levels(land.scenario, [floods[k] for k in held])
        discharge = discharges(land, floods)
        self._kept = corridor(land, floods, discharge)
        wet = np.isfinite(self._level)
        if rains(land.scenario):  # rain on the land inside is not kept out
            discharge = discharge + discharge.mean()
        self._metre = float(price(land.scenario, np.array(2 * RISE)))
        course = math.sqrt(max(wet.sum(), 1) * grid.cell_area)
        self._room = self._metre * course * discharge / max(discharge.sum(), 1e-12)
        self._homes = centres(grid, land.home)
        self._wet = centres(grid, np.flatnonzero(wet))
        self._seen: set[bytes] = set()

    def everything(self, harm: Values, worth: Callable[[float], Values]) -> Iterator[Polder | None]:
        """Polders at all prices, the most useful first. None marks a pause between cuts.

        `worth` gives what keeping each asset dry is worth, when harm costs so much a unit.
        """
        cuts, outliner = self._tools(self._level)
        within, dearest = None, self.dearest(harm)
        roomy = cuts.dry_land(self._any_price(harm), ROOM_PRICES[0] * self._room, gardens=True)
        yield from self._polders(roomy, outliner)
        for room in ROOM_PRICES:
            charges = room * self._room
            dry = within = cuts.dry_land(self._any_price(harm), charges, within)
            yield from self._polders(dry, outliner)
            rate = dearest
            for _ in range(3 * LADDER):
                if not dry.any():
                    break
                dry = cuts.dry_land(np.minimum(worth(rate), self._any_price(harm)), charges, dry)
                yield from self._polders(dry, outliner)
                rate /= DEAREST ** (1 / LADDER)
        yield from self._hamlets(cuts, outliner, harm, worth)

    def _hamlets(
        self, cuts: Cuts, outliner: Outliner, harm: Values, worth: Callable[[float], Values]
    ) -> Iterator[Polder | None]:
        """Polders round one group of assets at a time, the worst hit first.

        At any one price a large polder may beat all the small ones that a smaller sum would buy.
        """
        land, left = self._land, harm.copy()
        places = centres(land.grid, np.arange(land.grid.size)) @ (1, 1j)
        homes, count = places[land.home], math.ceil(np.count_nonzero(harm) ** HAMLET)
        for _ in range(HAMLETS):
            if not left.any():
                break
            from_worst = np.where(harm > 0, np.abs(homes - homes[left.argmax()]), np.inf)
            group = np.argsort(from_worst)[:count]
            away = np.abs(places - np.average(homes[group], weights=harm[group]))
            dry = away <= away[land.home[group]].max() + GARDEN * land.grid.spacing
            left[dry[land.home]] = 0
            for rate in self.dearest(harm) / DEAREST ** np.linspace(0, 0.8, LADDER - 2):
                rewards = np.minimum(worth(rate), self._any_price(harm))
                dry = cuts.dry_land(rewards, ROOM_PRICES[0] * self._room, dry)
                yield from self._polders(dry, outliner)

    def variations(
        self,
        floods: Sequence[Flood],
        harm: Values,
        rate: float,
        rng: np.random.Generator,
    ) -> Iterator[Polder | None]:
        """Polders against the levels of a scheme's floods, and round parts of the assets.

        One price saves a whole village or none of it. Parts fill the sums in between.
        """
        land = self._land
        raised = levels(land.scenario, [floods[k] for k in self._held])
        cuts, outliner = self._tools(np.where(np.isfinite(raised), raised, self._level))
        low, high = math.log(ROOM_PRICES[0] / 3), math.log(ROOM_PRICES[-1] * 3)
        charges = math.exp(rng.uniform(low, high)) * self._room
        most = self._any_price(harm)
        outer = cuts.dry_land(most, charges)
        yield from self._polders(outer, outliner)
        for _ in range(PARTS if harm.any() else 0):
            seed = rng.choice(len(harm), p=harm / harm.sum())
            away = np.hypot(*(self._homes - self._homes[seed]).T)
            count = math.ceil((harm > 0).sum() ** rng.uniform(*REACH))
            near = away <= np.sort(away[harm > 0])[count - 1]
            keen = rate * math.exp(rng.uniform(0, 1.2))
            rewards = np.minimum(harm * np.where(near, keen, rate * rng.uniform(0, 0.8)), most)
            yield from self._polders(cuts.dry_land(rewards, charges, outer), outliner)

    def _tools(self, level: Values) -> tuple[Cuts, Outliner]:
        level = crept(self._land, level)
        return Cuts(self._land, level, self._kept), Outliner(self._land, level, self._kept)

    def _ring_prices(self) -> Values:
        """Roughly what a levee round each asset alone would cost."""
        outlines = shapely.length([asset.geometry for asset in self._land.scenario.assets])
        return self._metre * (outlines + 6 * self._land.grid.spacing)

    def _any_price(self, harm: Values) -> Values:
        """Rewards for which every wet asset is kept dry, if it can be."""
        return np.where(harm > 0, DEAREST * self._ring_prices(), 0)

    def dearest(self, harm: Values) -> float:
        return float(self._ring_prices()[harm > 0].sum() / max(harm.sum(), 1e-30)) * 4

    def _polders(self, dry: Mask, outliner: Outliner) -> Iterator[Polder | None]:
        land = self._land
        parts, _ = ndimage.label(dry.reshape(land.grid.shape))
        for part in np.unique(parts.ravel()[land.home[land.home >= 0]]):
            cells = parts.ravel() == part
            key = np.flatnonzero(cells).tobytes()
            if not part or key in self._seen:
                continue
            self._seen.add(key)
            if (ring := outliner.ring(cells)) is not None and (cost := outliner.cost(ring)) > 0:
                shapely.prepare(ring)
                taken = np.packbits(shapely.contains_xy(ring, *self._wet.T)).tobytes()
                holds = shapely.contains_xy(ring, *self._homes.T) & (land.home >= 0)
                yield Polder(ring, holds, cost, int.from_bytes(taken))
        yield None
