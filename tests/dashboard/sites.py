"""Small made-up sites for the dashboard's tests."""

import numpy as np
import shapely

from ofmp_core import Asset, Event, Inflow, Scenario, Series, Wall

MARKUP = '<img src="x" onerror="console.error(1)">'


def slope(**changes):
    """48 × 32 cells of 2 m that fall to the east, where a stream floods a house and a barn."""
    terrain = np.tile(100 - 0.01 * np.arange(48.0), (32, 1))
    fields = {
        "cell_size": 2,
        "origin": (500_000, 6_000_000),
        "inflows": [Inflow((500_011, 6_000_033), Series.constant(12, 40))],
        "assets": [
            Asset("House", shapely.box(500_060, 6_000_026, 500_072, 6_000_040)),
            Asset("Barn", shapely.box(500_050, 6_000_046, 500_058, 6_000_054)),
        ],
        "sizes": {"wall": {"length": 16, "width": 2, "height": 1}},
        "name": "Slope",
    }
    return Scenario(terrain, 60, **fields | changes)


def awkward():
    """Two floods, a no-build zone, an existing wall, and markup wherever a user can type."""
    house, barn = slope().assets
    return slope(
        name=MARKUP,
        description=MARKUP,
        assets=[Asset(MARKUP, house.geometry), barn],
        floods=[Event("small", scale=0.3), Event(MARKUP, scale=1.5)],
        no_build=[shapely.box(500_020, 6_000_002, 500_036, 6_000_014)],
        existing=[Wall(500_080, 6_000_012, 0, 12, 2, 1)],
    )
