"""Files of format 2 must open for ever. Never edit the fixtures to make these pass."""

import math
from pathlib import Path

import numpy as np
import pytest
import shapely

from ofmp_core import (
    Costs,
    Culvert,
    Gauge,
    Levee,
    LeveeRules,
    Protection,
    Storage,
    Wall,
    load_design,
    load_scenario,
)

FIXTURES = Path(__file__).parents[1] / "fixtures" / "format-2"


@pytest.fixture(scope="module")
def scenario():
    return load_scenario(FIXTURES / "scenario")


def test_ground(scenario):
    np.testing.assert_allclose(scenario.manning[0, ::2], [0.12, 0.034, 0.1, 0.02])
    assert (scenario.infiltration == 10).all()
    assert np.argwhere(scenario.solid).tolist() == [[1, 2], [2, 6]]
    by_z, by_crest, by_height = (np.array(line.coords) for line in scenario.defences)
    assert (by_z[:, 2].tolist(), by_crest[:, 2].tolist()) == ([3, 3.25], [2.5, 2.5])
    np.testing.assert_allclose(by_height[:, 2], 4 - (by_height[:, 0] - 480_015) / 20)
    assert scenario.culverts == (
        Culvert(
            [(480_035, 482_005), (480_055, 482_005)], 0.9, None, None, (2.5, 1.5), True, "Pipe"
        ),
        Culvert([(480_045, 482_035), (480_065, 482_035)], width=2, height=1),
    )
    assert scenario.gauges == (
        Gauge("Bridge", (480_035, 482_015)),
        Gauge("Reach", shapely.LineString([(480_070, 482_000), (480_070, 482_040)])),
    )


def test_money(scenario):
    damage = scenario.damage
    read = [(damage.use_of(a), damage.value_of(a), damage.floor_of(a)) for a in scenario.assets]
    assert read == [("industrial", 250_000, 0.4), ("residential", 90_000, 0.15)]
    between = 0.09 / math.log(10)
    assert scenario.flood_weights == pytest.approx((0.1 - between, between))
    assert (scenario.levee, scenario.protection_depth) == (LeveeRules(0.5, 2.5), 0.6)
    assert scenario.costs == Costs(
        currency="GBP",
        levee_per_metre=800,
        levee_per_square_metre=1500,
        outlet_each=20_000,
        outlet_per_square_metre=10_000,
        property_each=5000,
        property_per_square_metre=300,
        revegetation_per_square_metre=2,
        earth_per_cubic_metre=50,
        discount_rate=0.03,
        years=60,
        upkeep=0.02,
    )


def test_design(scenario):
    outlet = Culvert([(480_025, 482_015), (480_035, 482_015)], diameter=0.5, inverts=(3, 2.5))
    assert load_design(FIXTURES / "design.geojson", scenario) == (
        Levee([(480_055, 482_005, 2.5), (480_055, 482_025, 2.5), (480_065, 482_025, 2.25)]),
        Storage([(480_030, 482_000, 3.75), (480_030, 482_020, 3.75)], outlet),
        Protection(480_065, 482_015, "Mill", 0.6),
        Wall(480_015, 482_025, 90, 10, 2, 1, stacks=False),
        Wall(480_015, 482_025, 0, 10, 2, 1),
    )
