"""With levees, culverts, buildings and soil, each saving is still the plain run, bit for bit."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.cases import everything
from ofmp_core import Culvert, Damage, Design, Levee, Protection, Storage, Wall, simulate
from ofmp_core.flood import bands, simulation
from ofmp_core.flood.checkpoints import Trail
from ofmp_core.flood.domain import Domain
from ofmp_core.flood.simulation import Simulation
from tests.sites import same_flood

pytestmark = pytest.mark.usefixtures("early_paces")

RAINY = everything(cell=8, duration=400)
RIVER = RAINY.replace(rain=None, boundary={"west": "closed"})
DESIGN = Design(
    [
        Storage([(70, 150, 1.9), (80, 250, 1.9)], Culvert([(66, 200), (84, 200)], diameter=1.5)),
        Levee([(230, 180, 0.9), (380, 170, 0.5)]),
    ]
)


def finish(domain, design=DESIGN, trails=(), detailed=False, **options):
    run = Simulation(domain, Design(design), trails, detailed=detailed)
    assert run.run(**options)
    return run.flood()


def same_details(a, b):
    same_flood(a, b)
    np.testing.assert_array_equal(a.max_hazard, b.max_hazard)
    for name, gauge in a.gauges.items():
        np.testing.assert_array_equal(gauge.values, b.gauges[name].values)


@pytest.mark.parametrize("site", [RAINY, RIVER])
def test_skipping_dry_ground(site):
    skipping, plain = (finish(Domain(site, skip), detailed=True) for skip in (True, False))
    same_details(skipping, plain)
    assert skipping.volumes.infiltration > 0


@pytest.mark.parametrize("site", [RAINY, RIVER])
def test_several_threads(site, monkeypatch):
    monkeypatch.setattr(bands, "CELLS_PER_BAND", 16)
    monkeypatch.setattr(simulation, "CELLS_PER_BAND", 16)
    same_details(simulate(site, DESIGN, workers=3), simulate(site, DESIGN, workers=1))


def test_a_trial_has_the_same_flood_without_the_details():
    trial = finish(Domain(RAINY))
    same_flood(trial, simulate(RAINY, DESIGN, snapshots=True))
    assert trial.max_speed is trial.gauges is trial.asset_depths is None


def test_pickling_and_the_order_of_measures():
    site, design = pickle.loads(pickle.dumps((RAINY, DESIGN)))
    flood = pickle.loads(pickle.dumps(simulate(site, design[::-1])))
    same_details(flood, simulate(RAINY, DESIGN))


@pytest.fixture(scope="module")
def parent():
    domain = Domain(RIVER)
    trail = Trail(domain, DESIGN)
    finish(domain, trail=trail)
    return domain, trail


@settings(max_examples=30)
@given(x=st.floats(100, 390), y=st.floats(100, 300), kept=st.integers(0, 2), kind=st.integers(0, 2))
def test_restarting_from_a_checkpoint(parent, x, y, kept, kind):
    domain, trail = parent
    line = [(x, y - 30, 1.5), (x + 9, y + 30, 1.2)]
    outlet = Culvert([(x - 3, y), (x + 12, y)], diameter=1)
    added = Levee(line), Storage(line, outlet), Wall(x, y, x * y, 30, 8, 1, stacks=False)
    child = [*DESIGN[:kept], added[kind]]
    same_flood(finish(domain, child, [trail]), finish(domain, child))


def test_a_checkpoint_is_used_after_water_has_gone_through_a_culvert_and_over_a_crest(parent):
    domain, trail = parent
    child = Design([*DESIGN, Levee([(385, 150, 2), (385, 250, 2)])])
    found = trail.latest(child, domain.builder.works(child), np.inf)
    assert len(found.weirs) and len(found.culverts)
    same_flood(finish(domain, child, [trail]), finish(domain, child))


@pytest.mark.parametrize("damage", [None, Damage()])
@pytest.mark.parametrize("share", [0.3, 1.0])
def test_stopping_early_on_a_harm_that_is_no_sum(damage, share):
    domain = Domain(RIVER.replace(damage=damage).scaled(3))
    trail = Trail(domain, DESIGN)
    harms = finish(domain, trail=trail).asset_objectives
    design = Design([*DESIGN, Protection.of(RIVER.asset(max(harms, key=harms.get)), 5)])
    plain = finish(domain, design)
    assert 0 < plain.objective < sum(harms.values())
    runs = [Simulation(domain, design, trails, share * plain.objective) for trails in ([], [trail])]
    assert [run.run() for run in runs] == [share == 1] * 2
    if share == 1:
        same_flood(runs[1].flood(), plain)
    else:
        assert share * plain.objective < runs[0].objective == runs[1].objective <= plain.objective
        assert runs[0].cell_steps == runs[1].cell_steps < plain.cell_steps
