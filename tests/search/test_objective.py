import numpy as np
import pytest
import shapely

from ofmp_core import Asset, Design, Event, Revegetation, Wall, evaluate, simulate
from ofmp_core.scoring.feasibility import Rules, conflicts
from ofmp_core.scoring.problem import Problem
from tests.sites import tank

DESIGN = Design([Wall(15, 17, 70, 6, 1, 0.3)])
FLOODS = [Event("often", weight=3), Event("rare", scale=2)]


def test_several_floods_combine_as_a_weighted_mean_or_the_worst():
    often, rare = (simulate(tank().scaled(scale), DESIGN) for scale in (1, 2))
    mean = evaluate(tank(floods=FLOODS), DESIGN)
    assert mean.objective == pytest.approx(0.75 * often.objective + 0.25 * rare.objective)
    assert sum(mean.asset_objectives.values()) == pytest.approx(mean.objective)
    np.testing.assert_array_equal(mean.max_depth, np.maximum(often.max_depth, rare.max_depth))
    assert evaluate(tank(floods=FLOODS, combine="worst"), DESIGN).objective == rare.objective


@pytest.mark.parametrize("combine", ["mean", "worst"])
@pytest.mark.parametrize("share", [0.1, 0.5, 0.95, 1])
def test_a_bound_cuts_short_only_what_would_pass_it(combine, share):
    problem = Problem(tank(floods=FLOODS, combine=combine))
    exact = problem.solve(DESIGN).objective
    attempt = problem.attempt(DESIGN, share * exact)
    assert (attempt.outcome is None) == (share < 1)
    assert share * exact <= attempt.objective <= exact * (1 + 1e-12)


def test_penalties_are_the_volumes_that_the_docs_name():
    bare, built = simulate(tank()), simulate(tank(), DESIGN)
    outcome = evaluate(tank(overtopping_penalty=2, deepening_penalty=3), DESIGN)
    over = built.max_depth[built.ground > 0].max()
    deeper = np.maximum(built.max_depth - bare.max_depth - 0.1, 0).sum()
    assert over > 0 and deeper > 0
    assert outcome.penalties == pytest.approx(
        {"overtopping": 2 * 6 * over, "deepening": 3 * deeper}
    )
    assert outcome.objective == pytest.approx(built.objective + 12 * over + 3 * deeper)
    assert evaluate(tank(), DESIGN).objective == built.objective


def test_the_penalty_for_building_on_an_asset_is_equation_21c():
    rules = Rules(tank())
    assert rules.penalty(Wall(19, 18.5, 0, 4, 1, 1.5)) == 2 * 1.5
    assert rules.penalty(Revegetation(21.5, 19.5, 1, 0.2)) == pytest.approx(5 * 0.2)
    assert rules.penalty(Wall(18.5, 19, 90, 4, 1, 1)) == 0  # touching is not overlapping


def test_the_quick_test_of_the_rules_agrees_with_shapely():
    zone = shapely.Polygon([(-5, 20), (8, 27), (-5, 40)]) | shapely.box(3, -4, 12, -0.2)
    site, rng = tank(no_build=[zone]), np.random.default_rng(0)
    rules = Rules(site, searching=True)
    sites = shapely.union_all([zone, *(asset.geometry for asset in site.assets)])
    for x, y, angle in rng.random((500, 3)) * [28, 28, 180]:
        wall = Wall(x, y, angle, 4, 2, 1)
        assert (rules.penalty(wall) > 0) == wall.polygon.intersects(sites)


def test_conflicts_are_put_in_words():
    site = tank(assets=[Asset("Hut", shapely.box(5.1, 5.1, 5.3, 5.3))])
    site = site.replace(no_build=[shapely.box(20, 0, 28, 9)])
    places = [(5, 5.2), (5, 5.9), (22, 5), (50, 5), (12, 20)]
    assert conflicts(site, [Wall(x, y, 0, 3, 0.1, 1) for x, y in places]) == [
        "Wall 1 stands on 'Hut'.",
        "Wall 2 is so close to 'Hut' that they share a cell.",
        "Wall 3 is in a no-build zone.",
        "Wall 4 has its centre off the map.",
    ]
