"""The built-in scenarios open as users' files do, and teach what they say."""

from pathlib import Path

import numpy as np
import pytest

from assets import make_scenarios
from ofmp_core import evaluate, load_scenario, optimize
from ofmp_core.files.scenario.builtin import builtin_scenarios

ASSETS = Path(__file__).parents[1] / "assets"
NAMES = list(builtin_scenarios())
FOR_WALLS = [name for name in NAMES if name != "river-town"]


def test_the_index_lists_every_folder():
    folders = [path.name for path in (ASSETS / "scenarios").iterdir() if path.is_dir()]
    assert sorted(NAMES) == sorted(folders)


@pytest.mark.parametrize("name", NAMES)
def test_it_says_that_it_is_made_up_and_draws_no_warning(name):
    scenario = load_scenario(name)
    assert "made-up" in scenario.description
    assert not (scenario.notes or scenario.warnings)


@pytest.mark.parametrize("name", FOR_WALLS)
def test_every_asset_starts_dry_and_gets_wet_in_every_flood(name):
    scenario = load_scenario(name)
    for case, flood in zip(scenario.cases.values(), evaluate(scenario).floods, strict=True):
        assert not case.exposure.harm(case.initial_depth).any()
        for asset in scenario.assets:
            assert flood.asset_objectives[asset.name] / asset.geometry.area > 0.02, asset.name


@pytest.mark.parametrize("name", FOR_WALLS)
def test_a_short_search_finds_an_improvement(name):
    assert optimize(load_scenario(name), walls=1, simulations=24).share_removed > 0.02


def test_the_old_bank_of_river_town_holds_only_the_commonest_flood():
    town = load_scenario("river-town")
    behind = np.array(["Meadow Way" in asset.name for asset in town.assets])
    floods = evaluate(town).floods
    common, rare, rarest = (town.exposure.depths(flood.max_depth) > 0.1 for flood in floods)
    assert not town.exposure.harm(town.initial_depth).any()
    assert 50 < common.sum() < rare.sum() < rarest.sum() < len(town.assets)
    assert not common[behind].any()
    assert rarest[behind].all()


def test_only_the_design_for_both_floods_holds_in_both():
    scenario = load_scenario("two-floods")
    unmitigated = np.array([flood.objective for flood in evaluate(scenario).floods])

    def shares_left(searched, simulations):
        design = optimize(searched, walls=4, simulations=simulations).design
        return [flood.objective for flood in evaluate(scenario, design).floods] / unmitigated

    for own, case in enumerate(scenario.cases.values()):
        left = shares_left(case, 100)
        assert left[own] < 0.1
        assert left[1 - own] > 0.7
    # Rounding differs between processors and changes the search's path, so the bar is loose.
    assert shares_left(scenario, 240).max() < 0.35


def test_the_script_makes_the_committed_files(tmp_path, monkeypatch):
    monkeypatch.setattr(make_scenarios, "FOLDER", tmp_path)
    make_scenarios.main()
    for name, builtin in builtin_scenarios().items():
        for path in [builtin.path, *builtin.path.parent.glob("*.csv")]:
            (tmp_path / name / path.name).write_bytes(path.read_bytes())
        made, committed = load_scenario(tmp_path / name / "scenario.toml"), load_scenario(name)
        np.testing.assert_allclose(made.terrain, committed.terrain, atol=0.11)
        for ours, theirs in zip(made.cases.values(), committed.cases.values(), strict=True):
            np.testing.assert_allclose(ours.initial_depth, theirs.initial_depth, atol=0.002)
        for ours, theirs in zip(made.assets, committed.assets, strict=True):
            assert ours.name == theirs.name
            assert ours.geometry.equals_exact(theirs.geometry, 0.2)
