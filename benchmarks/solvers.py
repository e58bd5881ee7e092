"""`guided` against the paper's six solvers, at equal wall-clock time and cores.

The scenarios are the built-ins and Pickering. `guided` was developed on others: those of
`benchmarks.generated` with seeds from 100.
"""

import argparse
import json
from itertools import product
from pathlib import Path

import numpy as np

from benchmarks.reporting import DATA, machine, print_table, verdict
from ofmp_core import load_scenario, optimize
from ofmp_core.files.scenario.builtin import builtin_scenarios
from ofmp_core.search.strategies import solver_names

WALLS = (2, 4, 8)
MOMENTS = np.linspace(0, 1, 101)  # shares of the budget
LARGE = 10_000  # cells
STRETCH = 5


def scenarios():
    found = {name: load_scenario(name) for name in builtin_scenarios()}
    pickering = DATA / "pickering" / "scenario.toml"
    if pickering.exists():
        return found | {"pickering": load_scenario(pickering)}
    print(f"Pickering is left out: {pickering} is absent.\n")
    return found


def share_left(scenario, solver, walls, seed, seconds):
    """The share of the water still on the assets, at each moment of one search."""
    run = optimize(scenario, walls, solver=solver, seconds=seconds, seed=seed)
    times = [0, *(trial.seconds for trial in run.history)]
    best = np.array([run.baseline_objective, *(trial.best for trial in run.history)])
    curve = best[np.searchsorted(times, MOMENTS * seconds, side="right") - 1]
    return (curve / run.baseline_objective).tolist()


def measure(options, sites, solvers, seeds, stretch=1):
    """Curves by scenario, solver, number of walls, seed and moment."""
    done = json.loads(options.keep.read_text()) if options.keep and options.keep.exists() else {}
    curves = np.empty((len(sites), len(solvers), len(WALLS), seeds, len(MOMENTS)))
    # Solvers take turns, so that a slow spell of the machine falls on all alike.
    for seed, (s, name), w in product(range(seeds), enumerate(sites), range(len(WALLS))):
        seconds = options.large_seconds if sites[name].grid.size > LARGE else options.seconds
        seconds *= stretch
        for k, solver in enumerate(solvers):
            key = f"{name} {solver} {WALLS[w]} {seed} {seconds}"
            if key not in done:
                done[key] = share_left(sites[name], solver, WALLS[w], seed, seconds)
            curves[s, k, w, seed] = done[key]
        if options.keep:
            options.keep.write_text(json.dumps(done))
    return curves


def time_to_match(ours, theirs):
    """The share of the budget at which our mean curve reaches their mean final result."""
    reached = ours.reshape(-1, len(MOMENTS)).mean(axis=0) <= theirs[..., -1].mean()
    return MOMENTS[reached.argmax()] if reached.any() else np.inf


def clearly_worse(ours, theirs):
    """Worse by over two standard errors, and by over half a percent of the water."""
    gap = (ours - theirs).mean(axis=0)
    return gap.mean() > max(2 * gap.std(ddof=1) / np.sqrt(len(gap)), 0.005)


def report(curves, names, solvers):
    final, sequential = curves[..., -1], solvers.index("de-pl-s")
    rows, gains = [], []
    for name, s in [*((name, [s]) for s, name in enumerate(names)), ("**mean**", slice(None))]:
        means = final[s].mean(axis=(0, 2, 3))
        gains.append(1 - means[0] / means[1:].min() if means[1:].min() else 0.0)
        when = time_to_match(curves[s, 0], curves[s, sequential])
        cells = [f"{mean:.1%}" for mean in means]
        rows.append((name, *cells, f"{gains[-1]:.0%}", f"{when:.2f}" if when <= 1 else "never"))
    print_table(("Water left", *solvers, "Less than the best other", "Time to DE-PL-S's"), rows)
    by_walls = final.mean(axis=(0, 3)).T
    print_table(
        ("Water left", *solvers),
        (
            (f"{walls} walls", *(f"{mean:.1%}" for mean in means))
            for walls, means in zip(WALLS, by_walls, strict=True)
        ),
    )
    worse = [
        name
        for name, results in zip(names, final, strict=True)
        if any(clearly_worse(results[0], other) for other in results[1:])
    ]
    print_table(
        ("Target", "Measured", "Verdict"),
        [
            ("At least 30% less water, aim 50%", f"{gains[-1]:.0%}", verdict(gains[-1] >= 0.3)),
            ("DE-PL-S's result in 0.20 of the time", f"{when:.2f}", verdict(when <= 0.2)),
            ("Clearly worse on no scenario", ", ".join(worse) or "none", verdict(not worse)),
        ],
    )


def report_longer(ours, theirs):
    when = time_to_match(ours, theirs) / STRETCH
    left = (f"{curves[..., -1].mean():.1%}" for curves in (ours, theirs))
    print_table(
        ("guided", f"DE-PL-S, {STRETCH} times as long", "Time to its result", "Verdict"),
        [(*left, f"{when:.2f}" if when <= 1 else f"over {1 / STRETCH:.2f}", verdict(when <= 0.2))],
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=1.5, help="budget on small grids")
    parser.add_argument("--large-seconds", type=float, default=5.0, help="budget on the others")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--long-seeds", type=int, default=1, help="for DE-PL-S with more time")
    parser.add_argument("--keep", type=Path, help="a JSON file of results, to resume from")
    options = parser.parse_args()
    print(f"{machine()}\n")
    sites, solvers = scenarios(), solver_names()
    curves = measure(options, sites, solvers, options.seeds)
    report(curves, list(sites), solvers)
    if options.long_seeds:
        longer = measure(options, sites, ["de-pl-s"], options.long_seeds, STRETCH)
        report_longer(curves[:, 0, :, : options.long_seeds], longer)


if __name__ == "__main__":
    main()
