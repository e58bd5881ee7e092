"""Larger cells keep the crests of banks that their mean would erase."""

import numpy as np
import pytest
import shapely
from scipy.ndimage import label

from ofmp_core import Culvert, Inflow, Scenario, Series, simulate
from ofmp_core.site.banks import _lowest_passes
from ofmp_core.site.resample import coarsened

CREST = 1.5


def field(angle, gap=False, discharge=2.0):
    """Level ground with a bank 2 m wide through it, and water poured in on its western side."""
    y, x = np.indices((60, 60))[:, ::-1] - 29.3
    across = x * np.cos(np.radians(angle)) + y * np.sin(np.radians(angle))
    bank = (np.abs(across) < 1) & ~(gap & (np.hypot(x, y) < 2))
    inflow = Inflow((3, 20), Series.constant(discharge, 600))
    return Scenario(bank * CREST, 600, inflows=[inflow], boundary="closed")


@pytest.mark.parametrize("factor", [3, 5, 7])
@pytest.mark.parametrize("angle", [0, 20, 45, 70])
def test_a_bank_holds_at_any_angle_and_cell_size(angle, factor):
    coarse = coarsened(field(angle), factor)
    assert {z for bank in coarse.banks for *_, z in bank.coords} == {CREST}
    depth = simulate(coarse).max_depth
    assert 0.6 < depth.max() < CREST
    assert depth[0, -1] == 0


def test_without_its_crest_the_bank_is_lost():
    assert simulate(coarsened(field(20), 5).replace(banks=())).max_depth[0, -1] > 0.1


@pytest.mark.parametrize("changes", [{"gap": True}, {"discharge": 9}], ids=["gap", "overtopped"])
def test_water_passes_where_it_did(changes):
    assert simulate(coarsened(field(20, **changes), 5)).max_depth[0, -1] > 0.05


@pytest.mark.parametrize("factor", [3, 5, 6, 10])
def test_a_short_culvert_still_passes_through_the_bank(factor):
    site = field(0).replace(culverts=[Culvert([(26.5, 30.5), (32.5, 30.5)], diameter=1)])
    fine, coarse = (simulate(s).max_depth[0, -1] for s in (site, coarsened(site, factor)))
    assert coarse == pytest.approx(fine, rel=0.5)  # the bank moves to a face, and the head with it


@pytest.mark.parametrize("slope", [0, 0.02, 0.5])
def test_a_hillside_has_no_banks(slope):
    y, x = np.indices((40, 40))
    rough = 0.04 * np.random.default_rng(0).random(x.shape)
    assert coarsened(Scenario(slope * (x + 0.3 * y) + rough, 1), 4).banks == ()


def test_a_ring_stays_closed():
    distance = np.hypot(*(np.indices((60, 60)) - 30))
    coarse = coarsened(Scenario((np.abs(distance - 18) < 1) * CREST, 1), 5)
    assert shapely.polygonize(coarse.banks).contains(shapely.Point(30, 30))


def test_passes_match_flooding_level_by_level():
    maps = np.random.default_rng(1).random((30, 5, 10))
    corner, zero = np.full(30, 4), np.zeros(30, int)
    found = _lowest_passes(maps, (zero, zero), (corner, corner + 5), np.zeros(30))
    for ground, level in zip(maps, found, strict=True):
        joined = (label(ground <= trial)[0] for trial in np.sort(ground, axis=None))
        first = next(k for k, pools in enumerate(joined) if pools[0, 0] == pools[4, 9] > 0)
        assert level == np.sort(ground, axis=None)[first]
