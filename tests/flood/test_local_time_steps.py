"""Blocks that keep their own pace, against exact solutions and against one step for all."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import cases
from benchmarks.validation import analytic, stress
from ofmp_core import Scenario, Series, simulate
from tests.sites import hillside

pytestmark = pytest.mark.usefixtures("early_paces")


@pytest.mark.parametrize("key", ["stoker", "ritter", "thacker"])
def test_quick_floods_stay_within_their_limits(key):
    case = analytic.CASES[key]
    assert case.run(case.cells).error <= case.limit


def test_rain_takes_less_work_for_the_same_depths():
    site = stress.long_rain()
    paced, even = simulate(site), stress.at_one_pace(site)
    assert paced.cell_steps < 0.85 * even.cell_steps
    np.testing.assert_allclose(paced.max_depth, even.max_depth, atol=3e-3)
    assert paced.outflow.peak == pytest.approx(even.outflow.peak, rel=5e-3)


def test_gauges_soil_and_structures_read_the_same():
    site = cases.everything()
    paced, even = simulate(site), stress.at_one_pace(site)
    assert paced.cell_steps < even.cell_steps
    assert paced.volumes.infiltration == pytest.approx(even.volumes.infiltration, rel=2e-3)
    for name, gauge in even.gauges.items():
        own = np.interp(gauge.times, paced.gauges[name].times, paced.gauges[name].values)
        assert np.abs(own - gauge.values).mean() < 5e-3 * np.ptp(gauge.values)


def test_a_lake_with_a_deep_and_a_shallow_end_stays_still():
    bed = np.linspace(-10, 0.5, 120) + 0.3 * np.random.default_rng(0).random((30, 120))
    lake = Scenario(bed, 200, initial_depth=np.maximum(-bed, 0), boundary="closed")
    flood = simulate(lake)
    assert flood.cell_steps < stress.at_one_pace(lake).cell_steps
    assert flood.max_speed.max() < 1e-4


@given(
    seed=st.integers(0, 1000),
    relief=st.sampled_from([0.01, 0.5, 5, 50]),
    manning=st.sampled_from([0, 0.01, 0.3]),
    boundary=st.sampled_from(["critical", "open", "closed"]),
    rain=st.sampled_from([None, Series([10, 20, 21], [0, 2000, 0])]),
    infiltration=st.sampled_from([0, 300]),
)
def test_any_ground_keeps_its_water_and_its_time_step(
    seed, relief, manning, boundary, rain, infiltration
):
    changes = {"manning": manning, "boundary": boundary, "rain": rain, "infiltration": infiltration}
    site = hillside(seed, relief=relief, duration=30, **changes)
    flood = simulate(site)
    assert flood.volumes.error < 1e-6
    assert flood.final_depth.min() >= 0
    assert flood.steps < 1.3 * stress.at_one_pace(site).steps
