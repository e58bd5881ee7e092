"""The relative findings of Tasseff et al. (2019), tested with `compare`.

Walls stack, as in the paper. It gave each search a day on 18 cores; here the budgets are in
simulations, so the figures repeat. RBFOpt spends far longer choosing a design than simulating it,
so its pair has a budget of its own. The two solvers of each finding always have the same.
"""

import argparse
from pathlib import Path
from statistics import fmean

from benchmarks.reporting import machine, print_table
from ofmp_core import compare, load_scenario
from ofmp_core.cli.options import counts
from ofmp_core.cli.terminal import progress_bar

# The paper's mean objectives for 1 to 10 walls, in 10,000 m³ (its tables 1, 2 and 4).
PAPER = {
    "rbfopt-d": (165.93, 147.96, 144.93, 128.52, 135.94, 122.24, 119.14, 102.08, 107.40, 104.90),
    "rbfopt-pl": (162.81, 111.02, 89.22, 81.33, 62.38, 59.13, 51.11, 43.28, 42.73, 34.72),
    "de-d": (162.18, 99.49, 66.78, 101.06, 115.43, 124.15, 129.17, 125.51, 129.23, 119.09),
    "de-pl": (163.86, 102.61, 50.75, 31.84, 22.74, 24.79, 18.14, 14.02, 17.83, 19.68),
    "de-d-s": (162.18, 102.38, 64.98, 41.04, 23.22, 14.94, 11.14, 9.42, 4.72, 3.07),
    "de-pl-s": (163.61, 98.25, 56.74, 27.18, 16.32, 10.63, 7.02, 4.53, 3.36, 2.59),
}
ALL_WALLS = range(1, 11)
FINDINGS = (
    ("Pathlines gain with differential evolution", "de-pl", "de-d", ALL_WALLS),
    ("Pathlines gain with RBFOpt", "rbfopt-pl", "rbfopt-d", ALL_WALLS),
    ("DE-PL-S gains on DE-D-S", "de-pl-s", "de-d-s", ALL_WALLS),
    ("DE-PL-S gains on DE-D", "de-pl-s", "de-d", ALL_WALLS),
    ("Pathlines gain nothing at one or two walls", "de-pl", "de-d", (1, 2)),
)
NOTHING = 0.05  # a gain this small counts as none
CLOSE = 0.15  # gains this near each other agree


def papers_gain(solver, over, walls):
    """Equation 22 for each number of walls, averaged: how the paper reaches its overall figures."""
    return fmean(1 - PAPER[solver][m - 1] / PAPER[over][m - 1] for m in walls)


def agreement(paper, ours):
    if abs(paper) < NOTHING:
        return "agrees" if ours < NOTHING else "**disagrees**"
    if ours < NOTHING:
        return "**disagrees**"
    if abs(ours - paper) <= CLOSE:
        return "agrees"
    return f"same direction, {'larger' if ours > paper else 'smaller'}"


def arguments():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    parser.add_argument("--scenario", default="three-houses", help="a built-in or a file")
    parser.add_argument("--walls", default="1,2,4,8", help="numbers of walls, from 1 to 10")
    parser.add_argument("--seeds", type=int, default=5, help="seeds for each search")
    parser.add_argument("--simulations", type=int, default=400, help="budget of a DE search")
    parser.add_argument("--rbfopt-simulations", type=int, default=30, help="0 leaves RBFOpt out")
    parser.add_argument("--out", type=Path, help="keep the searches and plots here, to resume")
    options = parser.parse_args()
    options.walls = counts("--walls", options.walls)
    if not set(options.walls) <= set(ALL_WALLS):
        parser.error("the paper has figures for 1 to 10 walls")
    return options


def main():
    options = arguments()
    scenario = load_scenario(options.scenario)
    print(f"{machine()}\n")
    comparisons = {}
    for family, budget in (("de", options.simulations), ("rbfopt", options.rbfopt_simulations)):
        solvers = [name for name in PAPER if name.startswith(family)]
        if not budget:
            continue
        with progress_bar(family) as show:
            found = compare(
                scenario,
                solvers,
                options.walls,
                seeds=options.seeds,
                simulations=budget,
                coarsen=1,
                stack=True,
                out=options.out and options.out / family,
                progress=show,
            )
        comparisons |= dict.fromkeys(solvers, found)
        print(f"{found.table().markdown()}\n")

    overall, by_walls = [], []
    for finding, solver, over, papers_walls in FINDINGS:
        walls = [m for m in options.walls if m in papers_walls]
        if solver not in comparisons or not walls:
            continue
        gains = {m: comparisons[solver].improvement(solver, over, {"wall": m}) for m in walls}
        paper, ours = papers_gain(solver, over, walls), fmean(gains.values())
        figures = (f"{gain:.0%}" for gain in (papers_gain(solver, over, papers_walls), paper, ours))
        overall.append((finding, *figures, agreement(paper, ours)))
        if papers_walls is ALL_WALLS:
            pairs = (f"{papers_gain(solver, over, [m]):.0%} / {gains[m]:.0%}" for m in walls)
            by_walls.append((f"{solver} on {over}", *pairs))
    print_table(("Finding", "Paper", "Paper, at our numbers of walls", "Ours", "Verdict"), overall)
    print_table(("Gain: paper / ours", *(f"m = {m}" for m in options.walls)), by_walls)


if __name__ == "__main__":
    main()
