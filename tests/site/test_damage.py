import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from ofmp_core import Asset, Damage, Event, InputError, Protection, Scenario, evaluate
from ofmp_core.site import jrc
from ofmp_core.site.damage import Losses, annual_weights

PLOT = shapely.box(0, 0, 10, 10)


def loss(depth, damage=None, **asset):
    return Losses(damage or Damage(), [Asset("A", PLOT, **asset)])(np.array([depth]))[0]


@pytest.mark.parametrize(
    ("depth", "asset", "expected"),
    [
        (0, {}, 0),
        (0.5, {}, 0.25 * 72_000),
        (0.75, {}, 0.325 * 72_000),
        (9, {}, 72_000),
        (1, {"use": " Commercial"}, 0.30 * 100_400),
        (2.5, {"use": "industrial"}, 0.61 * 82_000),
        (1, {"value": 1e6, "weight": 2}, 0.40 * 2e6),
        (1, {"value": 0}, 0),
        (0.8, {"floor_height": 0.3}, 0.25 * 72_000),
        (0.2, {"floor_height": 0.3}, 0),
    ],
)
def test_losses_by_hand(depth, asset, expected):
    assert loss(depth, **asset) == pytest.approx(expected)


def test_a_curve_that_starts_above_zero_is_ramped():
    america = Damage("North America")
    at_ten_centimetres = 0.202 + (0.443 - 0.202) / 5
    shares = [loss(depth, america, value=1) for depth in (0, 0.01, 0.1, 0.5)]
    assert shares == pytest.approx([0, at_ten_centimetres / 10, at_ten_centimetres, 0.443])


@pytest.mark.parametrize("region", jrc.CURVES)
def test_every_built_in_curve_rises_from_nothing_to_everything(region):
    for depths, shares in Damage(region).tables.values():
        assert (depths[0], shares[0], shares[-1]) == (0, 0, 1)
        assert (np.diff(depths) > 0).all()
        assert (np.diff(shares) >= 0).all()


def test_a_curve_of_ones_own():
    own = Damage({"Barn": [(0.2, 0), (1.2, 0.5)]}, values={"barn": 300}, floor_height=0.1)
    assert [loss(depth, own) for depth in (0.3, 0.8, 5)] == pytest.approx([0, 7500, 15_000])
    with pytest.raises(InputError, match="has no value, and its use has none"):
        loss(1, Damage({"barn": [(0, 0), (1, 1)]}))


def test_expected_annual_damage_is_delft_fiats():
    weights = annual_weights([1, 2, 5, 25, 50, 100])
    assert np.dot(weights, [5, 10, 50, 300, 1200, 3000]) == pytest.approx(98.5, abs=0.05)


@given(st.dictionaries(st.integers(1, 10_000), st.floats(0, 1e6), min_size=1, max_size=6))
def test_the_weights_give_the_integral_over_probability(damages):
    years = sorted(damages)
    chance = np.geomspace(1 / years[-1], 1 / years[0], 200_000)
    curve = np.interp(-np.log(chance), np.log(years), [damages[period] for period in years])
    integral = np.trapezoid(curve, chance) + damages[years[-1]] / years[-1]
    weighted = np.dot(annual_weights(list(damages)), list(damages.values()))
    assert weighted == pytest.approx(integral, rel=1e-3, abs=1e-6)


def test_a_scenarios_objective_is_its_expected_annual_damage():
    house = Asset("House", shapely.box(2, 2, 4, 4), value=200_000)
    site = Scenario(
        np.zeros((8, 8)),
        1,
        boundary="closed",
        assets=[house],
        damage=Damage(),
        floods=[
            Event("Rare", initial_depth=1, return_period=100),
            Event("Common", initial_depth=0.5, return_period=10),
        ],
    )
    # 50,000 at 1 in 10 and 80,000 at 1 in 100. Their probabilities' logarithmic mean is 0.03909.
    assert evaluate(site).objective == pytest.approx(5000 + 30_000 * 0.03909, rel=1e-4)
    sealed = evaluate(site, [Protection.of(house, 0.9)])
    assert sealed.objective == pytest.approx(80_000 * 0.03909, rel=1e-3)
