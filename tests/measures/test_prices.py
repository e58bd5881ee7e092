"""Costs, against sums done by hand."""

import math

import numpy as np
import pytest
import shapely

from ofmp_core import (
    Asset,
    Costs,
    Culvert,
    Design,
    Levee,
    Protection,
    Revegetation,
    Scenario,
    Storage,
    Wall,
)
from ofmp_core.measures import measure_from
from ofmp_core.site.resample import refined

HOUSE = Asset("House", shapely.box(10, 10, 20, 25))
# The ground rises by 1 in 50 to the east, from 0 m at x = 0.
SITE = Scenario(np.tile(np.arange(40) + 0.5, (40, 1)) / 10, 1, cell_size=5, assets=[HOUSE])
BANK = [(50, 20, 3), (50, 120, 3)]
PRICED = [
    (Levee(BANK), 100 * 1000 + 200 * 2000),
    (Levee([(50, 20, 2), (50, 60, 4), (90, 90, 2.8)]), 90 * 1000 + (80 + 100) * 2000),
    (Levee([(50, 50, 2), (150, 50, 2)]), 100 * 1000 + 25 * 2000),  # half is under the hillside
    (Storage(BANK, Culvert([(40, 70), (60, 70)], width=2, height=1)), 500_000 + 50_000 + 50_000),
    (Protection.of(HOUSE, 0.6), 10_000 + 50 * 0.6 * 400),
    (Wall(99, 99, 30, 80, 2, 1.5, stacks=False), 80 * 1000 + 120 * 2000),
    (Revegetation(99, 99, 20, 0.1), math.pi * 400 * 3),
]


@pytest.mark.parametrize(("measure", "cost"), PRICED)
def test_at_the_default_prices_on_any_cells(measure, cost):
    assert measure.cost(SITE) == pytest.approx(cost, rel=1e-4)
    assert measure.cost(refined(SITE)) == pytest.approx(cost, rel=1e-4)
    assert measure_from(measure.record()) == measure


def test_a_design_costs_its_sum_at_the_scenarios_prices():
    design = Design(measure for measure, _ in PRICED)
    usual = vars(Costs())
    doubled = {name: 2 * usual[name] for name in usual if "_per_" in name or "_each" in name}
    total = sum(cost for _, cost in PRICED)
    assert design.cost(SITE.replace(costs=Costs(**doubled))) == pytest.approx(2 * total, rel=1e-4)
