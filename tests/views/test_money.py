import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ofmp_core import InputError
from ofmp_core.views.money import money, read_money


@pytest.mark.parametrize(
    "text", ["2500000", "2.5e6", "2.5M", "2,5 million", "€2,500,000", "2.500.000", "2 500 000 eur"]
)
def test_sums_are_read_however_they_are_typed(text):
    assert read_money(text, "EUR") == 2_500_000


def test_round_thousands_have_one_reading():
    assert read_money("250,000") == read_money("250.000") == 250_000


@pytest.mark.parametrize(
    "text", ["", "-3M", "nan", "inf", "0", "$3M", "1,500", "1.500M", "3,00,000"]
)
def test_what_is_no_sum_or_has_two_readings_is_refused(text):
    with pytest.raises(InputError, match="The budget"):
        read_money(text, "EUR")


def test_sums_are_written_to_three_figures():
    written = [money(value, "EUR") for value in np.array([3e6, 3_254_000, 999_600, 85_349, -2.5])]
    assert written == ["€3.0 M", "€3.25 M", "€1.0 M", "€85,300", "−€2.50"]
    assert money(120, "CHF") == "CHF 120"


@given(st.floats(1e6, 1e11))
def test_a_written_sum_reads_back(value):
    assert read_money(money(value, "GBP"), "GBP") == pytest.approx(value, rel=0.005)
