from dataclasses import replace

import numpy as np
import pytest
from shapely import box

from ofmp_core import Asset, Event, Levee, Revegetation, Wall, assess, simulate
from ofmp_core.assessment import examiner
from ofmp_core.assessment.findings import Benefit
from ofmp_core.errors import Interrupted
from tests.results.helpers import channel, dam


def warned(assessment, words):
    return [warning for warning in assessment.warnings if words in warning]


def test_a_sound_dam_passes_every_check_of_its_benefit():
    found = assess(channel(), [dam(20.5)])
    for benefit in (found.as_designed, found.finer, found.larger, *found.shifted.values()):
        assert benefit.baseline_objective > 1
        assert benefit.share_removed == 1
    assert not found.depends_on_grid
    assert not found.worse_off
    assert found.measures[0].loss == found.as_designed.baseline_objective


def test_each_check_has_its_own_baseline():
    scenario = channel()
    found = assess(scenario, [dam(20.5)])
    larger = channel(initial_depth=scenario.initial_depth * 1.2)
    finer = scenario.replace(
        terrain=np.zeros((24, 80)),
        cell_size=0.5,
        manning=0.035,
        initial_depth=np.kron(scenario.initial_depth, np.ones((2, 2))),
    )
    assert found.larger.baseline_objective == pytest.approx(simulate(larger).objective)
    assert found.finer.baseline_objective == pytest.approx(simulate(finer).objective)
    assert found.finer.baseline_objective != found.as_designed.baseline_objective


def test_a_wall_that_seals_only_thanks_to_the_grid_is_caught():
    # It leaves 0.8 m open at each bank, but crosses all twelve cells of 1 m.
    short = Wall(20.5, 6, angle=90, length=10.4, width=1, height=2)
    found = assess(channel(), [short])
    assert found.as_designed.share_removed == 1
    assert found.finer.share_removed < 0.9
    assert found.shifted["east"].share_removed == 1
    assert found.shifted["north"].share_removed < 0.9
    assert found.depends_on_grid
    assert warned(found, "on cells of half the size the design")
    assert warned(found, "moved half a cell")


def test_the_neighbour_behind_a_dam_is_worse_off_and_on_the_wetter_map():
    scenario = channel(assets=[*channel().assets, Asset("Farm", box(16, 4, 19, 8))])
    found = assess(scenario, [dam(20.5)])
    assert [entry.asset for entry in found.worse_off] == ["Farm"]
    assert warned(found, "Farm")
    deeper = simulate(scenario, [dam(20.5)]).max_depth - simulate(scenario).max_depth > 0.1
    assert np.array_equal(found.wetter, deeper)
    assert found.wetter[:, 19].all() and not found.wetter[:, 20:].any()
    assert found.wetter_area == deeper.sum()


def test_freeboard_beside_a_lake_at_rest_is_height_less_depth():
    lake = np.zeros((12, 40))
    lake[:, :20] = 0.8
    scenario = channel(initial_depth=lake)
    held = assess(scenario, [dam(20.5, 0.9), dam(28.5), Revegetation(25, 6, 2, 0.1)])
    first, second, plants = held.measures
    assert first.freeboard == pytest.approx(0.1, abs=1e-4)
    assert (second.has_crest, second.freeboard) == (True, None)
    assert (plants.has_crest, plants.freeboard) == (False, None)
    assert not warned(held, "passes over")
    spilled = assess(scenario, [dam(20.5, 0.5)])
    assert -0.3 <= spilled.measures[0].freeboard < -0.1
    assert warned(spilled, "passes over wall 1")


def test_a_wall_that_holds_only_this_flood_fails_the_larger_one():
    lake = np.zeros((12, 40))
    lake[:, :20] = 2.0
    found = assess(channel(initial_depth=lake), [dam(20.5, 2.01)])
    assert found.as_designed.share_removed == 1
    assert warned(found, "a fifth larger")


def test_only_the_useless_measure_is_pointed_out():
    found = assess(channel(), [Wall(38.5, 2, 0, 2, 1, 1), dam(20.5)])
    assert [check.useless for check in found.measures] == [True, False]
    assert found.measures[0].loss == 0
    assert "wall 1" in warned(found, "Useless")[0]


def test_harm_in_one_flood_is_not_hidden_by_a_gain_in_another():
    from_west = channel().initial_depth
    from_east = np.zeros((12, 40))
    from_east[:, 37:] = 1.0
    floods = [Event("West", 9), Event("East", initial_depth=from_east)]
    found = assess(channel(initial_depth=from_west, floods=floods), [dam(30.5)])
    assert found.as_designed.share_removed > 0.5
    assert [(entry.asset, entry.flood) for entry in found.worse_off] == [("House", "East")]
    assert found.wetter[:, 29].all() and found.wetter[:, 31].all()


@pytest.mark.parametrize(
    ("designed", "finer", "depends"),
    [
        (0.8, 0.72, False),
        (0.8, 0.68, True),
        (0.8, 0.95, True),
        (0.1, 0.06, True),
        (0.01, 0.005, False),
    ],
)
def test_the_documented_margin_decides_a_warning(designed, finer, depends):
    claim = Benefit(100, 100 * (1 - designed))
    found = replace(
        assess(channel(), []),
        as_designed=claim,
        shifted={"north": claim},
        finer=Benefit(100, 100 * (1 - finer)),
    )
    assert found.depends_on_grid == depends == bool(warned(found, "depends on the grid"))


@pytest.mark.parametrize(
    ("assets", "design"),
    [([], [dam(20.5)]), (channel().assets, []), (channel().assets, [dam(37.5)])],
)
def test_no_benefit_is_not_passed_as_a_benefit_that_holds(assets, design):
    assert warned(assess(channel(assets=assets), design), "no benefit")


def test_a_grid_too_large_to_refine_is_said_to_be_unchecked(monkeypatch):
    monkeypatch.setattr(examiner, "MAX_CELLS", 1000)
    found = assess(channel(), [dam(20.5)])
    assert found.finer is None
    assert warned(found, "too large")


def test_progress_rises_to_one_and_a_stop_is_obeyed():
    seen = []
    assess(channel(), [dam(20.5)], progress=lambda share, _: seen.append(share))
    assert seen == sorted(set(seen)) and (seen[0], seen[-1]) == (0, 1)
    seen.clear()
    with pytest.raises(Interrupted):
        assess(channel(), [], progress=lambda *_: seen.append(1), should_stop=lambda: len(seen) > 1)
    assert len(seen) == 2


def test_a_shifted_levee_stays_tied_to_the_defence_that_it_meets():
    site = channel(defences=[[(20, 0, 2), (20, 6, 2)]])
    found = assess(site, [Levee([(20, 6, 2), (20, 12, 2)])])
    assert [benefit.share_removed for benefit in found.shifted.values()] == [1] * 4
