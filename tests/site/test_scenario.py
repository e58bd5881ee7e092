import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from ofmp_core import Asset, Event, Inflow, InputError, Scenario, Series, simulate
from ofmp_core.site.coverage import cover
from ofmp_core.site.resample import coarsened, refined
from tests.sites import hillside, tank

FLOW = Series([0, 1], [1, 1])
PLACES = st.floats(-2, 30).map(lambda metres: round(metres, 9))  # GEOS underflows near 1e-324


@given(x=PLACES, y=PLACES, radius=st.floats(0.1, 9))
def test_coverage_adds_up_to_the_area_on_the_map(x, y, radius):
    grid, centre = tank().grid, shapely.Point(x, y)
    ring = centre.buffer(radius) - centre.buffer(radius / 2)
    expected = (ring & shapely.box(*grid.bounds)).area
    assert cover(grid, [ring]).area.sum() == pytest.approx(expected, abs=1e-7)


def test_the_objective_weighs_each_cell_by_the_share_covered():
    depth = np.array([[1.0, 2.0], [3.0, 4.0]])
    assets = [
        Asset("hut", shapely.box(1, 11, 3, 12)),
        Asset("across", shapely.box(5, 2, 15, 4)),
        Asset("raised", shapely.box(11, 1, 12, 2), weight=3, harmless_depth=1.5),
    ]
    site = Scenario(-depth, 1, cell_size=10, initial_depth=depth, assets=assets, boundary="closed")
    expected = {"hut": 2 * 1, "across": 10 * 3 + 10 * 4, "raised": 3 * 2.5}
    assert simulate(site).asset_objectives == pytest.approx(expected)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"duration": 0}, "duration must be greater than 0"),
        ({"duration": "long"}, "duration must be a finite number"),
        ({"manning": -1}, "manning holds -1"),
        ({"manning": np.ones((3, 3))}, r"manning has shape \(3, 3\)"),
        ({"initial_depth": np.nan}, "initial_depth holds nan"),
        ({"terrain": np.full((28, 28), -9999)}, "declare it as no-data"),
        ({"terrain": [1, 2]}, "2-D array"),
        ({"boundary": "close"}, "Did you mean 'closed'"),
        ({"boundary": {"up": "open"}}, "Unknown side"),
        ({"inflows": [Inflow((99, 5), FLOW)]}, "off the grid"),
        ({"origin": (0, 50), "assets": (), "inflows": [Inflow((60, 5), FLOW)]}, "swapped"),
        ({"origin": (500, 0)}, "'North' lies off the terrain"),
        ({"floods": [Event("a"), Event("a")]}, "2 floods are named 'a'"),
        ({"floods": [Event("a", duration=-1)]}, "Flood 'a': duration"),
        ({"combine": "worse"}, "Did you mean 'worst'"),
        ({"existing": ["wall"]}, "existing must be a list of measures"),
        ({"existing": 5}, "existing must be a list"),
        ({"no_build": shapely.box(0, 0, 1, 1)}, "no_build must be a list"),
        ({"sizes": {"wall": 5}}, "a dict for each kind"),
        ({"notes": "abc"}, "notes must be a list"),
        ({"crs": "junk"}, "crs 'junk' is unknown"),
        ({"crs": "EPSG:4326"}, "crs is in degrees"),
        ({"durration": 5}, "Did you mean 'duration'"),
    ],
)
def test_bad_scenarios_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        tank(**changes)


def test_a_series_may_not_run_backwards():
    with pytest.raises(InputError, match="from 5 s to 4 s"):
        Series([0, 5, 4], [0, 0, 0])


def test_a_scenario_keeps_its_own_arrays():
    terrain = np.zeros((3, 3))
    site = Scenario(terrain, 1)
    terrain[0, 0] = 5
    assert site.terrain[0, 0] == 0 and not site.terrain.flags.writeable


def test_scaling_multiplies_all_the_water():
    site = hillside(rain=40)
    before, after = simulate(site).volumes, simulate(site.scaled(1.2)).volumes
    assert (after.initial, after.inflow) == pytest.approx(
        (1.2 * before.initial, 1.2 * before.inflow)
    )


def test_scaling_a_surge_leaves_the_sea_at_its_level():
    site = tank(boundary={"west": Series([0, 5], [1, 2])})
    larger = site.scaled(1.5)
    assert larger.boundary["west"].values.tolist() == [1, 2.5]
    np.testing.assert_array_equal(larger.initial_depth, site.initial_depth)


@pytest.mark.parametrize("regrid", [refined, lambda s: coarsened(s, 2), lambda s: coarsened(s, 3)])
def test_resampling_keeps_the_water_and_the_place(regrid):
    site = hillside()
    site = site.replace(floods=[Event("a", scale=2, initial_depth=site.initial_depth / 2)])
    other = regrid(site)
    assert (other.grid.west, other.grid.north) == (site.grid.west, site.grid.north)
    before, after = simulate(site).volumes, simulate(other).volumes
    assert (after.initial, after.inflow) == pytest.approx((before.initial, before.inflow))


def test_refining_keeps_planes_plane_and_crests_high():
    terrain = np.tile(np.arange(8.0), (4, 1))
    assert refined(Scenario(terrain, 1)).terrain[0, 2:-2] == pytest.approx(np.arange(12) / 2 + 0.75)
    terrain[:, 4] = 20
    assert refined(Scenario(terrain, 1)).terrain[0, 8:10].tolist() == [20, 20]


def test_numbers_stay_numbers_when_a_scenario_is_changed():
    site = Scenario(np.zeros((2, 2)), 600, rain=36, manning=0.05, boundary="closed")
    changed = site.replace(terrain=np.zeros((1, 5)), duration=1200)
    assert simulate(changed).volumes.final == pytest.approx(5 * 0.012)
    assert changed.manning.tolist() == [[0.05] * 5]
    assert site.replace(duration=5).terrain is site.terrain


def test_resampling_leaves_the_sea_of_a_scaled_surge_at_its_level():
    surge = Event("surge", scale=2, initial_depth=1.0, boundary={"west": Series([0, 5], [1, 2])})
    assert (refined(tank(floods=[surge])).cases["surge"].initial_depth == 1).all()
