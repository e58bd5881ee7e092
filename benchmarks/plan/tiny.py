"""Small bays under a still tide, where the cheapest line through any cell corners can be found."""

from collections.abc import Iterator

import numpy as np
import shapely
from scipy.ndimage import gaussian_filter
from scipy.sparse.csgraph import dijkstra

from benchmarks.reporting import print_table
from ofmp_core import Asset, Scenario, Series, plan

ROWS, COLUMNS, CELL = 16, 20, 10.0
TIDE = 1.0  # m
SEEDS = range(101, 109)
SAMPLES = 60  # along each piece of line


def bay(seed: int) -> Scenario:
    """Bumpy low ground that is open to the south, with three houses on it."""
    rng = np.random.default_rng(seed)
    north, east = np.mgrid[1 : 0 : ROWS * 1j, -1 : 1 : COLUMNS * 1j]
    bumps = gaussian_filter(rng.normal(size=north.shape), 2)
    terrain = 2.5 * east**4 + 2.5 * north**6 + 0.2 * bumps / bumps.std()
    corners = rng.permutation([(c, r) for c in range(6, 14, 2) for r in range(5, 11, 2)])[:3]
    houses = [shapely.box(*(corner + 0.3) * CELL, *(corner + 0.7) * CELL) for corner in corners]
    return Scenario(
        terrain,
        1500,
        cell_size=CELL,
        boundary={"south": Series([0, 1000], [-0.6, TIDE])}
        | dict.fromkeys(("west", "east", "north"), "closed"),
        assets=[Asset(f"House {k + 1}", house) for k, house in enumerate(houses)],
        name=f"bay {seed}",
    )


def cheapest(scenario: Scenario) -> float:
    """The least that keeps the tide from every house, over all lines through cell corners.

    Such a line is a closed walk that goes round each house once, or several. A piece is free
    where the ground is above the tide. Each corner is held once for every set of houses that the
    walk so far has passed to the south of, which makes the search a shortest path.
    """
    corners = np.mgrid[: COLUMNS + 1, 1 : ROWS + 1].reshape(2, -1).T * CELL
    count, costs = len(corners), scenario.costs
    first, last = np.nonzero(~np.eye(count, dtype=bool))
    short = np.abs(corners[first] - corners[last]).max(axis=1) <= 6 * CELL
    first, last = first[short], last[short]
    pieces = shapely.linestrings(np.stack([corners[first], corners[last]], axis=1))
    houses = [asset.geometry for asset in scenario.assets]
    clear = ~shapely.intersects(pieces, shapely.union_all(houses))
    first, last, pieces = first[clear], last[clear], pieces[clear]
    share = ((np.arange(SAMPLES) + 0.5) / SAMPLES)[:, None, None]
    x, y = np.moveaxis(corners[first] + share * (corners[last] - corners[first]), -1, 0)
    depth = TIDE - scenario.level_at(x.ravel(), y.ravel()).reshape(x.shape)
    rate = costs.levee_per_metre + costs.levee_per_square_metre * (depth + scenario.levee.freeboard)
    price = np.where(depth > 0, rate, 1e-6).mean(axis=0) * shapely.length(pieces)
    flips = sum(
        shapely.intersects(pieces, shapely.LineString([(house.centroid.x, -1), house.centroid]))
        << k
        for k, house in enumerate(houses)
    )
    sets = 2 ** len(houses)
    graph = np.zeros((sets * count, sets * count))
    for passed in range(sets):
        graph[passed * count + first, (passed ^ flips) * count + last] = price
    distance = dijkstra(graph, indices=np.arange(count))
    loops = [distance[np.arange(count), s * count + np.arange(count)].min() for s in range(sets)]
    for whole in range(sets):  # several rings may share the houses
        parts = (part for part in range(1, whole) if part & whole == part)
        loops[whole] = min([loops[whole], *(loops[p] + loops[whole ^ p] for p in parts)])
    return float(loops[-1])


def planned(scenario: Scenario) -> float:
    """The cost of the plan's cheapest scheme that leaves no water on any house."""
    run = plan(scenario, kinds=["levee"], simulations=30)
    return min((scheme.cost for scheme in run.frontier if not scheme.objective), default=np.inf)


def table() -> None:
    def rows() -> Iterator[list[str]]:
        for scenario in map(bay, SEEDS):
            least, found = cheapest(scenario), planned(scenario)
            yield [scenario.name, f"{least:,.0f}", f"{found:,.0f}", f"{found / least - 1:+.1%}"]

    print_table(["site", "cheapest line", "plan", "difference"], rows())
