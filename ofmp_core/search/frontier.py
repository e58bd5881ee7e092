"""What money buys: the schemes of a plan, by cost."""

from dataclasses import dataclass

from ofmp_core.assessment.confirmation import Confirmation
from ofmp_core.assessment.fates import Fate, fates
from ofmp_core.measures import Design
from ofmp_core.scoring.economics import BenefitCost, benefit_cost
from ofmp_core.scoring.outcome import Outcome
from ofmp_core.site.scenario import Scenario


@dataclass(frozen=True, eq=False, repr=False)
class Scheme:
    """A design on the frontier, with the numbers of assets that it keeps dry and makes worse.

    `benefit_cost` is None unless the scenario has both damage and return periods.
    """

    outcome: Outcome
    cost: float
    kept_dry: int
    worse_off: int
    benefit_cost: BenefitCost | None = None
    confirmation: Confirmation | None = None

    @property
    def design(self) -> Design:
        return self.outcome.design

    @property
    def objective(self) -> float:
        return self.outcome.objective

    def __repr__(self) -> str:
        return (
            f"<Scheme: costs {self.cost:,.0f}, leaves {self.objective:,.6g}, "
            f"keeps {self.kept_dry} dry, makes {self.worse_off} worse>"
        )


def scheme_of(
    scenario: Scenario, baseline: Outcome, outcome: Outcome, confirmation: Confirmation | None
) -> Scheme:
    cost, found = outcome.design.cost(scenario), fates(scenario, baseline, outcome)
    return Scheme(
        outcome.without_snapshots(),
        cost,
        int((found == Fate.SAVED).sum()),
        int((found == Fate.WORSE_OFF).sum()),
        benefit_cost(scenario, baseline.objective - outcome.objective, cost),
        confirmation,
    )
