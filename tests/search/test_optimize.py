import threading
import time
from contextlib import closing
from itertools import count

import pytest
import shapely

from ofmp_core import (
    Asset,
    InputError,
    Search,
    Settings,
    SimulationError,
    Wall,
    evaluate,
    load_scenario,
    optimize,
)
from ofmp_core.cores import Share, available_cores
from ofmp_core.scoring.problem import Problem
from ofmp_core.search.closing import SHARE
from tests.sites import tank


@pytest.mark.parametrize(
    ("site", "options", "message"),
    [
        (tank(), {"solver": "de-pls"}, "Did you mean 'de-pl-s'"),
        (tank(), {"walls": 0}, "Ask for 1 to"),
        (tank(), {"walls": 1.5}, "whole number"),
        (tank(), {"seconds": -1}, "seconds must be greater than 0"),
        (tank(), {"alpha": 0}, "alpha must be greater than 0"),
        (tank(), {"start": [Wall(21, 19, 0, 4, 1, 1)]}, "stands on 'North'"),
        (tank(), {"walls": 2, "start": [Wall(15, 19, 0, 4, 1, 1)]}, "same numbers"),
        (tank(assets=()), {}, "no assets"),
        (tank(duration=0.1), {}, "reaches no asset"),
        (tank(initial_depth=0), {}, "no water enters"),
        (tank(), {"measures": ["wall"]}, "a number for each kind"),
        (tank(sizes={"walls": {"length": 3}}), {}, "Did you mean 'wall'"),
        ("one-house", {}, "load_scenario"),
    ],
)
def test_bad_requests_are_explained(site, options, message):
    with pytest.raises(InputError, match=message):
        optimize(site, **options)


def test_ctrl_c_returns_the_best_design_so_far():
    def interrupt(progress):
        if progress.state == "running" and progress.run.design:
            raise KeyboardInterrupt

    run = optimize(tank(), 1, seconds=600, progress=interrupt)
    assert run.objective == evaluate(tank(), run.design).objective < run.baseline_objective


def test_a_budget_in_seconds_ends_the_search():
    run = optimize(tank(), 1, seconds=0.3, simulations=10**9)
    assert run.seconds >= (1 - SHARE) * 0.3 and run.simulations < 10**6


def test_the_search_ends_once_no_harm_is_left():
    site = tank(assets=[Asset("Hut", shapely.box(19, 13, 20, 15), harmless_depth=0.05)])
    run = optimize(site, 4, simulations=5000)
    assert run.objective == 0 and run.simulations < 5000
    assert "no harm is left" in run.notes[-1]


@pytest.mark.parametrize("solver", ["de-d-s", "de-pl-s"])
def test_sequential_solvers_find_each_stage_on_their_way(solver):
    run = optimize(tank(), 3, solver=solver, simulations=150)
    tried = {trial.design for trial in run.history}
    leader = min((t for t in run.history if t.complete), key=lambda t: t.objective).design
    assert all(leader[: k + 1] in tried for k in range(3))
    sizes = [len(trial.design) for trial in run.history if trial.status != "infeasible"]
    assert [sizes.count(size) for size in (1, 2, 3)] == pytest.approx([50] * 3, abs=1)


def test_evolution_converges_on_the_best_wall_of_a_brute_force_scan():
    site = tank(assets=[Asset("House", shapely.box(20, 11, 24, 17))], duration=30)
    scan = [Wall(x + 0.5, y / 2, 90, 4, 1, 1) for x in range(12, 20) for y in range(22, 35)]
    least = min(evaluate(site, [wall]).objective for wall in scan)
    assert optimize(site, 1, solver="de-d", simulations=900).history[-1].best < 1.02 * least


def test_a_failure_in_the_background_is_reported(monkeypatch):
    attempt = Problem.attempt

    def unstable(problem, design, *bound, **how):
        if design:
            raise SimulationError("It blew up.")
        return attempt(problem, design, *bound, **how)

    monkeypatch.setattr(Problem, "attempt", unstable)
    with closing(Search(tank(), Settings())) as search:
        with pytest.raises(SimulationError):
            search.wait(60)
        assert (search.progress.state, search.progress.message) == ("failed", "It blew up.")


def test_one_unstable_design_does_not_lose_the_search(monkeypatch):
    attempt, calls = Problem.attempt, count()

    def once(problem, *task, **how):
        if not how.get("snapshots") and next(calls) == 9:
            raise SimulationError("It blew up.")
        return attempt(problem, *task, **how)

    monkeypatch.setattr(Problem, "attempt", once)
    run = optimize(tank(), 2, simulations=20)
    assert [trial.status for trial in run.history].count("failed") == 1
    assert run.simulations == 20 and run.design and "unstable" in run.notes[0]


def test_extending_a_running_search_never_shortens_it():
    with closing(Search(tank(), Settings({"wall": 1}, "de-d", seconds=600))) as search:
        with pytest.raises(InputError, match="the kind of budget that it has"):
            search.extend(simulations=1)
        search.extend(seconds=60)
        while search.progress.run is None:
            time.sleep(0.01)
        assert search.progress.run.settings.seconds == 660


def test_a_finished_search_leaves_no_threads():
    before = set(threading.enumerate())
    optimize(tank(), 1, simulations=10)
    for thread in set(threading.enumerate()) - before:
        thread.join(30)
        assert not thread.is_alive()


def test_searches_never_hold_more_than_the_cores_and_all_get_turns():
    holding, most, turns = [], [], []

    def work(share, name):
        with share.core():
            for _ in range(5):
                holding.append(name)
                most.append(len(holding))
                turns.append(name)
                time.sleep(0.02)
                holding.remove(name)
                share.give_way()

    searches = available_cores() + 2
    threads = [threading.Thread(target=work, args=(Share(), k)) for k in range(searches)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert max(most) == available_cores() and len(turns) == 5 * searches


def test_four_walls_on_pickering(data):
    site = load_scenario(data / "pickering" / "scenario.toml")
    run = optimize(site, 4, simulations=50)
    assert run.baseline_objective == pytest.approx(154_000, rel=0.05)  # an independent solver's
    assert run.confirmation.share > 0.25
