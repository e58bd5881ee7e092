"""Differential evolution passes over the trials that have lost as they are bred."""

import numpy as np
import shapely

from ofmp_core import optimize
from ofmp_core.restriction import Restriction
from ofmp_core.search.regions import Regions
from ofmp_core.search.strategies import differential_evolution
from ofmp_core.search.strategies.differential_evolution import Population
from tests.sites import tank


def confined_to(geometry, monkeypatch):
    region = Restriction(geometry, tank().grid)
    monkeypatch.setattr(Regions, "around", lambda *_: region)


def test_passing_over_them_changes_nothing_that_is_simulated(monkeypatch):
    confined_to(shapely.box(12, 5, 17, 23), monkeypatch)
    for name, value in {"REPEATABLE_AHEAD": 1, "UNDER_WAY": 0, "LARGEST_BROOD": 1}.items():
        monkeypatch.setattr(differential_evolution, name, value)  # serial, as in the paper

    def search():
        run = optimize(tank(), 2, solver="de-pl", simulations=200, stack=True)
        return [trial[:3] for trial in run.history if trial.status != "infeasible"], run.history

    def all_of_them(self, _, vectors):
        return np.arange(len(vectors)), self._variables.outside(vectors, self.region)

    simulated, listed = search()
    monkeypatch.setattr(Population, "_hopeful", all_of_them)
    expected, bred = search()
    assert simulated == expected and len(listed) < 0.8 * len(bred)


def test_it_ends_when_every_rival_strays(monkeypatch):
    confined_to(shapely.box(12, 5, 17, 23), monkeypatch)
    monkeypatch.setattr(differential_evolution, "MOST_INFEASIBLE", 500)
    monkeypatch.setattr(Population, "_bred", lambda self, parents, _: self._members[parents] + 1e6)
    run = optimize(tank(), 1, solver="de-pl", simulations=200)
    assert run.simulations == 45 and "no further place" in " ".join(run.notes)


def test_broods_grow_as_soon_as_few_of_their_trials_can_be_simulated(monkeypatch):
    confined_to(shapely.box(12, 5, 17, 23), monkeypatch)
    monkeypatch.setattr(differential_evolution, "MOST_INFEASIBLE", 500)
    broods = []

    def astray(self, parents, _):
        broods.append(len(parents))
        return self._members[parents] + 1e6

    monkeypatch.setattr(Population, "_bred", astray)
    optimize(tank(), 1, solver="de-pl", simulations=200)
    assert broods[:3] == [8, 45 - 8, 45]  # while the first generation is still under way
