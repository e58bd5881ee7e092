"""Quick forms of the cases in docs/validation.md."""

import pytest

from benchmarks.validation import analytic, convergence


@pytest.mark.parametrize("key", analytic.CASES)
def test_swashes_case_is_within_its_limit_and_improves_on_finer_cells(key):
    case = analytic.CASES[key]
    error = case.run(case.cells).error
    assert error <= case.limit
    assert error < 0.75 * case.run(case.cells // 4).error


def test_a_smooth_wave_converges_at_second_order():
    orders = convergence.orders(convergence.errors((32, 64, 128)))
    assert orders.min() >= convergence.LEAST_ORDER


def test_the_spectral_reference_is_far_closer_than_the_errors_it_measures():
    difference = convergence.spectral_depth(64) - convergence.spectral_depth(128)[::2, ::2]
    assert abs(difference).max() < 1e-7
