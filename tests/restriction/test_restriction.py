from itertools import combinations

import numpy as np
import pytest
import shapely
from hypothesis import example, given
from hypothesis import strategies as st

from ofmp_core import Asset, InputError, Series, simulate
from ofmp_core.flood.results import Snapshots
from ofmp_core.restriction import Pathlines, restrict, trace_pathlines
from ofmp_core.restriction.alpha_shape import alpha_shape
from ofmp_core.restriction.tracing import trace_back
from ofmp_core.site.grid import Grid
from tests.sites import hillside, tank

GRID = Grid(100, 100, 1.0, 1.0, -50.0, -50.0)
X, Y = np.meshgrid(GRID.x(range(100)), GRID.y(range(100)))


def trace(velocity, x, y, t):
    times = np.linspace(0, 10, 51)
    flow = [np.broadcast_arrays(np.ones_like(X), *velocity(time)) for time in times]
    return trace_back(Snapshots(GRID, times, np.array(flow, np.float32)), np.array([[x, y, t]]))[0]


def region(site, alpha=None):
    return restrict(site, trace_pathlines(site, [simulate(site, snapshots=True)]), alpha)


def test_a_pathline_in_a_vortex_is_an_arc():
    points = trace(lambda t: (-0.2 * Y, 0.2 * X), 30, 0, 10)
    assert np.hypot(points[:, 0], points[:, 1]) == pytest.approx(30, abs=0.3)
    assert np.arctan2(points[-1, 1], points[-1, 0]) == pytest.approx(-2, abs=0.05)
    assert np.hypot(*np.diff(points[:, :2], axis=0).T) == pytest.approx(1.2, abs=0.25)


def test_a_pathline_in_a_turning_flow_is_a_parabola():
    x, y = trace(lambda t: (3, 0.6 * t), 30, 30, 10)[:, :2].T
    assert y == pytest.approx(0.3 * (x / 3) ** 2, abs=0.2)
    assert x[-1] < 1.5


@given(seed=st.integers(0, 1000), alpha=st.floats(0.1, 0.6))
@example(seed=599, alpha=0.28125)  # a hole that touches the outline
def test_the_alpha_shape_is_the_union_of_small_empty_triangles(seed, alpha):
    points = np.random.default_rng(seed).random((14, 2))
    triangles = []
    for a, b, c in combinations(points, 3):
        centre = np.linalg.solve(2 * np.array([b - a, c - a]), [b @ b - a @ a, c @ c - a @ a])
        radius = np.linalg.norm(a - centre)
        if radius < alpha and np.linalg.norm(points - centre, axis=1).min() > radius - 1e-9:
            triangles.append(shapely.Polygon([a, b, c]))
    assert (alpha_shape(points, alpha) ^ shapely.union_all(triangles)).area < 1e-9


def test_the_region_lies_between_the_water_and_the_assets():
    site = tank(no_build=[shapely.box(14, 0, 15, 28)])
    found = region(site)
    assert found.geometry.contains(shapely.MultiPoint([(17, 18), (17, 10)]))
    assert 0.03 < found.share < 0.2 and not found.notes
    for shape in (*site.no_build, *(asset.geometry for asset in site.assets)):
        assert (found.geometry & shape).area < 1e-9
    samples = found.sample(np.random.default_rng(0), 200)
    assert found.distance(samples).max() < 1e-6
    far = shapely.Point(1, 1)
    assert found.distance(np.array([[1.0, 1.0]])) == pytest.approx(found.geometry.distance(far))


def test_pathlines_reach_back_to_the_inflow():
    site = hillside(initial_depth=0, relief=0.05)
    lines = trace_pathlines(site, [simulate(site, snapshots=True)]).lines
    assert np.median([np.hypot(*(line[-1] - (9, 40.5))) for line in lines]) < 5


@pytest.mark.parametrize(
    "changes", [{"rain": 300}, {"boundary": {"north": Series([0, 20], [-9, -1.5])}}]
)
def test_rain_and_levels_have_pathlines(changes):
    found = region(hillside(inflows=(), initial_depth=0, relief=0.02, **changes))
    assert 0 < found.share < 0.5


@pytest.mark.parametrize(
    ("site", "alpha", "note"),
    [
        (tank(duration=0.5), None, "No water reaches 'North', 'South'"),
        (tank(duration=0.5), None, "the region is the whole map"),
        (tank(assets=[Asset("Pier", shapely.box(10, 12, 16, 15))]), None, "'Pier' from the start"),
        (tank(), 1e-3, "enclose no area"),
    ],
)
def test_awkward_cases_are_explained_and_leave_a_region(site, alpha, note):
    found = region(site, alpha)
    assert any(note in text for text in found.notes)
    assert found.share > 0.01


def test_collinear_points_give_a_strip():
    line = np.column_stack([np.arange(5.0, 15), np.full(10, 20)])
    found = restrict(tank(), Pathlines((line,), (0,)))
    assert found.geometry.contains(shapely.LineString(line)) and found.geometry.area < 25


def test_a_flood_without_snapshots_is_refused():
    with pytest.raises(InputError, match="snapshots=True"):
        trace_pathlines(tank(), [simulate(tank())])
