"""What a scheme must keep on its way from coarse cells to the scenario's own."""

from random import Random

import numpy as np
import pytest
import shapely

from ofmp_core import Inflow, Levee, Scenario, Series, evaluate, plan
from ofmp_core.scoring.problem import Problem
from ofmp_core.search.planning import reshaping
from ofmp_core.search.planning.benches import Benches, Carried
from ofmp_core.search.planning.doors import Doors
from ofmp_core.search.planning.drafts import Built, Draft
from ofmp_core.search.planning.ledger import Ledger
from ofmp_core.search.planning.lines import Tracer
from ofmp_core.search.planning.planner import Planner
from ofmp_core.search.planning.polish import Polisher
from ofmp_core.search.planning.spread import carried
from ofmp_core.search.planning.water import levels
from ofmp_core.site.resample import refined
from tests.planning.sites import CELL, houses, valley

Y, X = (np.mgrid[26:0:-1, 1:45] - 0.5) * CELL


def island(tilt):
    """A river that parts round an island. A positive `tilt` deepens the northern arm."""
    ridge = 4 * np.exp(-(((Y - 130) / 25) ** 2) - ((X - 220) / 90) ** 4)
    banks = 3 * ((Y - 130) / 130) ** 6
    return valley(terrain=banks + ridge - 0.003 * X - tilt * (Y - 130))


def tracer_of(site, coarse=None):
    return Tracer(site, evaluate(site, snapshots=True, workers=1), coarse)


def test_the_arm_that_stays_open_on_coarse_cells_is_the_one_kept_open_on_fine_ones():
    coarse, fine = tracer_of(island(0.001)), refined(island(-0.001))
    north, south = [240 + 130j, 240 + 255j], [240 + 130j, 240 + 5j]

    def forbidden(tracer):
        return [bool(tracer.dams(tracer.line(corners))) for corners in (north, south)]

    assert forbidden(tracer_of(fine)) == [False, True]
    assert forbidden(tracer_of(fine, coarse)) == forbidden(coarse) == [True, False]


def test_the_shadow_of_a_wing_on_coarse_cells_is_expected_on_fine_ones():
    gate = shapely.LineString([(15, 40), (15, 220)])
    site = Scenario(
        -0.02 * X + 2 * ((Y - 130) / 130) ** 8,
        500,
        cell_size=CELL,
        manning=0.03,
        inflows=[Inflow(gate, Series([0, 500], [60, 60]))],
        boundary={"west": "closed", "east": "critical"},
        assets=houses((252, 182), (272, 192)),
    )
    fine, wing = refined(site), Levee([(200, 255, 9), (240, 160, 9)])

    def benches(scenario):
        tracer, baseline = tracer_of(scenario), evaluate(scenario, workers=1)
        ledger = Ledger(baseline, Doors(Problem(scenario), False), None)
        return Benches(tracer, ledger, Random(0)), tracer.land, levels(scenario, baseline.floods)

    (rough, coarse_land, before), (own, land, without) = benches(site), benches(fine)
    outcome = evaluate(site, [wing], workers=1)
    built = Built(Draft(lines=(wing.line,)), outcome, wing.cost(site), outcome.objective)
    level = carried(land, without, coarse_land, before, levels(site, outcome.floods))
    bench = own.of(built, Carried(level, rough.of(built).guesser.shaded, 2))
    blind = benches(fine)[0].of(built, Carried(level, np.zeros(2), 2))
    whole, left = (evaluate(fine, design, workers=1).objective for design in ([], [wing]))
    assert blind.guess.harm.sum() > left + 0.5 * whole
    assert bench.guess.harm.sum() == pytest.approx(left, abs=0.3 * whole)


@pytest.mark.parametrize(("tries", "has_levees"), [(reshaping.TRIES, True), (1, False)])
def test_lines_that_one_annealing_loses_on_fine_cells_get_another(monkeypatch, tries, has_levees):
    site, anneal, begun = valley(), reshaping.Reshaper._anneal, []

    def loses_all_at_first(self, bench, *terms, **options):
        if len(bench.guess.level) < site.grid.size or any(bench is other for other in begun):
            return anneal(self, bench, *terms, **options)
        begun.append(bench)
        return bench.guesser.guess([])

    monkeypatch.setattr(reshaping.Reshaper, "_anneal", loses_all_at_first)
    monkeypatch.setattr(reshaping, "TRIES", tries)
    monkeypatch.setattr(Planner, "_coarsening", lambda _: 2)
    run = plan(site, kinds=["levee"], simulations=12, workers=1)
    assert begun and bool(run.design) == has_levees


@pytest.mark.parametrize("way", [1, -1])
def test_an_end_that_falls_just_short_of_the_shore_is_tied_in_if_that_pays(way):
    site = valley()
    tracer, baseline = tracer_of(site), evaluate(site, workers=1)
    ledger = Ledger(baseline, Doors(Problem(site), False), None)
    guesser = Benches(tracer, ledger, Random(0)).of(ledger.nothing).guesser
    short = guesser.guess([tracer.line([140 + 195j, 140 + 160j, 210 + 160j, 210 + 255j][::way])])
    polisher, hamlet = Polisher(tracer, guesser, Random(0), CELL), slice(5)
    tied = polisher.tied_in(short, baseline.objective / short.cost)
    assert short.harm[hamlet].all() and not tied.harm[hamlet].any()
    assert not tied.lines[0].faults and not tied.lines[0].outflanked(tied.level)
    assert polisher.tied_in(short, 1e6).cost <= short.cost
