import numpy as np
import pytest

from ofmp_core import Design, Event, InputError, Scenario, SimulationError, Wall, simulate
from ofmp_core.errors import Interrupted
from ofmp_core.flood import snapshots
from ofmp_core.flood.domain import Domain
from ofmp_core.flood.estimate import CELL_STEPS_PER_SECOND, estimate_seconds
from ofmp_core.flood.kernels import layout, stepping
from ofmp_core.flood.simulation import Simulation
from ofmp_core.flood.walls import freeboards
from tests.sites import hillside, tank


@pytest.mark.parametrize(
    ("field", "value", "message"),
    [(layout.H, 9, "cannot account"), (layout.H, np.nan, "no result"), (layout.H, 1e9, "unstable")],
)
def test_a_broken_run_is_an_error_and_never_a_result(field, value, message):
    run = Simulation(Domain(tank()), Design())
    run._state.cells[16, field, 9] = value
    with pytest.raises(SimulationError, match=message):
        run.run()
        run.flood()


def test_a_run_can_be_interrupted():
    with pytest.raises(Interrupted):
        simulate(tank(), should_stop=lambda: True)


def test_one_of_several_floods_must_be_named():
    site = tank(floods=[Event("small"), Event("large", scale=2)])
    with pytest.raises(InputError, match="small, large"):
        simulate(site)
    with pytest.raises(InputError, match="Did you mean 'large'"):
        simulate(site, flood="larg")
    assert simulate(site, flood="large").volumes.initial == 2 * simulate(tank()).volumes.initial


def test_snapshots_are_bounded_whatever_the_duration_and_grid(monkeypatch):
    monkeypatch.setattr(snapshots, "MOST_BYTES", 1e6)
    flood = simulate(hillside(duration=600, snapshot_interval=0.01), snapshots=True)
    frames = flood.snapshots
    assert frames.flow.nbytes <= 1e6
    assert frames.times[[0, -1]].tolist() == [0, 600]
    rows, columns = flood.grid.locate(frames.grid.x(np.arange(20)), frames.grid.y(5))
    np.testing.assert_array_equal(frames.depth[-1, 5, :20], flood.final_depth[rows, columns])


def test_kernels_release_the_gil_and_cannot_allocate():
    options = stepping.advance.targetoptions
    assert options["nogil"] and not options["_nrt"]


@pytest.mark.parametrize("site", [tank(), hillside(), hillside(rain=50)])
def test_the_estimate_is_within_a_factor_of_five(site):
    assert 0.2 < estimate_seconds(site) * CELL_STEPS_PER_SECOND / simulate(site).cell_steps < 5


def test_freeboard_against_still_water():
    depth = np.zeros((5, 20))
    depth[:, :10] = 1
    site = Scenario(np.zeros((5, 20)), 10, initial_depth=depth, boundary="closed")
    holds, behind = Wall(10.5, 2.5, 90, 6, 1, 1.4), Wall(15.5, 2.5, 90, 6, 1, 1)
    design = [holds, behind]
    assert freeboards(design, simulate(site, design)) == [pytest.approx(0.4), None]
    rainy = simulate(site.replace(rain=20), design)
    assert freeboards(design, rainy) == [pytest.approx(0.4, abs=1e-3), None]
    low = [Wall(10.5, 2.5, 90, 6, 1, 0.7)]
    assert -0.3 < freeboards(low, simulate(site, low))[0] < -0.1
