"""Plans against `guided` with walls of the same cost, in the same time."""

from collections.abc import Iterator

import numpy as np
import shapely

from benchmarks.reporting import print_table, share_stated
from benchmarks.towns import LANDSCAPES, town
from ofmp_core import Scenario, optimize, plan, simulate

SEEDS = (101, 102)  # the planner was developed on seeds below 100
SECONDS = 6
KINDS = (None, ["levee", "storage"])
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
    lefts: list[list[float]] = []

    def rows() -> Iterator[list[object]]:
        for kind in LANDSCAPES:
            for seed in SEEDS:
                scenario = town(kind, seed)
                money, sized = contest(scenario)
                runs = [plan(scenario, money, kinds=kinds, seconds=SECONDS) for kinds in KINDS]
                runs += [optimize(s, n, seconds=SECONDS) for s, n in zip(sized, WALLS, strict=True)]
                left = [1 - share_stated(run) for run in runs]
                lefts.append([*left[: len(KINDS)], min(left[len(KINDS) :])])
                yield [scenario.name, f"{money:,.0f}", *(f"{share:.0%}" for share in left)]

    plans = ["any measure", "levees and storage"]
    print_table(["site", "money", *plans, *(f"{count} walls" for count in WALLS)], rows())
    print(
        "On average they leave {:.0%} and {:.0%}, and the best walls {:.0%}.\n".format(
            *np.mean(lefts, axis=0)
        )
    )
