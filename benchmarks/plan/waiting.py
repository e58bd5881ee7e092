"""How long a plan takes: on the built-in town, and where one flood is dear."""

import time
from collections.abc import Iterator

from benchmarks.plan.figures import verdict_of
from benchmarks.reporting import DATA, print_table
from ofmp_core import Inflow, Progress, Scenario, Series, evaluate, load_scenario, plan, simulate
from ofmp_core.search.closing import OVERRUN
from ofmp_core.search.planning.crests import fit_crests
from ofmp_core.site.resample import refined

BUDGET = 3.3e6
DAY = 86_400  # s


def visitor() -> None:
    """The built-in river town, with every default."""
    first: dict[str, float] = {}
    started = time.perf_counter()

    def watch(progress: Progress) -> None:
        for scheme in progress.run.frontier if progress.run else ():
            for measure in scheme.design:
                first.setdefault(measure.kind, time.perf_counter() - started)

    run = plan(load_scenario("river-town"), progress=watch)
    print_table(
        ["first scheme", "first levee", "finished", "simulations", "schemes", "check"],
        [
            [
                f"{min(first.values()):.1f} s",
                f"{first['levee']:.1f} s" if "levee" in first else "none",
                f"{time.perf_counter() - started:.0f} s",
                run.simulations,
                len(run.frontier),
                verdict_of(run),
            ]
        ],
    )


def dear_floods() -> None:
    """Levees for the shared river town, in the time of so many floods on all cores."""
    town = load_scenario(DATA / "river-town" / "scenario.toml")
    stretch = DAY / town.duration
    inflows = [
        Inflow(inflow.where, Series(inflow.hydrograph.times * stretch, inflow.hydrograph.values))
        for inflow in town.inflows
    ]
    cases: list[tuple[str, Scenario, int]] = [
        ("10 m", town, 40),
        ("2.5 m", refined(town, 4), 6),
        ("10 m, 24 hours", town.replace(duration=DAY, inflows=inflows), 10),
    ]

    designs = []

    def rows() -> Iterator[list[str]]:
        for name, scenario, floods in cases:
            started = time.perf_counter()
            simulate(scenario)
            each = time.perf_counter() - started
            run = plan(scenario, BUDGET, kinds=["levee"], seconds=floods * each / (1 + OVERRUN))
            taken = (time.perf_counter() - started) / each - 1
            designs.append(run.design)
            yield [
                name,
                f"{each:.1f} s",
                f"{taken:.1f}",
                f"{run.share_removed:.0%}",
                verdict_of(run),
            ]

    print_table(["cells", "one flood", "floods taken", "removed", "check"], rows())
    day = cases[-1][1]
    refitted = fit_crests(day, designs[0])
    removed = 1 - evaluate(day, refitted).objective / evaluate(day).objective
    print(
        f"With crests for the day-long flood, the first row's lines remove {removed:.0%} of its "
        f"harm, and cost {refitted.cost(day):,.0f}.\n"
    )
