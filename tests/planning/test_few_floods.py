"""Plans whose time holds only a few floods."""

import pytest

from ofmp_core import Design, Levee, Outcome, evaluate, plan
from ofmp_core.scoring.problem import Problem
from ofmp_core.search.budget import Budget
from ofmp_core.search.closing import SHARE
from ofmp_core.search.planning.doors import Doors
from ofmp_core.search.planning.drafts import Built, Draft
from ofmp_core.search.planning.ledger import Ledger
from tests.planning.sites import valley

MONEY = 500_000


@pytest.fixture
def ledger():
    found = Ledger(evaluate(valley()), Doors(Problem(valley()), False), MONEY)
    found.narrow = True
    return found


def scheme(ledger, cost, removes):
    """One with made-up figures: its cost in budgets, and the share of the harm that it removes."""
    left = (1 - removes) * ledger.nothing.merit
    design = Design([Levee([(100, 200, 9), (200, 200, 9)])])
    harm = ledger.nothing.outcome.asset_objectives
    outcome = Outcome(design, ledger.nothing.outcome.floods, left, harm, {})
    return Built(Draft(), outcome, cost * MONEY, left)


def test_beside_a_scheme_that_may_come_out_too_dear_a_cheaper_one_is_tried(ledger):
    twin, cheaper = (ledger.hope(scheme(ledger, *figures)) for figures in ((0.96, 0.8), (0.6, 0.4)))
    ledger.expected[Draft()] = ledger.hope(scheme(ledger, 0.95, 0.7))
    assert ledger.promises([twin, cheaper]) == pytest.approx([0, 0.4])
    assert ledger.promises([twin, cheaper], known_only=True) == pytest.approx([0.8, 0.4])
    ledger.add(scheme(ledger, 0.5, 0.3))
    assert ledger.promises([twin, cheaper]) == pytest.approx([0.1, 0])


@pytest.mark.parametrize(
    ("cost", "removes", "waits"), [(1.02, 0.7, True), (1.02, 0.32, False), (1.6, 0.9, False)]
)
def test_only_a_far_better_scheme_just_over_the_budget_is_waited_for(ledger, cost, removes, waits):
    ledger.add(scheme(ledger, cost, removes))
    assert ledger.empty_handed
    ledger.add(scheme(ledger, 0.5, 0.3))
    assert not ledger.empty_handed and ledger.nearly_better == waits


def test_the_time_kept_for_confirming_goes_to_the_search_until_it_has_a_scheme(monkeypatch):
    seconds, ends = 60, (1 - SHARE) * 60

    def clock(budget):
        """The first trial, which can only be a sketch, takes all the time of the search."""
        return ends + 0.25 * budget.simulations if budget.simulations else 10

    monkeypatch.setattr(Outcome, "seconds", 10)
    monkeypatch.setattr(Budget, "seconds", property(clock))
    run = plan(valley(), MONEY, kinds=["levee"], seconds=seconds, workers=2)
    assert 0 < run.cost <= MONEY and run.share_removed > 0
    assert run.objective == evaluate(valley(), run.design).objective
    assert run.history[-1].seconds < seconds


def test_a_cost_that_is_guessed_below_zero_is_not_aimed_at(ledger):
    ledger.expected[Draft()] = ledger.hope(scheme(ledger, -0.01, 0.1))
    assert ledger.aim().sums.tolist() == [MONEY]
