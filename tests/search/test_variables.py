"""Designs as vectors, and how far they lie from a restriction."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from ofmp_core import Revegetation, Wall
from ofmp_core.restriction import Restriction
from ofmp_core.search.variables import Variables
from ofmp_core.site.grid import Grid

GRID = Grid(20, 30, 1.0, 1.0, 0.0, 0.0)
VARIABLES = Variables([Wall(0, 0, 0, 4, 1, 1), Revegetation(0, 0, 2, 0.1)] * 2, GRID)
REGION = Restriction(shapely.Point(15, 10).buffer(11) - shapely.box(12, 8, 18, 12), GRID)


@given(seed=st.integers(0, 10**6))
def test_distances_are_those_of_each_centre_added_up(seed):
    vectors = np.random.default_rng(seed).uniform(
        VARIABLES.lower, VARIABLES.upper, (20, len(VARIABLES))
    )
    whole = np.array(
        [
            sum(REGION.geometry.distance(shapely.Point(m.x, m.y)) for m in measures)
            for measures in VARIABLES.measures(vectors)
        ]
    )
    assert VARIABLES.outside(vectors, REGION) == pytest.approx(whole)
    assert (VARIABLES.inside(vectors, REGION) == (whole == 0)).all()


def test_a_vector_comes_back_from_its_design_and_is_kept_on_the_map():
    vector = np.array([1, 2, 30, 4, 5, 6, 7, 170, 99, -9.0])
    assert VARIABLES.vector(VARIABLES.design(vector)).tolist() == [*vector[:8], 30, 0]
