"""What trimming takes from each end of a wall, on cells of 1 m."""

import numpy as np
import pytest

from ofmp_core import Design, Revegetation, Scenario, Wall
from ofmp_core.assessment.tips import trimmed

FLAT = Scenario(np.zeros((40, 40)), 1.0)


def between(west, east):
    return Wall((west + east) / 2, 20, 0, east - west, 0.5, 1)


@pytest.mark.parametrize(
    ("given", "left"),
    [
        ([(5, 15)], [(5.5, 14.5)]),
        ([(5, 15), (14, 24)], [(5.5, 15), (14, 23.5)]),  # a true joint stays
        ([(5, 15), (16, 26)], [(5.5, 14), (17, 25.5)]),  # one that only cells seal is opened
        ([(5, 15), (17, 27)], [(5.5, 14.5), (17.5, 26.5)]),
        ([(5, 15), (5, 15)], [(5.5, 14.5), (5.5, 14.5)]),  # a copy is no joint
        ([(5, 6)], [(5.25, 5.75)]),  # half is always left
    ],
)
def test_each_end_loses_what_only_the_grid_gives_it(given, left):
    design = Design(between(*ends) for ends in given)
    assert trimmed(design, FLAT) == Design(between(*ends) for ends in left)


def test_other_measures_and_existing_walls_stay_and_those_walls_make_joints():
    planting, site = Revegetation(30, 30, 2, 0.1), FLAT.replace(existing=[between(14, 24)])
    assert trimmed(Design([planting, between(5, 15)]), site) == (planting, between(5.5, 15))
    assert trimmed(Design([planting]), site) == (planting,)
