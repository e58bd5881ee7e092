"""Made-up scenarios from a seed, for developing a solver away from those it is judged on."""

import numpy as np
import shapely
from scipy.ndimage import binary_erosion, gaussian_filter

from ofmp_core import Asset, Inflow, Scenario, Series, simulate
from ofmp_core.site.resample import refined

SIDE = 64


def generated(seed: int, detail: int = 1) -> Scenario:
    """A burst tank among obstacles for even seeds, and a river over hills for odd ones.

    `detail` splits the cells, shortens the walls and roughens the ground, for a costlier flood.
    """
    rng = np.random.default_rng(seed)
    site = _river(rng) if seed % 2 else _tank(rng)
    if detail > 1:
        site, wall = refined(site, detail), site.sizes["wall"]
        bumps = gaussian_filter(rng.normal(size=site.grid.shape), 0.8) * 0.15 * wall["height"]
        shorter = {"wall": {**wall, "length": wall["length"] * detail**-0.5}}
        site = site.replace(terrain=site.terrain + bumps, sizes={**site.sizes, **shorter})
    return site.replace(name=f"generated-{seed}", assets=_assets(site, rng))


def _tank(rng: np.random.Generator) -> Scenario:
    y, x = np.mgrid[:SIDE, :SIDE] + 0.5
    centre, radius = rng.uniform(14, 50, 2), rng.uniform(8, 13)
    distance = np.hypot(x - centre[0], y - centre[1])
    terrain = np.zeros((SIDE, SIDE))
    for _ in range(rng.integers(0, 7)):
        (cx, cy), turn = rng.uniform(4, 60, 2), rng.uniform(0, np.pi)
        along = (x - cx) * np.cos(turn) + (y - cy) * np.sin(turn)
        across = (y - cy) * np.cos(turn) - (x - cx) * np.sin(turn)
        block = (np.abs(along) < rng.uniform(4, 14)) & (np.abs(across) < 1.5)
        terrain[block & (distance > radius + 2)] = 1.0
    return Scenario(
        terrain,
        60,
        initial_depth=distance < radius,
        manning=rng.choice([0, 0.02]),
        sizes={
            "wall": {"length": rng.uniform(6, 10), "width": rng.uniform(1, 2.5), "height": 1.0},
            "revegetation": {"radius": 4, "added_manning": 0.2},
        },
    )


def _river(rng: np.random.Generator) -> Scenario:
    y, x = np.mgrid[:SIDE, :SIDE] + 0.5
    hills = sum(
        gaussian_filter(rng.normal(size=x.shape), width) * width**1.7 for width in (1.5, 4, 9)
    )
    course = SIDE / 2 + rng.uniform(3, 9) * np.sin(x / rng.uniform(6, 14) + rng.uniform(0, 6))
    banks = np.exp(-x / rng.uniform(15, 40)) * 8 * (1 - np.exp(-(((y - course) / 7) ** 2)))
    terrain = hills * rng.uniform(0.25, 0.6) / np.std(hills) + banks - rng.uniform(0.08, 0.2) * x
    peak = rng.uniform(60, 160)
    source = (2.5 * 20, (SIDE - course[0, 2]) * 20)
    return Scenario(
        terrain,
        1800,
        cell_size=20,
        inflows=[Inflow(source, Series([0, 300, 1000], [0, peak, 0]))],
        boundary={"west": "closed"},
        sizes={
            "wall": {"length": rng.uniform(100, 180), "width": 20, "height": rng.uniform(1, 2)},
            "revegetation": {"radius": 80, "added_manning": 0.088},
        },
    )


def _assets(site: Scenario, rng: np.random.Generator) -> list[Asset]:
    """Three to six rectangles on flooded land, clear of the source and of each other."""
    grid, flood = site.grid, simulate(site)
    late = flood.arrival_time > np.nanquantile(flood.arrival_time, 0.3)
    rows, columns = np.nonzero(late & binary_erosion(np.ones(grid.shape), iterations=6))
    boxes: list[shapely.Polygon] = []
    wanted = rng.integers(3, 7)
    for k in rng.permutation(len(rows)):
        x, y = grid.x(columns[k]), grid.y(rows[k])
        a, b = rng.uniform(2, 5, 2) * (grid.east - grid.west) / SIDE
        box = shapely.box(x - a, y - b, x + a, y + b)
        if len(boxes) < wanted and all(box.distance(o) > 5 * grid.spacing for o in boxes):
            boxes.append(box)
    return [Asset(f"Asset {k + 1}", box) for k, box in enumerate(boxes)]
