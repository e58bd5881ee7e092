"""Small made-up sites that many tests share."""

import numpy as np
import shapely

from ofmp_core import Asset, Inflow, Scenario, Series


def disc(shape, row, column, radius):
    j, i = np.indices(shape) + 0.5
    return (np.hypot(j - row, i - column) < radius).astype(float)


def tank(**changes):
    """A burst tank with two houses east of it. A simulation takes a millisecond or two."""
    return Scenario(
        np.zeros((28, 28)),
        10,
        manning=0.02,
        initial_depth=disc((28, 28), 14, 7, 5),
        assets=[
            Asset("North", shapely.box(19, 17, 23, 22)),
            Asset("South", shapely.box(20, 6, 24, 10)),
        ],
        sizes={
            "wall": {"length": 4, "width": 1, "height": 1},
            "revegetation": {"radius": 2, "added_manning": 0.2},
        },
        snapshot_interval=0.25,
    ).replace(**changes)


def hillside(seed=0, shape=(40, 70), relief=0.4, **changes):
    """Rough ground that falls to the east, with a pond, an inflow and a house."""
    rng = np.random.default_rng(seed)
    terrain = relief * rng.random(shape) - 0.1 * np.arange(shape[1])
    terrain[rng.random(shape) < 0.02] = np.nan
    terrain[shape[0] // 2 - 2 : shape[0] // 2 + 2, 3:7] = 0
    rows, columns = shape
    return Scenario(
        terrain,
        60,
        cell_size=2,
        initial_depth=disc(shape, 8, 8, 4),
        inflows=[Inflow((9, rows + 0.5), Series([5, 15, 40], [0, 12, 0]))],
        assets=[Asset("House", shapely.box(columns * 0.6, rows - 8, columns * 0.6 + 9, rows + 8))],
    ).replace(**changes)


def same_flood(a, b):
    for name in ("max_depth", "arrival_time", "final_depth", "final_u", "final_v"):
        np.testing.assert_array_equal(getattr(a, name), getattr(b, name), err_msg=name)
    assert (a.steps, a.objective, a.volumes) == (b.steps, b.objective, b.volumes)
