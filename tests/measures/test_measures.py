import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from ofmp_core import Design, InputError, Revegetation, Scenario, Wall, simulate
from ofmp_core.measures import template
from ofmp_core.measures.measure import ALL_KINDS, KINDS
from ofmp_core.site.grid import Grid
from tests.sites import tank

GRID = Grid(20, 24, 2.0, 1.5, 1000.0, 500.0)


@given(seed=st.integers(0, 10**6))
def test_a_wall_raises_the_cells_that_shapely_finds(seed):
    x, y, angle, length, width = np.random.default_rng(seed).random(5) * [60, 40, 180, 20, 6]
    wall = Wall(995 + x, 495 + y, angle, length, width, 1)
    rows, columns = np.indices(GRID.shape).reshape(2, -1)
    cx, cy = GRID.x(columns), GRID.y(rows)
    along = np.array([math.cos(math.radians(angle)), -math.sin(math.radians(angle))]) * length / 2
    line = shapely.LineString([np.add((wall.x, wall.y), sign * along) for sign in (-1, 1)])
    crossed = shapely.intersects(line, shapely.box(cx - 1, cy - 0.75, cx + 1, cy + 0.75))
    inside = shapely.contains_xy(wall.polygon, cx, cy)
    assert wall.cells(GRID).tolist() == np.flatnonzero(crossed | inside).tolist()


@given(seed=st.integers(0, 10**6))
def test_a_measure_may_touch_each_cell_that_it_enters_and_a_wall_no_other(seed):
    x, y, angle, length, width = np.random.default_rng(seed).random(5) * [80, 60, 180, 20, 6]
    wall, disc = (
        Wall(985 + x, 485 + y, angle, length, width, 1),
        Revegetation(985 + x, 485 + y, width, 1),
    )
    rows, columns = np.indices(GRID.shape).reshape(2, -1)
    cx, cy = GRID.x(columns), GRID.y(rows)
    boxes = shapely.box(cx - 1, cy - 0.75, cx + 1, cy + 0.75)
    singly = np.eye(GRID.size, dtype=bool).reshape(-1, *GRID.shape)
    for measure in (wall, disc):
        touched = np.array([measure.may_touch(marked, GRID) for marked in singly])
        entered = shapely.intersects(measure.polygon, boxes)
        assert touched[entered].all() and touched[measure.cells(GRID)].all()
        assert measure is disc or touched.tolist() == entered.tolist()


PLACES = st.one_of(st.floats(-1e7, 1e7), st.integers(-9, 9), st.floats(-9, 9).map(np.float64))


@given(x=PLACES, y=PLACES, angle=PLACES)
def test_a_measure_that_is_placed_equals_one_that_is_made_there(x, y, angle):
    wall, planting = Wall(1, 2, 3, 4, 5, 6, stacks=False), Revegetation(1, 2, 3, 0.1)
    made = Wall(x, y, angle % 180, 4, 5, 6, stacks=False), Revegetation(x, y, 3, 0.1)
    placed = wall.placed(x, y, angle), planting.placed(x, y, angle)
    assert (placed, hash(placed), repr(placed)) == (made, hash(made), repr(made))
    assert (wall.x, wall.y, wall.angle) == (1, 2, 3)


@pytest.mark.parametrize("x", [math.nan, math.inf, "east"])
def test_a_measure_cannot_be_placed_nowhere(x):
    with pytest.raises(InputError, match="wall x"):
        Wall(1, 2, 3, 4, 5, 6).placed(x, 2.0)


def test_what_a_kind_has_worked_out_does_not_move_with_it(monkeypatch):
    for kinds in (KINDS, ALL_KINDS):  # a subclass takes its parent's place in these
        monkeypatch.setitem(kinds, "revegetation", Revegetation)

    @dataclass(frozen=True)
    class Careful(Revegetation):
        @cached_property
        def polygon(self):
            return super().polygon

    planting = Careful(1, 2, 3, 0.1)
    assert planting.polygon.centroid.x == pytest.approx(1)
    assert planting.placed(10.0, 2.0).polygon.centroid.x == pytest.approx(10)


def test_the_angle_runs_clockwise_from_east():
    polygon = Wall(0, 0, 30, 10, 1, 1).polygon
    assert polygon.contains(shapely.Point(4 * math.cos(math.pi / 6), -4 * math.sin(math.pi / 6)))


@pytest.mark.parametrize("angle", [90, 45, 135, 60, 89.9, 104])
@pytest.mark.parametrize("x", [15, 15.5, 15.3])
def test_a_slanted_wall_thinner_than_a_cell_holds_water(angle, x):
    depth = np.zeros((12, 30))
    depth[:, :5] = 1
    site = Scenario(np.zeros((12, 30)), 40, initial_depth=depth, boundary="closed")
    assert simulate(site).max_depth[:, 25:].min() > 0.1
    assert simulate(site, [Wall(x, 6, angle, 20, 0.01, 3)]).max_depth[:, 25:].max() == 0


def test_overlapping_walls_add_up_in_any_order():
    site = tank()
    walls = [Wall(20.5, 5.5, 60 * k, 6, 1, height) for k, height in enumerate([0.1, 0.7, 2.3])]
    ground = simulate(site, walls).ground
    assert ground.max() == ground[22, 20] == pytest.approx(3.1)
    np.testing.assert_array_equal(simulate(site, walls[::-1]).ground, ground)


def test_plantings_equal_the_greatest_of_their_roughnesses_in_the_scenario():
    site, plantings = tank(), [Revegetation(15, 14, 2, 0.3), Revegetation(15, 14, 3, 0.2)]
    rows, columns = np.indices(site.grid.shape)
    distance = np.hypot(site.grid.x(columns) - 15, site.grid.y(rows) - 14)
    added = np.select([distance <= 2, distance <= 3], [0.3, 0.2])
    rough = simulate(site.replace(manning=0.02 + added))
    np.testing.assert_array_equal(simulate(site, plantings).max_depth, rough.max_depth)


def test_existing_measures_are_part_of_every_flood():
    old, new = Wall(16, 19, 90, 6, 1, 1), Wall(16, 9, 90, 6, 1, 1)
    assert simulate(tank(existing=[old]), [new]).objective == simulate(tank(), [old, new]).objective


def test_a_measure_off_the_map_or_on_solid_ground_changes_nothing():
    terrain = np.zeros((28, 28))
    terrain[:4] = np.nan
    site = tank(terrain=terrain)
    design = [Wall(-50, 5, 0, 4, 1, 1), Wall(14, 26, 0, 4, 1, 1), Revegetation(5, 99, 2, 1)]
    np.testing.assert_array_equal(simulate(site, design).max_depth, simulate(site).max_depth)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Wall(0, 0, 0, -1, 1, 1), "wall length must be greater than 0"),
        (lambda: Wall(math.nan, 0, 0, 1, 1, 1), "wall x must be a finite number"),
        (lambda: Design("design.geojson"), "load_design"),
        (lambda: template(tank(sizes={"wall": {"lenght": 3}}), "wall"), "Did you mean 'length'"),
    ],
)
def test_bad_measures_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
