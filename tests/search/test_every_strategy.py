"""What holds for every solver, including any added later."""

import time
from contextlib import closing

import numpy as np
import pytest
import shapely

from ofmp_core import Design, Event, Search, Series, Settings, Wall, evaluate, optimize
from ofmp_core.scoring.feasibility import conflicts
from ofmp_core.search import study
from ofmp_core.search.strategies import describe_solver, solver_names
from tests.sites import disc, tank

pytestmark = pytest.mark.parametrize("solver", solver_names())


def story(run):
    return [(trial.design, trial.objective, trial.status) for trial in run.history]


def test_it_improves_and_reports_the_truth(solver):
    site = tank()
    run = optimize(site, walls=2, solver=solver, simulations=40)
    assert run.objective < 0.9 * run.baseline_objective
    assert run.objective == evaluate(site, run.design).objective
    assert run.baseline_objective == evaluate(site).objective
    assert run.simulations == sum(trial.status != "infeasible" for trial in run.history) == 40
    assert run.history[-1].best == min(t.objective for t in run.history if t.complete)
    assert any(set(run.design) <= set(t.design) for t in run.history if t.objective == t.best)
    assert (np.diff([trial.best for trial in run.history]) <= 0).all()
    assert len(run.design) <= 2 and not conflicts(site, run.design)
    assert [s.objective for s in run.stages] == [
        evaluate(site, run.design[: k + 1]).objective for k in range(len(run.design))
    ]
    for trial in run.history:
        if trial.status == "infeasible":
            assert trial.objective > run.baseline_objective
        elif trial.status == "cut short":
            assert trial.objective <= evaluate(site, trial.design).objective * (1 + 1e-9)
        elif trial.status == "marked down":
            assert trial.objective > evaluate(site, trial.design).objective
    assert (run.restriction is None) == ("-d" in solver)
    if run.restriction is not None:
        assert all(run.restriction.distance(shapely.Point(m.x, m.y)) < 1e-6 for m in run.design)
    assert describe_solver(solver)


def test_a_seed_gives_one_result_on_any_number_of_workers(solver):
    budget = 20 if "rbfopt" in solver else 150
    one, three, other = (
        optimize(tank(), 2, solver=solver, simulations=budget, seed=seed, workers=workers)
        for seed, workers in ((5, 1), (5, 3), (6, 3))
    )
    assert story(one) == story(three) != story(other)


@pytest.mark.parametrize(("walls", "plantings"), [(0, 2), (1, 1)])
def test_plantings_and_mixed_designs(solver, walls, plantings):
    run = optimize(tank(), walls, plantings, solver=solver, simulations=24)
    kinds = sorted(measure.kind for measure in run.history[-1].design)
    assert kinds == ["revegetation"] * plantings + ["wall"] * walls
    assert run.objective < run.baseline_objective


def test_it_obeys_zones_existing_measures_penalties_and_several_floods(solver):
    zone = shapely.box(12, 14, 19, 28)
    site = tank(
        no_build=[zone],
        existing=[Wall(18, 8, 90, 3, 1, 1)],
        overtopping_penalty=0.1,
        deepening_penalty=0.1,
        floods=[
            Event("tank", weight=2),
            Event("storm", initial_depth=0, rain=Series([0, 5], [9000, 0])),
            Event("surge", initial_depth=0, boundary={"west": Series([0, 4, 8], [0, 0.5, 0])}),
        ],
    )
    run = optimize(site, 1, solver=solver, simulations=20)
    assert run.objective == evaluate(site, run.design).objective
    tried = [m for trial in run.history if trial.status != "infeasible" for m in trial.design]
    assert len(tried) == 20 and all((m.polygon & zone).area < 1e-6 for m in tried)


def test_it_ends_when_nothing_can_be_built(solver, monkeypatch):
    monkeypatch.setattr(study, "MOST_INFEASIBLE", 30)
    run = optimize(tank(no_build=[shapely.box(-9, -9, 40, 40)]), 2, solver=solver, simulations=5)
    assert (run.design, run.simulations, run.objective) == ((), 0, run.baseline_objective)
    assert "no further place" in " ".join(run.notes)


def test_it_improves_a_given_design(solver):
    start = Design([Wall(16, 22, 60, 5, 1, 1)])
    run = optimize(tank(), start=start, solver=solver, simulations=30)
    assert run.history[0].design == start
    assert run.history[-1].best < run.history[0].objective
    assert run.design[0].length == 5


def test_stop_keeps_the_best_and_continue_adds_to_it(solver):
    site = tank(initial_depth=2 * disc((28, 28), 14, 7, 6))
    with closing(Search(site, Settings({"wall": 2}, solver, seconds=600))) as search:
        while not (run := search.progress.run) or not run.design:
            assert search.progress.state in ("preparing", "running")
            time.sleep(0.01)
        search.stop()
        stopped = search.wait(60)
        assert stopped.history[-1].best <= run.history[-1].best and stopped.seconds < 600
        search.extend(simulations=10)
        more = search.wait(60)
    assert more.simulations == stopped.simulations + 10
    assert more.history[: len(stopped.history)] == stopped.history
    assert more.history[-1].best <= stopped.history[-1].best
