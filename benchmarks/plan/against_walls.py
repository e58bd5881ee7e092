"""Levees and storage against `guided` with walls of the same cost, in the same time."""

from collections.abc import Iterator

import numpy as np
import shapely

from benchmarks.reporting import print_table, share_stated
from benchmarks.towns import LANDSCAPES, town
from ofmp_core import Scenario, optimize, plan, simulate

SEEDS = (101, 102)  # the planner was developed on seeds below 100
SECONDS = 6
WALLS = (2, 4, 8)
SHARE = 0.6  # of the price of a ring round all the flooded houses


def contest(scenario: Scenario) -> tuple[float, list[Scenario]]:
    """The budget, and the scenario with each of `WALLS` sized to cost just that."""
    flood, costs = simulate(scenario), scenario.costs
    depths = scenario.exposure.depths(flood.max_depth, flood.ground)
    wet = depths > 0.1
    height = float(np.quantile(depths[wet], 0.8)) + scenario.levee.freeboard
    metre = costs.levee_per_metre + costs.levee_per_square_metre * height
    houses = shapely.union_all([a.geometry for a, w in zip(scenario.assets, wet, strict=True) if w])
    length = SHARE * houses.convex_hull.length
    size = {"width": 1.5 * scenario.grid.spacing, "height": height}
    return length * metre, [
        scenario.replace(sizes={"wall": size | {"length": length / count}}) for count in WALLS
    ]


def table() -> None:
    lefts: list[tuple[float, float]] = []

    def rows() -> Iterator[list[object]]:
        for kind in LANDSCAPES:
            for seed in SEEDS:
                scenario = town(kind, seed)
                money, sized = contest(scenario)
                ours = plan(scenario, money, kinds=["levee", "storage"], seconds=SECONDS)
                theirs = [
                    1 - share_stated(optimize(site, count, seconds=SECONDS))
                    for site, count in zip(sized, WALLS, strict=True)
                ]
                lefts.append((1 - share_stated(ours), min(theirs)))
                yield [
                    scenario.name,
                    f"{money:,.0f}",
                    *(f"{x:.0%}" for x in (lefts[-1][0], *theirs)),
                ]

    print_table(["site", "money", "plan leaves", *(f"{n} walls leave" for n in WALLS)], rows())
    ours, theirs = np.mean(lefts, axis=0)
    print(f"On average the plan leaves {ours:.0%}, and the best walls {theirs:.0%}.\n")
