"""The river town against the prototype of the method, Pickering, and Merewether."""

from collections.abc import Iterator

import numpy as np

from benchmarks.plan.figures import left_within, verdict_of
from benchmarks.reporting import DATA, print_table
from ofmp_core import Damage, LeveeRules, Protection, Run, Scenario, load_scenario, plan
from ofmp_core.assessment.outflows import new_outflows
from ofmp_core.scoring.problem import Problem

SEEDS = (11, 12)
PROTOTYPE = {0.9e6: 0.71, 2.1e6: 0.48, 3.3e6: 0.26, 5.5e6: 0.0}  # its costs, and the harm it left


def river_town() -> None:
    """Levees alone, from one run of 40 simulations with no budget."""
    scenario = load_scenario(DATA / "river-town" / "scenario.toml")
    runs = [plan(scenario, kinds=["levee"], simulations=40, seed=seed) for seed in SEEDS]
    print_table(
        ["money", "prototype left", *(f"seed {seed}: left, at a cost of" for seed in SEEDS)],
        (
            [
                f"{money / 1e6:.1f} M",
                f"{left:.0%}",
                *("{1:.1%}, {0:,.0f}".format(*left_within(run, money)) for run in runs),
            ]
            for money, left in PROTOTYPE.items()
        ),
    )


def river_town_by_budget() -> None:
    """The same, from a run of 40 simulations with each sum as its budget."""
    scenario = load_scenario(DATA / "river-town" / "scenario.toml")

    def rows() -> Iterator[list[str]]:
        for money, left in PROTOTYPE.items():
            runs = (plan(scenario, money, kinds=["levee"], simulations=40, seed=s) for s in SEEDS)
            found = (f"{1 - r.share_removed:.1%}, {r.cost:,.0f}, {verdict_of(r)}" for r in runs)
            yield [f"{money / 1e6:.1f} M", f"{left:.0%}", *found]

    print_table(
        ["budget", "prototype left", *(f"seed {s}: left, cost, check" for s in SEEDS)], rows()
    )


def pickering() -> None:
    """Nine million, with no freeboard, in the default minute."""
    scenario = load_scenario(DATA / "pickering" / "scenario.toml")
    scenario = scenario.replace(levee=LeveeRules(freeboard=0))

    def rows() -> Iterator[list[object]]:
        for seed in SEEDS:
            run = plan(scenario, 9e6, kinds=["levee", "storage"], seed=seed)
            before, after = (o.floods[0].max_depth > 0.01 for o in (run.baseline, run.outcome))
            sides = [outflow.side for outflow in new_outflows(run.baseline, run.outcome)]
            yield [
                seed,
                f"{run.cost:,.0f}",
                f"{run.share_removed:.1%}",
                verdict_of(run),
                f"{after.sum() / before.sum():.0%}",
                ", ".join(sides) or "none",
            ]

    print_table(["seed", "cost", "removed", "check", "flooded area", "new outflow"], rows())


def merewether() -> None:
    """Solid buildings and damage, on cells of 1 m, in five minutes."""
    scenario = load_scenario(DATA / "merewether" / "scenario.toml")
    scenario = scenario.replace(buildings="block", damage=Damage())
    run = plan(scenario, seconds=300, seed=SEEDS[0])
    steps = _house_by_house(scenario, run)
    shown = [steps[k] for k in np.linspace(0, len(steps) - 1, 5).astype(int)]
    if run.frontier[-1].cost > steps[-1][0]:
        shown.append((run.frontier[-1].cost, steps[-1][1]))
    print_table(
        ["money", "single houses leave", "the plan leaves"],
        ([f"{c:,.0f}", f"{left:.0%}", f"{left_within(run, c + 0.01)[1]:.0%}"] for c, left in shown),
    )
    lags = np.array([left_within(run, cost + 0.01)[1] - left for cost, left in steps])
    print(
        f"The plan is behind at {(lags > 1e-9).sum()} of {len(steps)} steps, by at most "
        f"{100 * max(lags.max(), 0):.2f} points. Its choice: {verdict_of(run)}.\n"
    )


def _house_by_house(scenario: Scenario, run: Run) -> list[tuple[float, float]]:
    """The cost and the share left after each house is protected, best value first."""
    measures = [Protection.of(asset, scenario.protection_depth) for asset in scenario.assets]
    before = run.baseline.asset_objectives
    after = Problem(scenario, run.baseline).rescored(run.baseline, measures).asset_objectives
    offers = [(m.cost(scenario), before[m.asset] - after[m.asset]) for m in measures]
    ranked = sorted((offer for offer in offers if offer[1] > 0), key=lambda o: o[0] / o[1])
    costs, gains = np.cumsum(ranked, axis=0).T
    return list(zip(costs, 1 - gains / run.baseline.objective, strict=True))
