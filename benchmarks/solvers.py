"""`guided` against the paper's six solvers, at equal wall-clock time and cores.

The scenarios are the built-ins that count water, and Pickering. `guided` was developed on others:
those of `benchmarks.generated` with seeds from 100.
"""

import argparse
from itertools import product

import numpy as np

from benchmarks.reporting import DATA, machine, print_table, share_stated
from ofmp_core import load_scenario, optimize
from ofmp_core.files.scenario.builtin import builtin_scenarios
from ofmp_core.search.strategies import solver_names

LARGE = 10_000  # cells


def scenarios():
    found = {name: load_scenario(name) for name in builtin_scenarios()}
    found = {name: site for name, site in found.items() if site.damage is None}
    pickering = DATA / "pickering" / "scenario.toml"
    if pickering.exists():
        return found | {"pickering": load_scenario(pickering)}
    print(f"Pickering is left out: {pickering} is absent.\n")
    return found


def measure(options, sites, solvers):
    """The share left, and whether it was confirmed, by scenario, solver and seed."""
    left = np.empty((len(sites), len(solvers), options.seeds))
    confirmed = np.zeros(left.shape, bool)
    # Solvers take turns, so that a slow spell of the machine falls on all alike.
    for seed, (s, site), (k, solver) in product(
        range(options.seeds), enumerate(sites), enumerate(solvers)
    ):
        seconds = options.large_seconds if site.grid.size > LARGE else options.seconds
        run = optimize(site, options.walls, solver=solver, seconds=seconds, seed=seed)
        left[s, k, seed] = 1 - share_stated(run)
        confirmed[s, k, seed] = getattr(run.confirmation, "verdict", None) == "confirmed"
    return left, confirmed


def row(name, left):
    means = left.mean(axis=(0, 2))
    gain = 1 - means[0] / means[1:].min() if means[1:].min() else 0.0
    return name, *(f"{mean:.0%}" for mean in means), f"{gain:.0%}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=1.5, help="budget on small grids")
    parser.add_argument("--large-seconds", type=float, default=5.0, help="budget on the others")
    parser.add_argument("--walls", type=int, default=4)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    print(f"{machine()}\n")
    sites, solvers = scenarios(), solver_names()
    left, confirmed = measure(options, list(sites.values()), solvers)
    print_table(
        ("Water left", *solvers, "Less than the best other"),
        [
            *(row(name, left[[s]]) for s, name in enumerate(sites)),
            row("**mean**", left),
            ("Searches confirmed", *(f"{part:.0%}" for part in confirmed.mean(axis=(0, 2))), ""),
        ],
    )


if __name__ == "__main__":
    main()
