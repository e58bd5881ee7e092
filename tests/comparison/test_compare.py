import csv
from statistics import fmean

import numpy as np
import pytest

from benchmarks import paper_findings
from ofmp_core import InputError, compare, optimize
from ofmp_core.comparison import Comparison, experiment
from ofmp_core.comparison.folder import Folder, fingerprint
from ofmp_core.comparison.scores import Score
from tests.results.helpers import channel, dam, two_streams

PLAN = {"solvers": ["de-d", "de-pl-s"], "walls": [1, 2], "seeds": 2, "simulations": 6}


def site():
    return channel(sizes={"wall": {"length": 5, "width": 1, "height": 2}})


@pytest.fixture
def searches(monkeypatch):
    """The settings of each search that is started. Plots are left out, for speed."""
    started, search = [], experiment._search

    def counted(scenario, settings, *rest):
        started.append(settings)
        return search(scenario, settings, *rest)

    monkeypatch.setattr(experiment, "_search", counted)
    monkeypatch.setattr(Folder, "publish", lambda *_: None)
    return started


def objectives(comparison):
    return {(s.solver, s.measures["wall"], s.seed): s.objective for s in comparison.scores}


def test_each_row_is_what_optimize_gives_for_its_settings(tmp_path):
    found = compare(site(), **PLAN, out=tmp_path)
    with (tmp_path / "results.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len({(row["solver"], row["wall"], row["seed"]) for row in rows}) == len(rows) == 8
    for row in rows[::3]:
        walls, seed = int(row["wall"]), int(row["seed"])
        run = optimize(site(), walls, solver=row["solver"], simulations=6, seed=seed)
        assert (float(row["objective"]), row["simulations"]) == (run.objective, "6")
    assert all(score.curve[-1][2] == score.objective for score in found.scores)
    assert "| 2 walls" in (tmp_path / "table.md").read_text("utf-8")
    assert (tmp_path / "convergence.png").read_bytes().startswith(b"\x89PNG")


def test_it_resumes_without_the_search_that_was_cut_short(tmp_path, searches):
    def interrupt(share, words):
        if words.startswith("search 4 "):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        compare(site(), **PLAN, out=tmp_path, progress=interrupt)
    kept = sorted(tmp_path.glob("searches/*"))
    assert len(kept) == 3
    kept[0].write_text('{"solver": "de')
    searches.clear()
    resumed = compare(site(), **PLAN, out=tmp_path)
    assert len(searches) == 6
    assert objectives(resumed) == objectives(compare(site(), **PLAN))
    searches.clear()
    compare(site(), **PLAN | {"seeds": 3}, out=tmp_path)
    assert [settings.seed for settings in searches] == [2] * 4


@pytest.mark.parametrize(
    ("scenario", "change", "words"),
    [
        (site(), {"simulations": 7}, "simulations = 3, not 7"),
        (site(), {"alpha": 2.0}, "alpha = unset"),
        (site(), {"seconds": 9}, "seconds"),
        (site().replace(manning=0.04), {}, "different scenario"),
    ],
)
def test_other_settings_are_not_mixed_in(tmp_path, searches, scenario, change, words):
    plan = {"solvers": "de-d", "walls": 1, "seeds": 1, "simulations": 3, "out": tmp_path}
    compare(site(), **plan)
    with pytest.raises(InputError, match=words):
        compare(scenario, **plan | change)
    assert len(searches) == 1


def test_searches_of_the_first_release_are_set_aside(tmp_path):
    (tmp_path / "searches").mkdir()
    (tmp_path / "searches" / "de-d_wall1_seed0.json").write_text("{}")
    (tmp_path / "comparison.json").write_text('{"format": 1, "conditions": {"simulations": 3}}')
    (tmp_path / "table.md").write_text("the old table")
    with pytest.warns(UserWarning, match="from an earlier OFMP"):
        found = compare(site(), "de-d", walls=1, seeds=1, simulations=3, out=tmp_path)
    assert [score.simulations for score in found.scores] == [3]
    assert (tmp_path / "earlier" / "table.md").read_text() == "the old table"
    assert (tmp_path / "earlier" / "searches" / "de-d_wall1_seed0.json").read_text() == "{}"
    again = compare(site(), "de-d", walls=1, seeds=1, simulations=3, out=tmp_path)
    assert again.scores[0].seconds == found.scores[0].seconds  # resumed, not run again


def test_the_fingerprint_follows_all_that_bears_on_a_search():
    base = two_streams()
    changed = [
        base.replace(terrain=base.terrain + 1e-9),
        base.replace(assets=base.assets[:1]),
        base.replace(existing=[dam(480_020)]),
        base.replace(sizes={}),
        base.replace(rain=1),
        base.scaled(1.1),
    ]
    assert len({fingerprint(scenario) for scenario in (base, *changed)}) == 7
    assert fingerprint(two_streams(description="reworded")) == fingerprint(base)


@pytest.mark.parametrize("wrong", [{"solvers": ["de-d", "nope"]}, {"walls": [1, -1]}, {"seeds": 0}])
def test_a_wrong_plan_is_refused_before_any_search(searches, wrong):
    with pytest.raises(InputError):
        compare(site(), **PLAN | wrong)
    assert not searches


def test_the_papers_means_give_the_papers_findings():
    scores = [
        Score(solver, {"wall": walls}, 0, mean, 200, 1, 1, ())
        for solver, means in paper_findings.PAPER.items()
        for walls, mean in enumerate(means, 1)
    ]
    found = Comparison("ICOLD", None, 1, tuple(scores))
    gains = [found.improvement(solver, over) for _, solver, over, _ in paper_findings.FINDINGS[:4]]
    assert np.round(gains, 2).tolist() == [0.59, 0.45, 0.24, 0.65]
    assert found.improvement("de-pl", "de-d", {"wall": 4}) == pytest.approx(0.6849, abs=1e-4)


def test_the_table_has_mean_spread_best_and_worst():
    values = {"de-d": (2.0, 4.0, 9.0), "guided": (1.0, 1.0, 1.0)}
    scores = [
        Score(solver, {"wall": 2}, seed, value, 10, 50, 1, ())
        for solver, own in values.items()
        for seed, value in enumerate(own)
    ]
    first, second = Comparison("Site", None, 50, tuple(scores)).table().rows
    assert first[:7] == ("2 walls", "de-d", "3", "5.00", "3.61", "2.00", "9.00")
    assert second[7] == f"{1 - 1 / fmean(values['de-d']):.0%}"
