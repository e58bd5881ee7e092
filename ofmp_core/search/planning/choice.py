"""Which scheme of a frontier to put forward, and why."""

from collections.abc import Sequence

from ofmp_core.scoring.economics import benefit_cost
from ofmp_core.scoring.outcome import Outcome
from ofmp_core.site.scenario import Scenario

Point = tuple[float, Outcome]


def choose(
    scenario: Scenario, baseline: Outcome, frontier: Sequence[Point], budget: float | None
) -> tuple[Outcome, str | None]:
    """The outcome to show and, unless it is simply the best within the budget, the reason."""

    def money(value: float) -> str:
        return f"{float(f'{value:.3g}'):,.0f} {scenario.costs.currency}"

    def removed(outcome: Outcome) -> float:
        return 1 - outcome.objective / baseline.objective

    if not frontier:
        return baseline, (
            "No scheme that was tried lessens the harm. Allow more kinds of measure, a greater "
            "max_height, or more time."
        )
    if budget is not None:
        if affordable := [outcome for cost, outcome in frontier if cost <= budget]:
            return affordable[-1], None
        cost, outcome = frontier[0]
        return baseline, (
            f"A budget of {money(budget)} buys nothing that helps. The cheapest useful scheme "
            f"found costs {money(cost)}, and removes {_percent(removed(outcome))} of the harm."
        )
    ratios = [
        benefit_cost(scenario, baseline.objective - outcome.objective, cost)
        for cost, outcome in frontier
    ]
    priced = [(r.ratio, *point) for r, point in zip(ratios, frontier, strict=True) if r]
    if priced:
        ratio, cost, outcome = max(priced, key=lambda row: (row[0] - 1) * row[1])
        if ratio >= 1:
            return outcome, (
                f"The scheme at {money(cost)} is recommended because its benefit exceeds its cost "
                f"by the most over {scenario.costs.years} years. It returns {ratio:.1f} times "
                "its cost."
            )
        ratio, cost, outcome = max(priced, key=lambda row: row[0])
        return outcome, (
            f"No scheme repays its cost over {scenario.costs.years} years at these prices. The "
            f"one at {money(cost)} comes nearest, and returns {ratio:.2f} times its cost."
        )
    dearest, fullest = frontier[-1]
    cost, outcome = max(
        reversed(frontier),
        key=lambda point: removed(point[1]) / removed(fullest) - point[0] / max(dearest, 1e-9),
    )
    chosen = f"The scheme at {money(cost)} is recommended because"
    if outcome is fullest:
        return outcome, f"{chosen} no cheaper one removes as much harm for the money."
    return outcome, (
        f"{chosen} money buys less beyond it. It removes {_percent(removed(outcome))} of the "
        f"harm, and it takes {money(dearest - cost)} more to reach {_percent(removed(fullest))}."
    )


def _percent(share: float) -> str:
    """Never rounded to all or nothing."""
    return "under 1%" if share < 0.01 else "over 99%" if 0.99 < share < 1 else f"{share:.0%}"
