import numpy as np
import pytest

from ofmp_core import Design, Inflow, Scenario, Series, simulate
from ofmp_core.flood import simulation
from ofmp_core.flood.domain import Domain
from ofmp_core.flood.simulation import Simulation
from tests.sites import hillside


def test_water_leaves_by_the_gap_that_is_there():
    terrain = np.tile(-0.02 * np.arange(30), (20, 1))
    terrain[:4, -1] = terrain[7:, -1] = np.nan
    boundary = {"west": "closed", "north": "closed", "south": "closed"}
    inflow = Inflow((3, 10), Series([0, 100, 900], [0, 2, 2]))
    flood = simulate(Scenario(terrain, 900, inflows=[inflow], boundary=boundary))
    outflow = flood.outflow
    assert np.flatnonzero(outflow.along["east"]).tolist() == [4, 5, 6]
    assert [len(outflow.along[side]) for side in ("west", "north")] == [20, 30]
    assert outflow.by_edge["east"] == pytest.approx(flood.volumes.outflow)
    assert outflow.peak == pytest.approx(2, rel=0.01)


def test_the_sides_add_up_to_the_ledger_under_a_tide():
    tide = {"east": Series([0, 30, 60], [-8, -5, -7]), "north": "open"}
    flood = simulate(hillside(boundary=tide))
    assert flood.outflow.by_edge["east"] > 0
    assert sum(flood.outflow.by_edge.values()) == pytest.approx(flood.volumes.outflow)


def test_running_on_is_the_longer_flood():
    run = Simulation(Domain(hillside(duration=12)), Design())
    run.run()
    early = run.flood()
    run.run_on(30)
    run.run_on(60)
    late, longer = run.flood(), simulate(hillside())
    assert early.objective < 0.5 * late.objective
    assert late.objective == pytest.approx(longer.objective, rel=0.01)
    assert late.volumes.inflow == pytest.approx(longer.volumes.inflow)


def test_progress_rises_to_one(monkeypatch):
    monkeypatch.setattr(simulation, "EFFORT", 5000)
    shares = []
    simulate(hillside(), progress=shares.append)
    assert len(shares) > 3 and shares == sorted(shares) and shares[-1] == 1
