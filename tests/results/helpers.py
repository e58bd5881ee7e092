"""Small made-up sites whose floods can be reasoned about, and runs on them."""

from dataclasses import replace
from functools import cache

import numpy as np
from shapely import box

from ofmp_core import Asset, Event, Inflow, Revegetation, Scenario, Series, Wall, assess, optimize

HOSTILE = '=cmd|<script>alert("x")</script> $\\frac$ 河 \x1b[31m'


def channel(**changes):
    """A closed, level channel of 40 × 12 m: a reservoir in the west and a house in the east."""
    depth = np.zeros((12, 40))
    depth[:, :8] = 1.0
    fields = {
        "initial_depth": depth,
        "boundary": "closed",
        "assets": [Asset("House", box(32, 4, 36, 8))],
        "sizes": {"wall": {"length": 16, "width": 1, "height": 2}},
        "name": "Channel",
    }
    return Scenario(np.zeros((12, 40)), 30.0, **(fields | changes))


def dam(x, height=2.0):
    """A wall right across the channel."""
    return Wall(x, 6, angle=90, length=16, width=1, height=height)


def two_streams(**changes):
    """A slope in British coordinates, with a flood from either top corner."""
    west, south = 480_000, 484_000
    terrain = np.linspace(1.0, 0.0, 24)[:, None] + np.zeros((24, 30))
    terrain[:2, 14:16] = np.nan

    def stream(x):
        return [Inflow((west + x, south + 43), Series([0, 5, 20], [0, 12, 0]))]

    fields = {
        "cell_size": 2.0,
        "origin": (west, south),
        "crs": "EPSG:27700",
        "floods": [Event("West", 3, inflows=stream(15)), Event(HOSTILE, inflows=stream(45))],
        "assets": [
            Asset(HOSTILE, box(west + 12, south + 8, west + 20, south + 14)),
            Asset("Mühle, old", box(west + 40, south + 8, west + 48, south + 14)),
        ],
        "sizes": {"wall": {"length": 14, "width": 2, "height": 1}},
        "name": HOSTILE,
        "description": HOSTILE,
    }
    return Scenario(terrain, 30.0, **(fields | changes))


@cache
def assessed_run():
    """Two floods, two kinds of measure, a restriction, a note and an assessment."""
    scenario = two_streams()
    west, south = scenario.origin
    walls = [Wall(west + x, south + 20, 10, 14, 2, 0.2) for x in (14, 46)]
    start = [*walls, Revegetation(west + 15, south + 32, 6, 0.1)]
    run = optimize(scenario, solver="de-pl", start=start, simulations=8)
    return replace(run, notes=(HOSTILE,), assessment=assess(scenario, run.design))
