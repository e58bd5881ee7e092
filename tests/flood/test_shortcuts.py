"""No saving may change a result: each is compared, bit for bit, with the plain run."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ofmp_core import Design, Revegetation, Series, Wall, simulate
from ofmp_core.flood import bands, simulation
from ofmp_core.flood.checkpoints import Trail
from ofmp_core.flood.domain import Domain
from ofmp_core.flood.kernels import transfer
from ofmp_core.flood.simulation import Simulation
from tests.sites import hillside, same_flood

pytestmark = pytest.mark.usefixtures("early_paces")

TIDE = {"east": Series([0, 30, 60], [-8, -5, -7]), "north": "open"}
VARIANTS = [{}, {"manning": 0}, {"boundary": "open"}, {"boundary": TIDE}]
RAIN = {"rain": Series([20, 30, 35], [0, 500, 0])}


def finish(domain, design=(), trails=(), **options):
    run = Simulation(domain, Design(design), trails)
    assert run.run(**options)
    return run.flood()


@pytest.mark.parametrize("changes", [*VARIANTS, RAIN])
def test_skipping_dry_ground(changes):
    site = hillside(**changes)
    skipping, plain = finish(Domain(site)), finish(Domain(site, skip_dry=False))
    same_flood(skipping, plain)
    assert skipping.cell_steps < plain.cell_steps


def test_skipping_on_a_grid_with_more_than_64_blocks_in_a_row():
    site = hillside(shape=(12, 1100), inflows=(), assets=(), duration=30)
    site = site.replace(initial_depth=np.roll(site.initial_depth, 1005, axis=1))
    flood = finish(Domain(site))
    same_flood(flood, finish(Domain(site, skip_dry=False)))
    # Moved by whole blocks to where one word of bits holds it, it differs only in rounding.
    moved = site.replace(
        terrain=site.terrain[:, 960:], initial_depth=site.initial_depth[:, 960:], manning=0.035
    )
    np.testing.assert_allclose(finish(Domain(moved)).max_depth, flood.max_depth[:, 960:], atol=1e-6)


@pytest.mark.parametrize("changes", [*VARIANTS, RAIN])
@pytest.mark.parametrize("workers", [2, 5])
def test_several_threads(changes, workers, monkeypatch):
    monkeypatch.setattr(bands, "CELLS_PER_BAND", 16)
    monkeypatch.setattr(simulation, "CELLS_PER_BAND", 16)
    monkeypatch.setattr(simulation, "EFFORT", 2000)
    site = hillside(**changes)
    same_flood(simulate(site, workers=workers), simulate(site, workers=1))


def test_filling_and_reading_the_state_a_few_rows_at_a_time(parent, monkeypatch):
    domain, design, trail = parent
    child = [*design, Wall(90, 40, 0, 6, 2, 1)]
    whole = finish(domain, child)
    monkeypatch.setattr(transfer, "CELLS_AT_A_TIME", 500)
    same_flood(finish(domain, child, [trail]), whole)


def test_taking_snapshots():
    site = hillside(snapshot_interval=2)
    flood = simulate(site, snapshots=True)
    same_flood(flood, simulate(site))
    assert np.diff(flood.snapshots.times) == pytest.approx(2, abs=0.3)
    np.testing.assert_array_equal(flood.snapshots.v[-1], flood.final_v)


@pytest.mark.parametrize("share", [0.1, 0.9, 1.0])
def test_stopping_early_only_stops_a_loser(share):
    domain = Domain(hillside())
    plain = finish(domain)
    run = Simulation(domain, Design(), bound=share * plain.objective)
    finished = run.run()
    assert finished == (share == 1)
    if finished:
        same_flood(run.flood(), plain)
    else:
        assert share * plain.objective < run.objective <= plain.objective
        assert run.cell_steps < plain.cell_steps


@pytest.fixture(scope="module", params=VARIANTS)
def parent(request):
    domain, design = Domain(hillside(**request.param)), Design([Wall(70, 30, 70, 12, 2, 1)])
    trail = Trail(domain, design)
    finish(domain, design, trail=trail)
    return domain, design, trail


@given(x=st.floats(0, 140), y=st.floats(0, 80), keep=st.booleans(), plant=st.booleans())
def test_restarting_from_a_checkpoint(parent, x, y, keep, plant):
    domain, design, trail = parent
    measure = Revegetation(x, y, 5, 0.1) if plant else Wall(x, y, x * y, 12, 2, 1)
    child = [*design[:keep], measure]
    same_flood(finish(domain, child, [trail]), finish(domain, child))


def test_a_checkpoint_does_not_move_the_point_at_which_a_loser_stops(parent):
    domain, design, trail = parent
    restarted, plain = (Simulation(domain, design, trails, 1e-3) for trails in ([trail], []))
    assert not restarted.run() and not plain.run()
    assert (restarted.objective, restarted.cell_steps) == (plain.objective, plain.cell_steps)


def test_a_checkpoint_saves_work(parent):
    domain, design, trail = parent
    assert Simulation(domain, Design([*design, Wall(90, 40, 0, 6, 2, 1)]), [trail]).cell_steps > 0
