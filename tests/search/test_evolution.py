"""Differential evolution passes over the trials that have lost as they are bred."""

from collections import Counter

import numpy as np
import pytest
import shapely

from ofmp_core import load_scenario, optimize
from ofmp_core.restriction import Restriction
from ofmp_core.search.regions import Regions
from ofmp_core.search.strategies import differential_evolution
from ofmp_core.search.strategies.differential_evolution import Population
from ofmp_core.search.study import Study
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


@pytest.mark.parametrize("simulations", [30, 47, 200])
def test_turns_share_the_simulations_and_none_is_begun_in_vain(simulations, monkeypatch):
    begun, submit = set(), Study._submit

    def noted(study, proposal, *arguments, **keywords):
        begun.add(proposal.design)
        return submit(study, proposal, *arguments, **keywords)

    monkeypatch.setattr(Study, "_submit", noted)
    run = optimize(load_scenario("village"), 3, solver="de-d-s", simulations=simulations)
    simulated = [trial.design for trial in run.history if trial.status != "infeasible"]
    turns = Counter(map(len, simulated))
    assert begun == set(simulated) and len(simulated) == simulations
    assert sorted(turns) == [1, 2, 3] and max(turns.values()) - min(turns.values()) <= 1
