"""Where the water that harms the assets passes."""

import numpy as np
from numpy.typing import NDArray

from ofmp_core.flood.results import Flood
from ofmp_core.measures import Measure
from ofmp_core.restriction import Pathlines
from ofmp_core.restriction.tracing import DEPTH, U, V, X, Y, trace_back
from ofmp_core.scoring.outcome import Outcome
from ofmp_core.site.scenario import Scenario

PARTICLES = 96
NEARBY = 1.6  # in reaches from a measure's centre
Points = NDArray[np.complex128]


class Traffic:
    """Particles that each stand for an equal share of the harm, traced back from the assets.

    The paper follows only the first water to arrive. These follow the water that makes the
    maximum depth. The arrays have an entry for each point on any particle's path.
    """

    def __init__(self, scenario: Scenario, outcome: Outcome, rng: np.random.Generator) -> None:
        self.grid, self.existing, self.outcome = scenario.grid, scenario.existing, outcome
        harm = np.array([flood.objective for flood in outcome.floods]) + 1e-30
        shares = (harm / harm.max()) ** 4 if scenario.combine == "worst" else harm
        shares = shares * (1 if scenario.combine == "worst" else np.array(scenario.flood_weights))
        counts = rng.multinomial(PARTICLES, shares / shares.sum())
        traced = [
            _trace(scenario, flood, count, rng)
            for flood, count in zip(outcome.floods, counts, strict=True)
        ]
        points = np.concatenate([points for points, _, _ in traced])
        self._lengths = np.concatenate([np.diff(ends, prepend=0) for _, ends, _ in traced])
        self._assets = np.concatenate([assets for _, _, assets in traced])
        self.place: Points = points[:, X] + 1j * points[:, Y]
        self.velocity: Points = points[:, U] + 1j * points[:, V]
        self.depth = points[:, DEPTH]
        self.cell = self.cells_at(self.place)

        self.on_asset = scenario.exposure.occupied > 0
        self.on_land = ~self.on_asset[self.cell]
        counted = np.cumsum(self.on_land)
        before: NDArray[np.int64] = (counted - self.on_land)[
            np.cumsum(self._lengths) - self._lengths
        ]
        self.to_go = (counted - np.repeat(before, self._lengths)) * self.grid.spacing
        """How far the particle still has to go over open land, m."""
        self.ground = np.nan_to_num(outcome.floods[0].ground.ravel(), nan=1e6)
        self.max_depth = outcome.max_depth.ravel()
        self._seen: dict[Measure, tuple[float, float]] = {}

    def cells_at(self, points: Points) -> NDArray[np.intp]:
        rows, columns = self.grid.locate(points.real, points.imag)
        return rows * self.grid.columns + columns

    def pathlines(self) -> Pathlines:
        points = np.column_stack([self.place.real, self.place.imag])
        lines = np.split(points, np.cumsum(self._lengths))[:-1]
        return Pathlines(tuple(lines), tuple(self._assets.tolist()))

    def around(self, measure: Measure) -> tuple[float, float]:
        """How much harmful water still passes near a measure, and the depth that it holds."""
        if measure not in self._seen:
            distance = np.abs(self.place[self.on_land] - complex(measure.x, measure.y))
            columns = self.grid.columns
            beside = measure.cells(self.grid)[:, None] + np.array([1, -1, columns, -columns])
            held = self.max_depth.take(beside, mode="clip").max(axis=1).sum() / max(len(beside), 1)
            self._seen[measure] = float((distance < NEARBY * measure.reach).sum()), float(held)
        return self._seen[measure]


def _trace(
    scenario: Scenario, flood: Flood, count: int, rng: np.random.Generator
) -> tuple[NDArray[np.float64], NDArray[np.int64], NDArray[np.intp]]:
    """As `trace_back`, with the asset that each particle reaches."""
    grid, exposure, snapshots = scenario.grid, scenario.exposure, flood.snapshots
    assert snapshots is not None
    harm = np.cumsum(exposure.harm_by_entry(flood.max_depth))
    evenly = (np.arange(count) + rng.random(count)) / max(count, 1) * harm[-1]
    entry = np.minimum(np.searchsorted(harm, evenly), len(harm) - 1)
    rows, columns = np.divmod(exposure.cell[entry], grid.columns)
    x = grid.x(columns) + grid.dx * rng.uniform(-0.5, 0.5, count)
    y = grid.y(rows) + grid.dy * rng.uniform(-0.5, 0.5, count)
    # Each particle arrives as the depth passes some share of its rise, more often a large one.
    rows, columns = snapshots.grid.locate(x, y)
    rise = snapshots.depth[:, rows, columns] - snapshots.depth[0, rows, columns]
    passed = rise >= rise.max(axis=0) * np.sqrt(rng.random(count))
    seeds = np.column_stack([x, y, snapshots.times[passed.argmax(axis=0)]])
    return *trace_back(snapshots, seeds), exposure.owner[entry]
