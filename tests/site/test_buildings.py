"""Buildings that are solid, rough, or already standing in the terrain."""

import numpy as np
import pytest
import shapely

from ofmp_core import Asset, Damage, Inflow, Scenario, Series, load_scenario, simulate
from ofmp_core.site.resample import coarsened, refined

HOUSE = shapely.box(8, 8, 14, 12)
UNDER = np.s_[8:12, 8:14]


def pool(depth=0.5, roof=0.0, **changes):
    """A house of 24 m² in still water."""
    terrain = np.zeros((20, 20))
    terrain[UNDER] = roof
    water = np.where(terrain == 0, depth, 0)
    site = Scenario(terrain, 5, initial_depth=water, boundary="closed", assets=[Asset("A", HOUSE)])
    return site.replace(**changes)


@pytest.mark.parametrize("regrid", [lambda s: s, refined], ids=["own cells", "finer"])
@pytest.mark.parametrize(
    ("buildings", "roof"),
    [("open", 0), ("rough", 0), ("block", 0), ("block", 3), ("block", np.nan), ("rough", 3)],
)
def test_every_kind_of_house_reads_the_same_water(buildings, roof, regrid):
    site = regrid(pool(roof=roof, buildings=buildings))
    assert simulate(site).objective == pytest.approx(0.5 * 24, rel=1e-5)
    assert not any("raised" in warning for warning in site.warnings)


@pytest.mark.parametrize("roof", [0, 3, np.nan])
def test_damage_reads_the_water_against_a_house_that_the_terrain_holds(roof):
    assert simulate(pool(roof=roof, damage=Damage())).objective == pytest.approx(0.25 * 720 * 24)


def test_a_raised_house_is_scored_as_before_unless_asked_and_draws_a_warning():
    site = pool(roof=3)
    assert simulate(site).objective == 0
    (warning,) = site.warnings
    assert "raised buildings" in warning
    assert 'buildings = "block"' in warning


def test_a_house_on_a_hillside_is_not_raised():
    assert not pool(terrain=np.indices((20, 20))[1] * 0.6).footprints.raised.any()


def test_larger_cells_do_not_make_a_mound_of_a_blocked_house():
    assert not coarsened(pool(roof=3, buildings="block"), 4).terrain.any()


def test_a_blocked_house_stays_dry_inside_and_its_rain_is_not_lost():
    flood = simulate(pool(0, buildings="block", rain=360, duration=100))
    assert not np.nan_to_num(flood.max_depth[UNDER]).any()
    assert flood.volumes.final == pytest.approx(0.01 * 400, rel=1e-4)


def test_the_middle_of_a_terrace_reads_its_front_and_back():
    terrace = [Asset(f"No. {k}", shapely.box(4 * k, 8, 4 * k + 4, 12)) for k in range(5)]
    site = pool(assets=terrace, buildings="block")
    water = np.where(np.arange(20)[:, None] < 8, 0.6, 0.2) * ~site.solid
    np.testing.assert_allclose(site.exposure.depths(water), 0.6)
    np.testing.assert_allclose(site.exposure.harm(water), 16 * 0.4)


def test_a_full_ditch_beside_a_house_does_no_harm():
    terrain = np.zeros((20, 20))
    terrain[12] = -1
    site = pool(terrain=terrain, buildings="block")
    assert not site.exposure.harm(-terrain * 0.9).any()
    np.testing.assert_allclose(site.exposure.depths(0.25 - terrain), 0.25)


def test_an_inflow_inside_a_blocked_house_comes_out_beside_it():
    inflow = Inflow((10, 10), Series.constant(2, 5))
    flood = simulate(pool(0, buildings="block", inflows=[inflow]))
    assert flood.volumes.final == pytest.approx(10, rel=1e-4)


def test_a_rough_house_adds_friction_by_the_share_that_it_covers():
    site = pool(assets=[Asset("A", shapely.box(8, 8, 9.5, 9))], buildings="rough", manning=0.03)
    halfway = np.sqrt((0.5**2 + 0.03**2) / 2)
    np.testing.assert_allclose(site.roughness[11, 8:11], [0.5, halfway, 0.03], 1e-6)


def test_merewether_is_the_same_site_with_its_houses_raised_or_not(data):
    bare, raised = (
        load_scenario(data / "merewether" / name).replace(buildings="block")
        for name in ("scenario.toml", "raised_houses.toml")
    )
    level = np.nanmedian(bare.terrain)
    harms = [
        site.exposure.harm(np.where(site.solid, 0, np.clip(level - bare.terrain, 0, 0.5))).sum()
        for site in (bare, raised)
    ]
    assert harms[1] == pytest.approx(harms[0], rel=0.1)
