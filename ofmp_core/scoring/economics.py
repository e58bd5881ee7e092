"""Whether a scheme pays: discounted benefit over discounted cost."""

from typing import NamedTuple

from ofmp_core.site.scenario import Scenario

# 95% of real dike costs lie within this factor of their estimate (Lenk et al. 2017).
PRICE_UNCERTAINTY = 3.0


class BenefitCost(NamedTuple):
    """The ratio at the scenario's prices, at three times those, and at a third of them."""

    ratio: float
    low: float
    high: float


def annuity(rate: float, years: int) -> float:
    """What one unit in each of the years 1 to `years` is worth today."""
    return (1 - (1 + rate) ** -years) / rate if rate else float(years)


def benefit_cost(scenario: Scenario, benefit: float, cost: float) -> BenefitCost | None:
    """For a fall of `benefit` in the expected annual damage, bought for `cost`.

    As in FloodAdapt, capital falls in year 0, benefits in years 0 to N and upkeep in years 1 to N.
    None unless harm is money a year, and the scheme costs something.
    """
    if scenario.damage is None or not scenario.annual or cost <= 0:
        return None
    costs = scenario.costs
    later = annuity(costs.discount_rate, costs.years)
    ratio = benefit * (1 + later) / (cost * (1 + costs.upkeep * later))
    low, high = sorted((ratio / PRICE_UNCERTAINTY, ratio * PRICE_UNCERTAINTY))
    return BenefitCost(ratio, low, high)
